package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

// Vector registers 0-15 hold the data.
const (
	factor           = 16
	spare            = 17
	coefficients     = 18 // two for each of four sites
	laneCoefficients = 26
)

func (t *target) loadCoefficients(sites, skip, bits int) {
	for i := range 2 * bits {
		t.broadcastNumber(sites, skip+i, coefficients+i)
	}
}

func (t *target) butterfly(site, down, up int) {
	t.line("VMOV V%d.B16, V%d.B16", down, spare)
	t.multiplyAdd(up, coefficients+2*site, down)
	t.multiplyAdd(spare, coefficients+2*site+1, up)
}

// newPrefetcher returns what to print before each row, and at the end of an iteration.
func (t *target) newPrefetcher() (beforeRow func(row int), advance func()) {
	start, cursor := t.parameter("ahead"), t.newRegister()
	stride, step := t.bytesParameter("aheadStride"), t.bytesParameter("aheadStep")
	beforeRow = func(row int) {
		switch {
		case row%2 == 1:
			return
		case row == 0:
			t.line("MOVD R%d, R%d", start, cursor)
		default:
			t.line("ADD R%d, R%d", stride, cursor)
		}
		t.line("PRFM (R%d), PLDL2KEEP", cursor)
	}
	return beforeRow, func() { t.line("ADD R%d, R%d", step, start) }
}

func (t *target) Head() {
	t.begin(table.Head)
	dst, src, sites := t.parameter("dst"), t.parameter("src"), t.parameter("sites")
	weights, otherWeights := t.parameter("table"), t.parameter("table")
	factors, chunks := t.parameter("factors"), t.parameter("chunks")
	chunkBytes := t.RegisterBytes << t.RowBits
	t.advance(chunkBytes, otherWeights)
	prefetch, advancePrefetch := t.newPrefetcher()
	t.loadCoefficients(sites, t.LaneBits()*t.Lanes(), t.RowBits)
	for bit := range t.LaneBits() {
		t.load(sites, bit*t.RegisterBytes, laneCoefficients+bit)
	}

	t.label("chunk")
	t.broadcastNumber(factors, 0, factor)
	t.broadcast(t.slot("scale"), spare)
	t.multiply(spare, factor, factor)
	table.MixRegisters(0, t.RowBits, func(row int) {
		prefetch(row)
		t.load(weights, row*t.RegisterBytes, spare)
		t.load(src, row*t.RegisterBytes, row)
		t.multiply(factor, spare, spare)
		t.multiply(spare, row, row)
		for bit := range t.LaneBits() {
			t.swapLanes(bit, row, spare)
			t.multiplyAdd(spare, laneCoefficients+bit, row)
		}
	}, t.butterfly, func(row int) { t.store(row, dst, row*t.RegisterBytes) })
	t.advance(chunkBytes, dst, src)
	t.advance(t.NumberBytes, factors)
	for _, move := range [][2]int{{weights, scratch}, {otherWeights, weights}, {scratch, otherWeights}} {
		t.line("MOVD R%d, R%d", move[0], move[1])
	}
	advancePrefetch()
	t.countDown(chunks, 1, "chunk")
	t.line("RET")
}

func (t *target) Rows(bits int, weighted bool) {
	t.begin(table.Rows(bits, weighted))
	t.loadCoefficients(t.parameter("sites"), 0, bits)
	x, length, stride, left := t.parameter("x"), t.bytesParameter("n"), t.bytesParameter("stride"), t.newRegister()
	prefetch, advancePrefetch := t.newPrefetcher()
	var tables []int
	var factors, repeat int
	if weighted {
		tables, factors = []int{t.parameter("lower"), t.parameter("upper")}, t.parameter("factors")
	} else {
		repeat = t.parameter("repeat")
	}
	// Rows load in order, and store in order within each half.
	loading, storing := t.newRegister(), [2]int{t.newRegister(), t.newRegister()}

	t.label("block")
	t.line("MOVD R%d, R%d", length, left)
	t.label("column")
	t.line("MOVD R%d, R%d", x, loading)
	t.line("MOVD R%d, R%d", x, storing[0])
	t.line("ADD R%d<<%d, R%d, R%d", stride, bits-1, x, storing[1])
	table.MixRegisters(0, bits, func(row int) {
		prefetch(row)
		t.line("VLD1.P (R%d)(R%d), [%s]", loading, stride, t.vector(row))
	}, t.butterfly, func(row int) {
		half := row >> (bits - 1)
		if weighted {
			t.broadcastNumber(factors, row, factor)
			t.load(tables[half], 0, spare)
			t.multiply(spare, factor, factor)
			t.multiply(factor, row, row)
		}
		t.line("VST1.P [%s], (R%d)(R%d)", t.vector(row), storing[half], stride)
	})
	t.advance(t.RegisterBytes, append(tables, x)...)
	advancePrefetch()
	t.countDown(left, t.RegisterBytes, "column")
	if !weighted {
		t.line("SUB R%d, R%d", length, x)
		t.line("ADD R%d<<%d, R%d", stride, bits, x)
		t.countDown(repeat, 1, "block")
	}
	t.line("RET")
}
