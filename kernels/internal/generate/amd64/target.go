package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// target is an instruction set and a number type. Its methods hide the differences between them.
type target struct{ table.Target }

func (t target) wide() bool { return t.RegisterBytes == 64 }

// asDouble is the same instruction set on float64, in which all sums are kept.
func (t target) asDouble() target {
	t.NumberBytes = 8
	return t
}

func (t target) begin(r table.Routine) {
	build.TEXT(t.Name(r), build.NOSPLIT, t.Typed(r.Signature))
	build.Pragma("noescape")
	build.Doc(t.Name(r)+" is", "", "\t"+r.Equals)
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

// vector is a physical register. AVX2 code must stay below number 16, which avo does not ensure.
func (t target) vector(number int) reg.Register {
	spec := reg.S256
	if t.wide() {
		spec = reg.S512
	}
	return reg.Vector.Lookup(reg.Index(number), spec)
}

func lowPart(r reg.Register) reg.Register {
	return reg.Vector.Lookup(r.ID().Index(), reg.S128)
}

func address(name string) operand.Mem {
	resolved, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

// toBytes converts a parameter that counts numbers, in its stack slot, and returns that slot.
func (t target) toBytes(name string) operand.Mem {
	build.SHLQ(operand.U8(bits.TrailingZeros(uint(t.NumberBytes))), address(name))
	return address(name)
}

func inRegister(value operand.Op) reg.Register {
	r := build.GP64()
	build.MOVQ(value, r)
	return r
}

func advance(bytes int, pointers ...operand.Mem) {
	for _, p := range pointers {
		build.ADDQ(operand.I32(bytes), p.Base)
	}
}

// countDown closes a loop.
func countDown(counter operand.Op, by int, label string) {
	build.SUBQ(operand.I32(by), counter)
	build.JG(operand.LabelRef(label))
}

func (t target) pick(double, single func(...operand.Op)) func(...operand.Op) {
	if t.Double() {
		return double
	}
	return single
}

func (t target) move(from, to operand.Op) { t.pick(build.VMOVUPD, build.VMOVUPS)(from, to) }
func (t target) broadcast(from, to operand.Op) {
	t.pick(build.VBROADCASTSD, build.VBROADCASTSS)(from, to)
}
func (t target) multiply(a, b, to operand.Op) { t.pick(build.VMULPD, build.VMULPS)(a, b, to) }
func (t target) add(a, b, to operand.Op)      { t.pick(build.VADDPD, build.VADDPS)(a, b, to) }

// multiplyAdd adds a·b to sum. Only a may be in memory.
func (t target) multiplyAdd(a, b, sum operand.Op) {
	t.pick(build.VFMADD231PD, build.VFMADD231PS)(a, b, sum)
}

// swapLanes exchanges the lanes whose numbers differ in the given bit.
func (t target) swapLanes(bit int, from, to operand.Op) {
	const swapNeighbours, swapPairs = operand.U8(0xb1), operand.U8(0x4e)
	switch distance := t.NumberBytes << bit; {
	case distance == 4:
		build.VSHUFPS(swapNeighbours, from, from, to)
	case distance == 8:
		build.VSHUFPS(swapPairs, from, from, to)
	case !t.wide():
		build.VPERM2F128(operand.U8(1), from, from, to)
	case distance == 16:
		build.VSHUFF64X2(swapNeighbours, from, from, to)
	default:
		build.VSHUFF64X2(swapPairs, from, from, to)
	}
}

// reverseLanes puts the lanes in the opposite order.
func (t target) reverseLanes(from, to operand.Op) {
	const reverseFour = operand.U8(0x1b)
	if t.Double() {
		build.VPERMPD(reverseFour, from, to)
		if t.wide() {
			t.swapLanes(2, to, to)
		}
		return
	}
	build.VSHUFPS(reverseFour, from, from, to)
	if t.wide() {
		build.VSHUFF64X2(reverseFour, to, to, to)
	} else {
		t.swapLanes(2, to, to)
	}
}
