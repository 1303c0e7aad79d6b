package main

import (
	"fmt"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// MultiplySparse keeps the sums in the lowest registers, then the input, then the weights.
func (t *target) MultiplySparse(bundle int) {
	t.begin(table.MultiplySparse(bundle))
	dst, src, rows, sources, weights := t.parameter("dst"), t.parameter("src"), t.parameter("rows"), t.parameter("sources"), t.parameter("weights")
	dstStride, srcStride := t.bytesParameter("dstStride"), t.bytesParameter("srcStride")
	ahead, aheadStep, left := t.parameter("ahead"), t.bytesParameter("aheadStep"), t.parameter("n")
	bundleStart, bundleEnd, term, weight := t.newRegister(), t.newRegister(), t.newRegister(), t.newRegister()
	width := t.BundleWidth(bundle)
	sums := bundle * width
	// locate points scratch at the row whose number lies in memory.
	locate := func(tile, stride int, number string) {
		t.line("MOVWU %s, R%d", number, scratch)
		t.line("MADD R%d, R%d, R%d, R%d", stride, tile, scratch, scratch)
	}
	t.line("MOVD $0, R%d", bundleStart)

	t.label("bundle")
	for range bundle {
		for offset := 0; offset < table.TileBytes; offset += table.LineBytes {
			t.line("PRFM %d(R%d), PLDL2KEEP", offset, ahead)
		}
		t.line("ADD R%d, R%d", aheadStep, ahead)
	}
	t.line("MOVWU 4(R%d), R%d", rows, bundleEnd)
	for offset := 0; offset < table.TileBytes; offset += width * t.RegisterBytes {
		t.line("MOVD R%d, R%d", bundleStart, term)
		t.line("MOVD R%d, R%d", weights, weight)
		for i := range sums {
			t.line("VMOVI $0, V%d.B16", i)
		}
		t.label(fmt.Sprint("term", offset))
		locate(src, srcStride, fmt.Sprintf("(R%d)(R%d<<2)", sources, term))
		for row := range bundle {
			t.broadcastNumber(weight, row, sums+1+row)
		}
		for i := range width {
			t.load(scratch, offset+i*t.RegisterBytes, sums)
			for row := range bundle {
				t.multiplyAdd(sums, sums+1+row, row*width+i)
			}
		}
		t.advance(bundle*t.NumberBytes, weight)
		t.advance(1, term)
		t.line("CMP R%d, R%d", term, bundleEnd)
		t.line("BNE term%d", offset)
		for row := range bundle {
			locate(dst, dstStride, fmt.Sprintf("%d(R%d)", 8*row, rows))
			for i := range width {
				t.store(row*width+i, scratch, offset+i*t.RegisterBytes)
			}
		}
	}
	t.line("MOVD R%d, R%d", term, bundleStart)
	t.line("MOVD R%d, R%d", weight, weights)
	t.advance(8*bundle, rows)
	t.countDown(left, bundle, "bundle")
	t.line("RET")
}

func (t *target) Transpose() {
	t.begin(table.Transpose)
	dst, src, left := t.parameter("dst"), t.parameter("src"), t.parameter("n")
	dstStride, srcStride := t.bytesParameter("dstStride"), t.bytesParameter("srcStride")

	t.label("loop")
	t.line("MOVD R%d, R%d", src, scratch)
	for row := range t.Lanes() {
		t.line("VLD1.P (R%d)(R%d), [%s]", scratch, srcStride, t.vector(row))
	}
	table.TransposeRegisters(t.Lanes(), func(a, b, low, high int) {
		t.line("VZIP1 %s, %s, %s", t.vector(b), t.vector(a), t.vector(low))
		t.line("VZIP2 %s, %s, %s", t.vector(b), t.vector(a), t.vector(high))
	}, func(column int) { t.line("VST1.P [%s], (R%d)(R%d)", t.vector(column), dst, dstStride) })
	t.advance(t.RegisterBytes, src)
	t.countDown(left, t.Lanes(), "loop")
	t.line("RET")
}
