package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

// MultiplyBlock keeps the sums in the lowest registers, then a row of b, then an entry of a.
func (t *target) MultiplyBlock(rows int) {
	t.begin(table.MultiplyBlock(rows))
	dst, a, b, depth, add := t.parameter("dst"), t.parameter("a"), t.parameter("b"), t.parameter("depth"), t.parameter("add")
	dstStride, rowStep := t.bytesParameter("dstStride"), t.bytesParameter("rowStep")
	depthStep, bStride := t.bytesParameter("depthStep"), t.bytesParameter("bStride")
	width := t.BlockWidth()
	spare := (rows + 1) * width
	for i := range rows * width {
		t.line("VMOVI $0, V%d.B16", i)
	}

	t.label("depth")
	for i := range width {
		t.load(b, i*t.RegisterBytes, rows*width+i)
	}
	t.line("MOVD R%d, R%d", a, scratch)
	for row := range rows {
		t.line("VLD1R.P (R%d)(R%d), [%s]", scratch, rowStep, t.vector(spare))
		for i := range width {
			t.multiplyAdd(rows*width+i, spare, row*width+i)
		}
	}
	t.line("ADD R%d, R%d", depthStep, a)
	t.line("ADD R%d, R%d", bStride, b)
	t.countDown(depth, 1, "depth")

	store := func(adding bool) {
		for row := range rows {
			for i := range width {
				if adding {
					t.load(dst, i*t.RegisterBytes, spare)
					t.add(spare, row*width+i, row*width+i)
				}
				t.store(row*width+i, dst, i*t.RegisterBytes)
			}
			t.line("ADD R%d, R%d", dstStride, dst)
		}
		t.line("RET")
	}
	t.line("CBNZ R%d, add", add)
	store(false)
	t.label("add")
	store(true)
}
