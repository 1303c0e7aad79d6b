package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// tileRow is the start of the row whose number lies in memory.
func tileRow(tile operand.Mem, stride reg.Register, number operand.Mem) operand.Mem {
	row := build.GP64()
	build.MOVL(number, row.As32())
	build.IMULQ(stride, row)
	build.ADDQ(tile.Base, row)
	return operand.Mem{Base: row}
}

// MultiplySparse keeps the sums in the lowest registers, then the input, then the weights.
func (t target) MultiplySparse(bundle int) {
	t.begin(table.MultiplySparse(bundle))
	dst, src, rows, sources, weights := pointer("dst"), pointer("src"), pointer("rows"), pointer("sources"), pointer("weights")
	dstStride, srcStride := inRegister(t.toBytes("dstStride")), inRegister(t.toBytes("srcStride"))
	ahead, aheadStep, left := pointer("ahead"), t.toBytes("aheadStep"), inRegister(address("n"))
	width, bundleStart := t.BundleWidth(bundle), inRegister(operand.U32(0))
	sums, term := bundle*width, build.GP64()

	build.Label("bundle")
	build.CMPQ(aheadStep, operand.U8(0))
	build.JE(operand.LabelRef("sum"))
	for range bundle {
		for offset := 0; offset < table.TileBytes; offset += table.LineBytes {
			build.PREFETCHT1(ahead.Offset(offset))
		}
		build.ADDQ(aheadStep, ahead.Base)
	}
	build.Label("sum")
	for offset := 0; offset < table.TileBytes; offset += width * t.RegisterBytes {
		build.MOVQ(bundleStart, term)
		addTerm := func(add func(a, b, sum operand.Op)) {
			source, weight := tileRow(src, srcStride, sources.Idx(term, 4)).Offset(offset), build.GP64()
			build.IMUL3Q(operand.U8(bundle*t.NumberBytes), term, weight)
			for row := range bundle {
				t.broadcast(weights.Idx(weight, 1).Offset(row*t.NumberBytes), t.vector(sums+1+row))
			}
			for i := range width {
				t.move(source.Offset(i*t.RegisterBytes), t.vector(sums))
				for row := range bundle {
					add(t.vector(sums), t.vector(sums+1+row), t.vector(row*width+i))
				}
			}
			build.INCQ(term)
			build.CMPL(term.As32(), rows.Offset(4))
		}
		addTerm(t.multiply)
		build.JE(operand.LabelRef(fmt.Sprint("store", offset)))
		build.Label(fmt.Sprint("term", offset))
		addTerm(t.multiplyAdd)
		build.JNE(operand.LabelRef(fmt.Sprint("term", offset)))
		build.Label(fmt.Sprint("store", offset))
		for row := range bundle {
			sum := tileRow(dst, dstStride, rows.Offset(8*row)).Offset(offset)
			for i := range width {
				t.move(t.vector(row*width+i), sum.Offset(i*t.RegisterBytes))
			}
		}
	}
	build.MOVQ(term, bundleStart)
	advance(8*bundle, rows)
	countDown(left, bundle, "bundle")
	end()
}

// Transpose fills each 16 bytes of a register from another row, so that no shuffle has to cross them.
func (t target) Transpose() {
	t.begin(table.Transpose)
	dst, src, cursor := pointer("dst"), pointer("src"), operand.Mem{Base: build.GP64()}
	dstStride, srcStride, left := inRegister(t.toBytes("dstStride")), inRegister(t.toBytes("srcStride")), inRegister(address("n"))
	side := 16 / t.NumberBytes

	build.Label("loop")
	build.MOVQ(src.Base, cursor.Base)
	for row := range t.Lanes() {
		switch x, part := t.vector(row%side), operand.U8(row/side); {
		case part == 0:
			build.VMOVUPS(cursor, lowPart(x))
		case t.wide():
			build.VINSERTF32X4(part, cursor, x, x)
		default:
			build.VINSERTF128(part, cursor, x, x)
		}
		build.ADDQ(srcStride, cursor.Base)
	}
	table.TransposeRegisters(side, func(a, b, low, high int) {
		t.pick(build.VUNPCKLPD, build.VUNPCKLPS)(t.vector(b), t.vector(a), t.vector(low))
		t.pick(build.VUNPCKHPD, build.VUNPCKHPS)(t.vector(b), t.vector(a), t.vector(high))
	}, func(column int) {
		t.move(t.vector(column), dst)
		build.ADDQ(dstStride, dst.Base)
	})
	advance(16, src)
	countDown(left, side, "loop")
	end()
}
