package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// Registers 0-3 hold data, 4-7 partial sums, 8-9 temporaries and 10-12 parameters.
func (t target) partialSum(i int) reg.Register { return t.vector(4 + i%table.Unroll) }

func (t target) parameter(i int, name string) reg.Register {
	t.broadcast(address(name), t.vector(10+i))
	return t.vector(10 + i)
}

// loop runs body on each register of n numbers, moving the pointers along.
func (t target) loop(body func(i, offset int), pointers ...operand.Mem) {
	left := inRegister(address("n"))
	build.Label("loop")
	for i := range table.Unroll {
		body(i, i*t.RegisterBytes)
	}
	advance(table.Unroll*t.RegisterBytes, pointers...)
	countDown(left, table.Unroll*t.Lanes(), "loop")
}

// widen loads a register of float64 from numbers of the target's type.
func (t target) widen(from operand.Mem, to reg.Register) {
	t.pick(build.VMOVUPD, build.VCVTPS2PD)(from, to)
}

// halves lists the offsets of the float64 registers that one register of numbers widens to.
func (t target) halves() []int {
	if t.Double() {
		return []int{0}
	}
	return []int{0, t.RegisterBytes / 2}
}

func (t target) clearSums() {
	for i := range table.Unroll {
		x := lowPart(t.partialSum(i))
		build.VXORPD(x, x, x)
	}
}

func (t target) returnSum() {
	sum, spare, double := t.partialSum(0), t.vector(8), t.asDouble()
	build.VADDPD(t.partialSum(1), sum, sum)
	build.VADDPD(t.partialSum(3), t.partialSum(2), spare)
	build.VADDPD(spare, sum, sum)
	for bit := range double.LaneBits() {
		double.swapLanes(bit, sum, spare)
		build.VADDPD(spare, sum, sum)
	}
	build.VZEROUPPER()
	build.Store(lowPart(sum), build.ReturnIndex(0))
	build.RET()
}

func (t target) Scale() {
	t.begin(table.Scale)
	x, c := pointer("x"), t.parameter(0, "c")
	t.loop(func(i, offset int) {
		t.multiply(x.Offset(offset), c, t.vector(i))
		t.move(t.vector(i), x.Offset(offset))
	}, x)
	end()
}

// Multiply takes any length from one register on. The last register overlaps the one before it, and
// is worked out first because dst may be x.
func (t target) Multiply() {
	t.begin(table.Multiply)
	dst, x, y, c := pointer("dst"), pointer("x"), pointer("y"), t.parameter(0, "c")
	last, at := inRegister(t.toBytes("n")), inRegister(operand.U32(0))
	product := func(at, to reg.Register) {
		t.multiply(y.Idx(at, 1), c, to)
		t.multiply(x.Idx(at, 1), to, to)
	}
	build.SUBQ(operand.I32(t.RegisterBytes), last)
	product(last, t.vector(1))
	build.Label("loop")
	product(at, t.vector(0))
	t.move(t.vector(0), dst.Idx(at, 1))
	build.ADDQ(operand.I32(t.RegisterBytes), at)
	build.CMPQ(at, last)
	build.JL(operand.LabelRef("loop"))
	t.move(t.vector(1), dst.Idx(last, 1))
	end()
}

func (t target) Dot() {
	t.begin(table.Dot)
	x, y := pointer("x"), pointer("y")
	t.clearSums()
	t.loop(func(i, offset int) {
		for h, half := range t.halves() {
			t.widen(x.Offset(offset+half), t.vector(8))
			t.widen(y.Offset(offset+half), t.vector(9))
			build.VFMADD231PD(t.vector(8), t.vector(9), t.partialSum(i+2*h))
		}
	}, x, y)
	t.returnSum()
}

func (t target) Prefetch() {
	t.begin(table.Prefetch)
	x := pointer("x")
	t.loop(func(_, offset int) {
		if offset%table.LineBytes == 0 {
			build.PREFETCHT1(x.Offset(offset))
		}
	}, x)
	build.RET()
}

func (t target) Combine() {
	t.begin(table.Combine)
	dst, x, y, z := pointer("dst"), pointer("x"), pointer("y"), pointer("z")
	a, b, c := t.parameter(0, "a"), t.parameter(1, "b"), t.parameter(2, "c")
	t.clearSums()
	t.loop(func(i, offset int) {
		value := t.vector(i)
		t.multiply(x.Offset(offset), a, value)
		t.multiplyAdd(y.Offset(offset), b, value)
		t.multiplyAdd(z.Offset(offset), c, value)
		t.move(value, dst.Offset(offset))
		for h, half := range t.halves() {
			if !t.Double() {
				t.widen(dst.Offset(offset+half), value)
			}
			build.VFMADD231PD(value, value, t.partialSum(i+2*h))
		}
	}, dst, x, y, z)
	t.returnSum()
}

func (t target) Accumulate() {
	t.begin(table.Accumulate)
	sum, x, c := pointer("sum"), pointer("x"), t.asDouble().parameter(0, "c")
	t.loop(func(i, offset int) {
		for _, half := range t.halves() {
			t.widen(x.Offset(offset+half), t.vector(i))
			build.VFMADD213PD(sum, c, t.vector(i))
			build.VMOVUPD(t.vector(i), sum)
			advance(t.RegisterBytes, sum)
		}
	}, x)
	end()
}

func (t target) Mirror() {
	t.begin(table.Mirror)
	a, b := pointer("a"), pointer("b")
	keep, cross := t.parameter(0, "keep"), t.parameter(1, "cross")
	build.LEAQ(b.Idx(inRegister(address("n")), uint8(t.NumberBytes)), b.Base)
	t.loop(func(_, offset int) {
		advance(-t.RegisterBytes, b)
		places := []operand.Mem{a.Offset(offset), b}
		for side, place := range places {
			t.move(place, t.vector(side))
			t.reverseLanes(t.vector(side), t.vector(2+side))
		}
		for side, place := range places {
			t.multiply(t.vector(side), keep, t.vector(side))
			t.multiplyAdd(t.vector(3-side), cross, t.vector(side))
			t.move(t.vector(side), place)
		}
	}, a)
	end()
}
