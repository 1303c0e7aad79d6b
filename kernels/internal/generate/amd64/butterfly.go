package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// Registers hold, in this order: the data, two temporaries, two coefficients for each site, and on
// AVX-512 the coefficients of the sites inside a register.
func (t target) temporary(i int) reg.Register   { return t.vector(1<<t.RowBits + i%2) }
func (t target) coefficient(i int) reg.Register { return t.vector(1<<t.RowBits + 2 + i) }

func (t target) loadCoefficients(sites operand.Mem, bits int) {
	for i := range 2 * bits {
		t.broadcast(sites.Offset(i*t.NumberBytes), t.coefficient(i))
	}
}

func (t target) butterfly(site, down, up int) {
	t.move(t.vector(down), t.temporary(1))
	if t.Adding {
		t.add(t.vector(up), t.vector(down), t.vector(down))
	} else {
		t.multiplyAdd(t.vector(up), t.coefficient(2*site), t.vector(down))
	}
	t.multiplyAdd(t.temporary(1), t.coefficient(2*site+1), t.vector(up))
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

func (t target) Head() {
	t.begin(table.Head)
	dst, src, sites, factors := pointer("dst"), pointer("src"), pointer("sites"), pointer("factors")
	chunkBytes := t.RegisterBytes << t.RowBits
	weights, otherWeights := pointer("table"), build.GP64()
	build.LEAQ(weights.Offset(chunkBytes), otherWeights)
	chunks := inRegister(address("chunks"))
	ahead := t.newPrefetcher()

	t.loadCoefficients(sites.Offset(t.LaneBits()*t.RegisterBytes), t.RowBits)
	laneCoefficients := make([]operand.Op, t.LaneBits())
	for bit := range laneCoefficients {
		laneCoefficients[bit] = sites.Offset(bit * t.RegisterBytes)
		if t.wide() {
			t.move(laneCoefficients[bit], t.coefficient(2*t.RowBits+bit))
			laneCoefficients[bit] = t.coefficient(2*t.RowBits + bit)
		}
	}

	build.Label("chunk")
	factor, spare := t.temporary(0), t.temporary(1)
	t.broadcast(factors, factor)
	t.broadcast(address("scale"), spare)
	t.multiply(spare, factor, factor)
	table.MixRegisters(0, t.RowBits, func(row int) {
		x := t.vector(row)
		ahead.beforeRow(row)
		t.multiply(weights.Offset(row*t.RegisterBytes), factor, x)
		t.multiply(src.Offset(row*t.RegisterBytes), x, x)
		for bit, coefficient := range laneCoefficients {
			t.swapLanes(bit, x, spare)
			t.multiplyAdd(coefficient, spare, x)
		}
	}, t.butterfly, func(row int) {
		t.move(t.vector(row), dst.Offset(row*t.RegisterBytes))
	})
	advance(chunkBytes, dst, src)
	advance(t.NumberBytes, factors)
	build.XCHGQ(weights.Base, otherWeights)
	ahead.advance()
	countDown(chunks, 1, "chunk")
	end()
}

// grid addresses up to 16 rows from one base for every four of them.
type grid struct {
	bases           []operand.Mem
	stride, stride3 reg.Register
}

// gridAt takes the names of two parameters.
func (t target) gridAt(start, stride string, bits int) grid {
	g := grid{bases: []operand.Mem{pointer(start)}, stride: inRegister(t.toBytes(stride)), stride3: build.GP64()}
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

func (t target) Rows(bits int, weighted bool) {
	t.begin(table.Rows(bits, weighted))
	t.loadCoefficients(pointer("sites"), bits)
	g, ahead, length := t.gridAt("x", "stride", bits), t.newPrefetcher(), t.toBytes("n")
	var tables []operand.Mem
	var factors operand.Mem
	if weighted {
		tables, factors = []operand.Mem{pointer("lower"), pointer("upper")}, pointer("factors")
	}

	build.Label("block")
	left := inRegister(length)
	build.Label("column")
	table.MixRegisters(0, bits, func(row int) {
		ahead.beforeRow(row)
		t.move(g.row(row), t.vector(row))
	}, t.butterfly, func(row int) {
		if weighted {
			weight := t.temporary(0)
			t.broadcast(factors.Offset(row*t.NumberBytes), weight)
			t.multiply(tables[row>>(bits-1)], weight, weight)
			t.multiply(weight, t.vector(row), t.vector(row))
		}
		t.move(t.vector(row), g.row(row))
	})
	advance(t.RegisterBytes, append(tables, g.bases...)...)
	ahead.advance()
	countDown(left, t.RegisterBytes, "column")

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
}
