package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// Cascade keeps the rows in the lowest registers, with one to spare. Then comes one for a weight that is loaded
// when it is needed, and then as many of the first weights as fit.
func (t target) Cascade(bits int) {
	t.begin(table.Cascade(bits))
	rows, count := 1<<bits, 2<<bits-2
	loaded, held := t.vector(rows+1), min(count, t.Registers()-rows-2)
	dst, src := t.gridAt("dst", "dstStride", bits), t.gridAt("src", "srcStride", bits)
	weights, ahead, length, left := pointer("weights"), t.newPrefetcher(), t.toBytes("n"), build.GP64()
	// move takes both grids on by the bytes of their blocks, as adjusted.
	move := func(adjust func(bytes operand.Op)) {
		for _, g := range []grid{dst, src} {
			build.MOVQ(g.stride, left)
			build.SHLQ(operand.U8(bits), left)
			adjust(left)
			for _, base := range g.bases {
				build.ADDQ(left, base.Base)
			}
		}
	}
	blocksLeft := build.AllocLocal(8)

	build.Label("run")
	for i := range held {
		t.broadcast(weights.Offset(i*t.NumberBytes), t.vector(rows+2+i))
	}
	build.MOVQ(address("repeat"), left)
	build.MOVQ(left, blocksLeft)
	build.Label("block")
	build.MOVQ(length, left)
	build.Label("column")
	table.CascadeRegisters(bits, func(row, register int) {
		ahead.beforeRow(row)
		t.move(src.row(row), t.vector(register))
	}, func(from, to int) {
		t.move(t.vector(from), t.vector(to))
	}, func(weight, term, sum int) {
		if weight < held {
			t.multiplyAdd(t.vector(term), t.vector(rows+2+weight), t.vector(sum))
			return
		}
		t.broadcast(weights.Offset(weight*t.NumberBytes), loaded)
		t.multiplyAdd(t.vector(term), loaded, t.vector(sum))
	}, func(row, register int) {
		t.move(t.vector(register), dst.row(row))
	})
	advance(t.RegisterBytes, append(dst.bases, src.bases...)...)
	ahead.advance()
	countDown(left, t.RegisterBytes, "column")

	move(func(bytes operand.Op) { build.SUBQ(length, bytes) })
	countDown(blocksLeft, 1, "block")
	move(func(bytes operand.Op) {
		build.IMULQ(address("repeat"), bytes)
		build.NEGQ(bytes)
		build.ADDQ(length, bytes)
	})
	advance(count*t.NumberBytes, weights)
	countDown(address("runs"), 1, "run")
	end()
}
