package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

// Cascade keeps the rows in the lowest registers, with one to spare, and then the weights.
func (t *target) Cascade(bits int) {
	t.begin(table.Cascade(bits))
	rows, count := 1<<bits, 2<<bits-2
	weights, length, runs := t.parameter("weights"), t.bytesParameter("n"), t.parameter("runs")
	starts := [2]int{t.parameter("dst"), t.parameter("src")}
	strides := [2]int{t.bytesParameter("dstStride"), t.bytesParameter("srcStride")}
	columns, blocks, left := [2]int{t.newRegister(), t.newRegister()}, t.newRegister(), t.newRegister()
	prefetch, advancePrefetch := t.newPrefetcher()

	t.label("run")
	for i := range count {
		t.broadcastNumber(weights, i, rows+1+i)
	}
	t.line("MOVD %s, R%d", t.slot("repeat"), blocks)
	for i := range columns {
		t.line("MOVD R%d, R%d", starts[i], columns[i])
		t.line("ADD R%d, R%d", length, starts[i])
	}
	t.label("block")
	t.line("MOVD R%d, R%d", length, left)
	t.label("column")
	t.line("MOVD R%d, R%d", columns[1], scratch)
	results := make([]int, rows)
	table.CascadeRegisters(bits, func(row, register int) {
		prefetch(row)
		t.line("VLD1.P (R%d)(R%d), [%s]", scratch, strides[1], t.vector(register))
	}, func(from, to int) {
		t.line("VMOV V%d.B16, V%d.B16", from, to)
	}, func(weight, term, sum int) {
		t.multiplyAdd(term, rows+1+weight, sum)
	}, func(row, register int) { results[row] = register })
	t.line("MOVD R%d, R%d", columns[0], scratch)
	for _, register := range results {
		t.line("VST1.P [%s], (R%d)(R%d)", t.vector(register), scratch, strides[0])
	}
	t.advance(t.RegisterBytes, columns[:]...)
	advancePrefetch()
	t.countDown(left, t.RegisterBytes, "column")
	for i := range columns {
		t.line("ADD R%d<<%d, R%d", strides[i], bits, columns[i])
		t.line("SUB R%d, R%d", length, columns[i])
	}
	t.countDown(blocks, 1, "block")
	t.advance(count*t.NumberBytes, weights)
	t.countDown(runs, 1, "run")
	t.line("RET")
}
