package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

// inCell runs body on each register of a cell.
func (t *target) inCell(body func(i, offset int)) {
	for i := range table.CellBytes / t.RegisterBytes {
		body(i, i*t.RegisterBytes)
	}
}

// permute loops over a run of cells. It hands each to move with its place as the map has it, with the
// address of that place in scratch, and with its weight in the first vector of parameters.
func (t *target) permute(run, others int, move func(place int)) {
	places, weights, mask, count := t.parameter("places"), t.parameter("weights"), t.parameter("mask"), t.parameter("n")
	i, place := t.newRegister(), t.newRegister()
	locate := func(ahead int) {
		t.line("MOVW %d(R%d), R%d", 4*ahead, places, place)
		t.line("EOR R%[1]d->63, R%[1]d, R%d", place, scratch)
		t.line("ADD R%[1]d<<6, R%d, R%[1]d", scratch, others)
	}
	t.line("MOVD $0, R%d", i)
	t.label("cell")
	t.line("AND R%d, R%d, R%d", mask, i, scratch)
	t.line("ADD R%[1]d<<%d, R%d, R%[1]d", scratch, 4-t.LaneBits(), weights)
	t.broadcastNumber(scratch, 0, parameters)
	locate(table.LookAhead)
	t.line("PRFM (R%d), PLDL2KEEP", scratch)
	locate(0)
	move(place)
	t.advance(table.CellBytes, run)
	t.advance(4, places)
	t.advance(1, i)
	t.countDown(count, 1, "cell")
	t.line("RET")
}

func (t *target) Scatter() {
	t.begin(table.Scatter)
	dst, src := t.parameter("dst"), t.parameter("src")
	t.permute(src, dst, func(place int) {
		t.inCell(func(i, offset int) {
			t.load(src, offset, i)
			t.multiply(parameters, i, i)
		})
		t.line("TBZ $63, R%d, store", place)
		t.inCell(func(i, offset int) {
			t.load(scratch, offset, wide)
			t.add(wide, i, i)
		})
		t.label("store")
		t.inCell(func(i, offset int) { t.store(i, scratch, offset) })
	})
}

func (t *target) Gather() {
	t.begin(table.Gather)
	dst, src := t.parameter("dst"), t.parameter("src")
	t.permute(dst, src, func(int) {
		t.inCell(func(i, offset int) {
			t.load(scratch, offset, i)
			t.multiply(parameters, i, i)
			t.store(i, dst, offset)
		})
	})
}

func (t *target) MultiplyCells() {
	t.begin(table.MultiplyCells)
	dst, x, y, cell, left := t.parameter("dst"), t.parameter("x"), t.parameter("y"), t.parameter("cell"), t.bytesParameter("n")
	t.inCell(func(i, offset int) { t.load(cell, offset, parameters+i) })
	t.label("cell")
	t.inCell(func(i, offset int) {
		t.load(y, offset, i)
		t.load(x, offset, wide)
		t.multiply(parameters+i, i, i)
		t.multiply(wide, i, i)
		t.store(i, dst, offset)
	})
	t.advance(table.CellBytes, dst, x, y)
	t.countDown(left, table.CellBytes, "cell")
	t.line("RET")
}

// Mix keeps the sums in the lowest registers, then the input, then a weight.
func (t *target) Mix(rows int) {
	t.begin(table.Mix(rows))
	x, matrix, length, stride, repeat := t.parameter("x"), t.parameter("matrix"), t.bytesParameter("n"), t.bytesParameter("stride"), t.parameter("repeat")
	left, weights, inputs := t.newRegister(), t.newRegister(), t.newRegister()

	t.label("block")
	t.line("MOVD R%d, R%d", length, left)
	t.label("column")
	t.line("MOVD R%d, R%d", x, scratch)
	t.line("MOVD R%d, R%d", matrix, weights)
	t.line("MOVD $%d, R%d", rows, inputs)
	for to := range rows {
		t.line("VMOVI $0, V%d.B16", to)
	}
	t.label("input")
	t.line("VLD1.P (R%d)(R%d), [%s]", scratch, stride, t.vector(rows))
	for to := range rows {
		t.line("VLD1R.P %d(R%d), [%s]", t.NumberBytes, weights, t.vector(rows+1))
		t.multiplyAdd(rows, rows+1, to)
	}
	t.countDown(inputs, 1, "input")
	t.line("MOVD R%d, R%d", x, scratch)
	for to := range rows {
		t.line("VST1.P [%s], (R%d)(R%d)", t.vector(to), scratch, stride)
	}
	t.advance(t.RegisterBytes, x)
	t.countDown(left, t.RegisterBytes, "column")
	t.line("ADD $%d, R%d, R%d", t.RegisterBytes, scratch, x)
	t.line("SUB R%d, R%d", length, x)
	t.countDown(repeat, 1, "block")
	t.line("RET")
}
