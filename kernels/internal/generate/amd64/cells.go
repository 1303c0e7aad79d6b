package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// permute loops over a run of cells. It hands each to move, with its offset among the others and its
// weight. The offset is still negative where the map says to add.
func (t target) permute(run, others operand.Mem, move func(offset reg.GPVirtual, weight reg.Register)) {
	places, weights, mask, count := pointer("places"), pointer("weights"), inRegister(address("mask")), inRegister(address("n"))
	i, offset, spare, weight := inRegister(operand.U32(0)), build.GP64(), build.GP64(), t.vector(8)
	build.Label("cell")
	build.MOVLQSX(places.Idx(i, 4).Offset(4*table.LookAhead), offset)
	unmark(offset, spare)
	build.PREFETCHT1(others.Idx(offset, 1))
	build.MOVQ(i, spare)
	build.ANDQ(mask, spare)
	t.broadcast(weights.Idx(spare, uint8(t.NumberBytes)), weight)
	build.MOVLQSX(places.Idx(i, 4), offset)
	move(offset, weight)
	advance(table.CellBytes, run)
	build.INCQ(i)
	build.CMPQ(i, count)
	build.JL(operand.LabelRef("cell"))
	end()
}

// unmark turns a place, or its complement, into bytes.
func unmark(place, spare reg.Register) {
	build.MOVQ(place, spare)
	build.SARQ(operand.U8(63), spare)
	build.XORQ(spare, place)
	build.SHLQ(operand.U8(6), place)
}

// inCell runs body on each register of a cell.
func (t target) inCell(body func(i, offset int)) {
	for i := range table.CellBytes / t.RegisterBytes {
		body(i, i*t.RegisterBytes)
	}
}

func (t target) Scatter() {
	t.begin(table.Scatter)
	dst, src := pointer("dst"), pointer("src")
	t.permute(src, dst, func(place reg.GPVirtual, weight reg.Register) {
		t.inCell(func(i, offset int) { t.multiply(src.Offset(offset), weight, t.vector(i)) })
		build.SHLQ(operand.U8(6), place)
		build.JPL(operand.LabelRef("store"))
		build.XORQ(operand.I32(-table.CellBytes), place)
		t.inCell(func(i, offset int) { t.add(dst.Idx(place, 1).Offset(offset), t.vector(i), t.vector(i)) })
		build.Label("store")
		t.inCell(func(i, offset int) { t.move(t.vector(i), dst.Idx(place, 1).Offset(offset)) })
	})
}

func (t target) Gather() {
	t.begin(table.Gather)
	dst, src := pointer("dst"), pointer("src")
	t.permute(dst, src, func(place reg.GPVirtual, weight reg.Register) {
		unmark(place, build.GP64())
		t.inCell(func(i, offset int) {
			t.multiply(src.Idx(place, 1).Offset(offset), weight, t.vector(i))
			t.move(t.vector(i), dst.Offset(offset))
		})
	})
}

func (t target) MultiplyCells() {
	t.begin(table.MultiplyCells)
	dst, x, y, cell := pointer("dst"), pointer("x"), pointer("y"), pointer("cell")
	length, at := inRegister(t.toBytes("n")), inRegister(operand.U32(0))
	t.inCell(func(i, offset int) { t.move(cell.Offset(offset), t.vector(8+i)) })
	build.Label("cell")
	t.inCell(func(i, offset int) {
		t.multiply(y.Idx(at, 1).Offset(offset), t.vector(8+i), t.vector(i))
		t.multiply(x.Idx(at, 1).Offset(offset), t.vector(i), t.vector(i))
		t.move(t.vector(i), dst.Idx(at, 1).Offset(offset))
	})
	build.ADDQ(operand.I32(table.CellBytes), at)
	build.CMPQ(at, length)
	build.JL(operand.LabelRef("cell"))
	end()
}

// Mix keeps the sums in the lowest registers, then the input, then the matrix if that fits. Otherwise
// it loops over the inputs, and loads each weight as it is needed.
func (t target) Mix(rows int) {
	t.begin(table.Mix(rows))
	x, matrix, stride, length := pointer("x"), pointer("matrix"), inRegister(t.toBytes("stride")), t.toBytes("n")
	row, weights, inputs := operand.Mem{Base: build.GP64()}, operand.Mem{Base: build.GP64()}, build.GP64()
	input, held := t.vector(rows), rows*rows+rows+1 <= t.Registers()
	for i := 0; held && i < rows*rows; i++ {
		t.broadcast(matrix.Offset(i*t.NumberBytes), t.vector(rows+1+i))
	}
	addInput := func(from int, add func(a, b, sum operand.Op)) {
		t.move(row, input)
		build.ADDQ(stride, row.Base)
		for to := range rows {
			weight := t.vector(rows + 1)
			if held {
				weight = t.vector(rows + 1 + from*rows + to)
			} else {
				t.broadcast(weights.Offset(to*t.NumberBytes), weight)
			}
			add(input, weight, t.vector(to))
		}
		if !held {
			advance(rows*t.NumberBytes, weights)
		}
	}

	build.Label("block")
	left := inRegister(length)
	build.Label("column")
	build.MOVQ(x.Base, row.Base)
	if !held {
		build.MOVQ(matrix.Base, weights.Base)
	}
	addInput(0, t.multiply)
	for from := 1; held && from < rows; from++ {
		addInput(from, t.multiplyAdd)
	}
	if !held {
		build.MOVQ(operand.U32(rows-1), inputs)
		build.Label("input")
		addInput(1, t.multiplyAdd)
		countDown(inputs, 1, "input")
	}
	build.MOVQ(x.Base, row.Base)
	for to := range rows {
		t.move(t.vector(to), row)
		build.ADDQ(stride, row.Base)
	}
	advance(t.RegisterBytes, x)
	countDown(left, t.RegisterBytes, "column")
	build.LEAQ(row.Offset(t.RegisterBytes), x.Base)
	build.SUBQ(length, x.Base)
	countDown(address("repeat"), 1, "block")
	end()
}
