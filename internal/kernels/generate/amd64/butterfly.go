package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	aheadParameters       = "ahead *T, aheadStride, aheadStep int)"
	headSignature         = "func(dst, src, sites, table, factors *T, scale T, chunks int, " + aheadParameters
	rowsSignature         = "func(x, sites *T, n, stride, repeat int, " + aheadParameters
	weightedRowsSignature = "func(x, sites *T, n, stride int, lower, upper, factors, " + aheadParameters
)

// Registers hold, in this order: the data, two temporaries, two coefficients for each site, and on
// AVX-512 the coefficients of the sites inside a register.
func (t target) temporary(i int) reg.Register   { return t.vector(1<<t.rowBits + i%2) }
func (t target) coefficient(i int) reg.Register { return t.vector(1<<t.rowBits + 2 + i) }

func (t target) loadCoefficients(sites operand.Mem, bits int) {
	for i := range 2 * bits {
		t.broadcast(sites.Offset(i*t.numberBytes), t.coefficient(i))
	}
}

// mixRegisters applies the sites that number 2^bits registers from first on. It goes depth first,
// so that arithmetic starts while later rows are still loading.
func (t target) mixRegisters(first, bits int, load, store func(row int)) {
	if bits == 0 {
		load(first)
		return
	}
	half := 1 << (bits - 1)
	t.mixRegisters(first, bits-1, load, nil)
	t.mixRegisters(first+half, bits-1, load, nil)
	for row := first; row < first+half; row++ {
		down, up, saved := t.vector(row), t.vector(row+half), t.temporary(1)
		t.move(down, saved)
		t.multiplyAdd(up, t.coefficient(2*bits-2), down)
		t.multiplyAdd(saved, t.coefficient(2*bits-1), up)
		if store != nil {
			store(row)
			store(row + half)
		}
	}
}

// prefetcher spreads the prefetches of one iteration between its loads.
type prefetcher struct {
	start, cursor, stride reg.Register
	step                  operand.Mem
}

func (t target) newPrefetcher() prefetcher {
	return prefetcher{
		start: pointer("ahead").Base, cursor: build.GP64(),
		stride: inRegister(t.toBytes("aheadStride")), step: t.toBytes("aheadStep"),
	}
}

// beforeRow issues one prefetch for every two rows.
func (p prefetcher) beforeRow(row int) {
	base := p.cursor
	if row < 4 {
		base = p.start
	}
	switch {
	case row%4 == 2:
		build.PREFETCHT1(operand.Mem{Base: base, Index: p.stride, Scale: 1})
	case row == 0:
		build.PREFETCHT1(operand.Mem{Base: base})
	case row%4 == 0:
		if row == 4 {
			base = p.start
		}
		build.LEAQ(operand.Mem{Base: base, Index: p.stride, Scale: 2}, p.cursor)
		build.PREFETCHT1(operand.Mem{Base: p.cursor})
	}
}

func (p prefetcher) advance() { build.ADDQ(p.step, p.start) }

func (t target) head() string {
	name := t.begin("Head", headSignature, "Portable.Head, with chunks of "+fmt.Sprint(t.lanes()<<t.rowBits)+" numbers")
	dst, src, sites, factors := pointer("dst"), pointer("src"), pointer("sites"), pointer("factors")
	chunkBytes := t.registerBytes << t.rowBits
	table, otherTable := pointer("table"), build.GP64()
	build.LEAQ(table.Offset(chunkBytes), otherTable)
	chunks := inRegister(address("chunks"))
	ahead := t.newPrefetcher()

	t.loadCoefficients(sites.Offset(t.laneBits()*t.registerBytes), t.rowBits)
	laneCoefficients := make([]operand.Op, t.laneBits())
	for bit := range laneCoefficients {
		laneCoefficients[bit] = sites.Offset(bit * t.registerBytes)
		if t.wide() {
			t.move(laneCoefficients[bit], t.coefficient(2*t.rowBits+bit))
			laneCoefficients[bit] = t.coefficient(2*t.rowBits + bit)
		}
	}

	build.Label("chunk")
	factor, spare := t.temporary(0), t.temporary(1)
	t.broadcast(factors, factor)
	t.broadcast(address("scale"), spare)
	t.multiply(spare, factor, factor)
	t.mixRegisters(0, t.rowBits, func(row int) {
		x := t.vector(row)
		ahead.beforeRow(row)
		t.multiply(table.Offset(row*t.registerBytes), factor, x)
		t.multiply(src.Offset(row*t.registerBytes), x, x)
		for bit, coefficient := range laneCoefficients {
			t.swapLanes(bit, x, spare)
			t.multiplyAdd(coefficient, spare, x)
		}
	}, func(row int) {
		t.move(t.vector(row), dst.Offset(row*t.registerBytes))
	})
	advance(chunkBytes, dst, src)
	advance(t.numberBytes, factors)
	build.XCHGQ(table.Base, otherTable)
	ahead.advance()
	countDown(chunks, 1, "chunk")
	end()
	return name
}

// grid addresses up to 16 rows from one base for every four of them.
type grid struct {
	bases           []operand.Mem
	stride, stride3 reg.Register
}

func (t target) newGrid(bits int) grid {
	g := grid{bases: []operand.Mem{pointer("x")}, stride: inRegister(t.toBytes("stride")), stride3: build.GP64()}
	build.LEAQ(operand.Mem{Base: g.stride, Index: g.stride, Scale: 2}, g.stride3)
	for i := 1; i < 1<<bits/4; i++ {
		g.bases = append(g.bases, operand.Mem{Base: build.GP64()})
		build.LEAQ(g.bases[i-1].Idx(g.stride, 4), g.bases[i].Base)
	}
	return g
}

func (g grid) row(row int) operand.Mem {
	base := g.bases[row/4]
	return [4]operand.Mem{base, base.Idx(g.stride, 1), base.Idx(g.stride, 2), base.Idx(g.stride3, 1)}[row%4]
}

func (t target) rows(bits int, weighted bool) string {
	method, signature := "Rows", rowsSignature
	if weighted {
		method, signature = "WeightedRows", weightedRowsSignature
	}
	name := t.begin(fmt.Sprint(method, bits), signature, fmt.Sprintf("Portable.%s, with grid.Bits = %d", method, bits))
	t.loadCoefficients(pointer("sites"), bits)
	g, ahead, length := t.newGrid(bits), t.newPrefetcher(), t.toBytes("n")
	var tables []operand.Mem
	var factors operand.Mem
	if weighted {
		tables, factors = []operand.Mem{pointer("lower"), pointer("upper")}, pointer("factors")
	}

	build.Label("block")
	left := inRegister(length)
	build.Label("column")
	t.mixRegisters(0, bits, func(row int) {
		ahead.beforeRow(row)
		t.move(g.row(row), t.vector(row))
	}, func(row int) {
		if weighted {
			weight := t.temporary(0)
			t.broadcast(factors.Offset(row*t.numberBytes), weight)
			t.multiply(tables[row>>(bits-1)], weight, weight)
			t.multiply(weight, t.vector(row), t.vector(row))
		}
		t.move(t.vector(row), g.row(row))
	})
	advance(t.registerBytes, append(tables, g.bases...)...)
	ahead.advance()
	countDown(left, t.registerBytes, "column")

	if !weighted {
		skip := inRegister(g.stride)
		build.SHLQ(operand.U8(bits), skip)
		build.SUBQ(length, skip)
		for _, base := range g.bases {
			build.ADDQ(skip, base.Base)
		}
		countDown(address("repeat"), 1, "block")
	}
	end()
	return name
}
