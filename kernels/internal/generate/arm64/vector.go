package main

import "github.com/merw-bench/merw/kernels/internal/generate/table"

// Vector registers 0-3 hold data and 4-5 their float64 halves.
const (
	wide       = 4
	sums       = 8 // one for each unrolled register
	parameters = 12
)

// loop runs body on each register of n numbers, moving the pointers along.
func (t *target) loop(body func(i, offset int), pointers ...int) {
	left := t.parameter("n")
	t.label("loop")
	for i := range table.Unroll {
		body(i, i*t.RegisterBytes)
	}
	t.advance(table.Unroll*t.RegisterBytes, pointers...)
	t.countDown(left, table.Unroll*t.Lanes(), "loop")
}

func (t *target) broadcastParameters(names ...string) {
	for i, name := range names {
		t.broadcast(t.slot(name), parameters+i)
	}
}

func (t *target) clearSums() {
	for i := range table.Unroll {
		t.line("VEOR V%[1]d.B16, V%[1]d.B16, V%[1]d.B16", sums+i)
	}
}

// addProducts adds a·b, in float64, to partial sum i.
func (t *target) addProducts(a, b, i int) {
	for half := range 8 / t.NumberBytes {
		t.asDouble().multiplyAdd(t.widen(half, a, wide), t.widen(half, b, wide+1), sums+i)
	}
}

func (t *target) returnSum() {
	double := t.asDouble()
	for i := 1; i < table.Unroll; i++ {
		double.add(sums+i, sums, sums)
	}
	double.swapLanes(0, sums, wide)
	double.add(wide, sums, sums)
	t.line("FMOVD F%d, %s", sums, t.slot("ret"))
	t.line("RET")
}

func (t *target) Scale() {
	t.begin(table.Scale)
	x := t.parameter("x")
	t.broadcastParameters("c")
	t.loop(func(i, offset int) {
		t.load(x, offset, i)
		t.multiply(parameters, i, i)
		t.store(i, x, offset)
	}, x)
	t.line("RET")
}

// Multiply takes any length from one register on. The last register overlaps the one before it, and
// is worked out first because dst may be x.
func (t *target) Multiply() {
	t.begin(table.Multiply)
	dst, x, y, last := t.parameter("dst"), t.parameter("x"), t.parameter("y"), t.bytesParameter("n")
	t.broadcastParameters("c")
	product := func(x, y, to int) {
		t.load(y, 0, 2)
		t.load(x, 0, 3)
		t.multiply(parameters, 2, to)
		t.multiply(3, to, to)
	}
	lastOf := func(pointer int) int {
		r := t.newRegister()
		t.line("ADD R%d, R%d, R%d", last, pointer, r)
		return r
	}
	t.advance(-t.RegisterBytes, last)
	lastDst := lastOf(dst)
	product(lastOf(x), lastOf(y), 1)
	t.label("loop")
	product(x, y, 0)
	t.store(0, dst, 0)
	t.advance(t.RegisterBytes, dst, x, y)
	t.countDown(last, t.RegisterBytes, "loop")
	t.store(1, lastDst, 0)
	t.line("RET")
}

func (t *target) Dot() {
	t.begin(table.Dot)
	x, y := t.parameter("x"), t.parameter("y")
	t.clearSums()
	t.loop(func(i, offset int) {
		t.load(x, offset, 0)
		t.load(y, offset, 1)
		t.addProducts(0, 1, i)
	}, x, y)
	t.returnSum()
}

func (t *target) Prefetch() {
	t.begin(table.Prefetch)
	x := t.parameter("x")
	t.loop(func(_, offset int) {
		if offset%table.LineBytes == 0 {
			t.line("PRFM %d(R%d), PLDL2KEEP", offset, x)
		}
	}, x)
	t.line("RET")
}

func (t *target) Combine() {
	t.begin(table.Combine)
	dst, terms := t.parameter("dst"), []int{t.parameter("x"), t.parameter("y"), t.parameter("z")}
	t.broadcastParameters("a", "b", "c")
	t.clearSums()
	t.loop(func(i, offset int) {
		for v, term := range terms {
			t.load(term, offset, v)
		}
		t.multiply(parameters, 0, 0)
		t.multiplyAdd(parameters+1, 1, 0)
		t.multiplyAdd(parameters+2, 2, 0)
		t.store(0, dst, offset)
		t.addProducts(0, 0, i)
	}, append(terms, dst)...)
	t.returnSum()
}

func (t *target) Accumulate() {
	t.begin(table.Accumulate)
	sum, x := t.parameter("sum"), t.parameter("x")
	t.asDouble().broadcastParameters("c")
	t.loop(func(_, offset int) {
		t.load(x, offset, 0)
		for half := range 8 / t.NumberBytes {
			t.load(sum, 0, 1)
			t.asDouble().multiplyAdd(t.widen(half, 0, wide), parameters, 1)
			t.store(1, sum, 0)
			t.advance(t.RegisterBytes, sum)
		}
	}, x)
	t.line("RET")
}

func (t *target) Mirror() {
	t.begin(table.Mirror)
	a, b := t.parameter("a"), t.parameter("b")
	t.line("ADD R%d, R%d", t.bytesParameter("n"), b)
	t.broadcastParameters("keep", "cross")
	t.loop(func(_, offset int) {
		t.advance(-t.RegisterBytes, b)
		places := [][2]int{{a, offset}, {b, 0}}
		for side, place := range places {
			t.load(place[0], place[1], side)
			t.swapLanes(0, side, 2+side)
			if !t.Double() {
				t.swapLanes(1, 2+side, 2+side)
			}
		}
		for side, place := range places {
			t.multiply(parameters, side, side)
			t.multiplyAdd(parameters+1, 3-side, side)
			t.store(side, place[0], place[1])
		}
	}, a)
	t.line("RET")
}
