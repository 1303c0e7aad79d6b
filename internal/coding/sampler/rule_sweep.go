package sampler

import (
	"context"
	"slices"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// ruleSweep is Metropolis for any rule, in two dimensions or three. It finds another site by a step through the field's symbols.
type ruleSweep struct {
	symbols []uint8
	site    [savedmodel.MaxSymbols]float64
	ties    []tie
	// shapes has each shape once for every cell, which is then the first, with a step of 0.
	shapes [][]cell
	// chances remembers Boltzmann factors by their cost, since a rule has few and each takes long.
	chances map[float64]float64
}

// tie is a bond seen from one of its ends. Its costs are by the symbol at the other end, and then at this one.
type tie struct {
	step  int
	costs [savedmodel.MaxSymbols][savedmodel.MaxSymbols]float64
}

type cell struct {
	step    int
	symbols uint16
}

func newRuleSweep(ctx context.Context, m *savedmodel.Model, f *field.Field, seed uint64) func() {
	s := &ruleSweep{symbols: f.Symbols, chances: map[float64]float64{}}
	s.compile(m, func(o savedmodel.Offset) int { return (o.Z*f.Height+o.Y)*f.Width + o.X })
	generator, edge := newRandom(seed, sweepStream), frame(&m.Rule)
	draws, inner := newDraws(f.Width), f.Width-2*edge.X
	return func() {
		for line := edge.Z * f.Height; line < f.Lines()-edge.Z*f.Height && ctx.Err() == nil; line++ {
			if y := line % f.Height; y < edge.Y || y >= f.Height-edge.Y {
				continue
			}
			generator.fill(draws)
			for i, draw := range draws[:inner] {
				site := line*f.Width + edge.X + i
				if proposed, fraction := propose(s.symbols[site], f.States, draw); proposed != s.symbols[site] {
					s.offer(site, proposed, fraction)
				}
			}
		}
	}
}

func (s *ruleSweep) compile(m *savedmodel.Model, step func(savedmodel.Offset) int) {
	for symbol, energy := range m.Site {
		s.site[symbol] = cost(&m.Lattice, energy)
	}
	for _, bond := range m.Rule.Bonds {
		back, on := tie{step: step(bond.Offset)}, tie{step: -step(bond.Offset)}
		for earlier, energies := range bond.Energy {
			for later, energy := range energies {
				back.costs[earlier][later], on.costs[later][earlier] = cost(&m.Lattice, energy), cost(&m.Lattice, energy)
			}
		}
		s.ties = append(s.ties, back, on)
	}
	for _, shape := range m.Rule.Shapes {
		for i, own := range shape.Cells {
			var cells []cell
			for _, c := range slices.Concat(shape.Cells[i:], shape.Cells[:i]) {
				cells = append(cells, cell{step(c.Offset.Minus(own.Offset)), c.Symbols})
			}
			s.shapes = append(s.shapes, cells)
		}
	}
}

func (s *ruleSweep) offer(site int, proposed uint8, fraction float64) {
	const most = savedmodel.MaxSymbols
	old := s.symbols[site]
	rise := s.site[proposed%most] - s.site[old%most]
	for i := range s.ties {
		costs := &s.ties[i].costs[s.symbols[site+s.ties[i].step]%most]
		rise += costs[proposed%most] - costs[old%most]
	}
	if rise > 0 && fraction >= s.chance(rise) {
		return
	}
	s.symbols[site] = proposed
	for _, cells := range s.shapes {
		if !slices.ContainsFunc(cells, func(c cell) bool { return c.symbols>>s.symbols[site+c.step]&1 == 0 }) {
			s.symbols[site] = old
			return
		}
	}
}

func (s *ruleSweep) chance(rise float64) float64 {
	const remembered = 1 << 12
	chance, known := s.chances[rise]
	if !known {
		if chance = boltzmann(rise); len(s.chances) < remembered {
			s.chances[rise] = chance
		}
	}
	return chance
}
