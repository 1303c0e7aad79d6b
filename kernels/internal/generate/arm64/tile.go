package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

func (t *target) MultiplySparse() {
	t.begin(table.MultiplySparse)
	dst, src, rows, sources, weights := t.parameter("dst"), t.parameter("src"), t.parameter("rows"), t.parameter("sources"), t.parameter("weights")
	dstStride, srcStride := t.bytesParameter("dstStride"), t.bytesParameter("srcStride")
	ahead, aheadStep, left := t.parameter("ahead"), t.bytesParameter("aheadStep"), t.parameter("n")
	term, rowEnd, registers := t.newRegister(), t.newRegister(), table.TileBytes/t.RegisterBytes
	// locate points scratch at the row whose number comes next in a list.
	locate := func(tile, stride, list, entryBytes int) {
		t.line("MOVWU.P %d(R%d), R%d", entryBytes, list, scratch)
		t.line("MADD R%d, R%d, R%d, R%d", stride, tile, scratch, scratch)
	}
	t.line("MOVD $0, R%d", term)

	t.label("row")
	for offset := 0; offset < table.TileBytes; offset += table.LineBytes {
		t.line("PRFM %d(R%d), PLDL2KEEP", offset, ahead)
	}
	t.line("ADD R%d, R%d", aheadStep, ahead)
	for i := range registers {
		t.line("VMOVI $0, V%d.B16", i)
	}
	t.line("MOVWU 4(R%d), R%d", rows, rowEnd)

	t.label("term")
	t.line("CMP R%d, R%d", term, rowEnd)
	t.line("BEQ store")
	locate(src, srcStride, sources, 4)
	t.broadcastNumber(weights, 0, factor)
	for i := range registers {
		t.load(scratch, i*t.RegisterBytes, spare)
		t.multiplyAdd(spare, factor, i)
	}
	t.advance(t.NumberBytes, weights)
	t.advance(1, term)
	t.line("B term")

	t.label("store")
	locate(dst, dstStride, rows, 8)
	for i := range registers {
		t.store(i, scratch, i*t.RegisterBytes)
	}
	t.countDown(left, 1, "row")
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
