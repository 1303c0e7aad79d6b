package main

import (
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

func (t target) MultiplySparse() {
	t.begin(table.MultiplySparse)
	dst, src, rows, sources, weights := pointer("dst"), pointer("src"), pointer("rows"), pointer("sources"), pointer("weights")
	dstStride, srcStride := inRegister(t.toBytes("dstStride")), inRegister(t.toBytes("srcStride"))
	ahead, aheadStep, left := pointer("ahead"), inRegister(t.toBytes("aheadStep")), inRegister(address("n"))
	term, rowEnd, registers := inRegister(operand.U32(0)), build.GP64(), table.TileBytes/t.RegisterBytes

	build.Label("row")
	build.TESTQ(aheadStep, aheadStep)
	build.JZ(operand.LabelRef("clear"))
	for offset := 0; offset < table.TileBytes; offset += table.LineBytes {
		build.PREFETCHT1(ahead.Offset(offset))
	}
	build.ADDQ(aheadStep, ahead.Base)
	build.Label("clear")
	for i := range registers {
		x := lowPart(t.vector(i), reg.S128)
		build.VXORPD(x, x, x)
	}
	build.MOVL(rows.Offset(4), rowEnd.As32())
	build.CMPQ(term, rowEnd)
	build.JE(operand.LabelRef("store"))

	build.Label("term")
	source, weight := tileRow(src, srcStride, sources.Idx(term, 4)), t.vector(registers)
	t.broadcast(weights.Idx(term, uint8(t.NumberBytes)), weight)
	for i := range registers {
		t.multiplyAdd(source.Offset(i*t.RegisterBytes), weight, t.vector(i))
	}
	build.INCQ(term)
	build.CMPQ(term, rowEnd)
	build.JNE(operand.LabelRef("term"))

	build.Label("store")
	sum := tileRow(dst, dstStride, rows)
	for i := range registers {
		t.move(t.vector(i), sum.Offset(i*t.RegisterBytes))
	}
	advance(8, rows)
	countDown(left, 1, "row")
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
			build.VMOVUPS(cursor, lowPart(x, reg.S128))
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
