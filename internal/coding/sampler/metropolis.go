package sampler

import (
	"context"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// offered is the share of sites that a sweep tries to change. At 1, a model whose every allowed
// change is accepted, such as hard squares at activity 1, would not move at random at all.
const offered = 0.875

// reach is how far the energy of a site looks along its row.
func reach(l *savedmodel.Lattice) int {
	if len(l.Second) > 0 {
		return 2
	}
	return 1
}

// frame is how many sites at each edge a sweep leaves as they are: as far as a bond or a shape reaches.
func frame(rule *savedmodel.Rule) savedmodel.Offset {
	var spans []savedmodel.Offset
	for _, bond := range rule.Bonds {
		spans = append(spans, bond.Offset)
	}
	for _, shape := range rule.Shapes {
		for _, a := range shape.Cells {
			for _, b := range shape.Cells {
				spans = append(spans, a.Offset.Minus(b.Offset))
			}
		}
	}
	return savedmodel.Offset{}.Minus(savedmodel.Around(spans...).Low)
}

// CheckSweeps refuses a scan that Sweep cannot hold, or could not change.
func CheckSweeps(m *savedmodel.Model, shape field.Shape) error {
	edge := frame(&m.Rule)
	if least := (field.Shape{Width: 2*edge.X + 1, Height: 2*edge.Y + 1, Depth: 3 * edge.Z}); !covers(shape, least) {
		return refusal.Errorf("sweeps leave the edges as they are, and a field of %s is all edge: use at least %s, or drop --sweeps", m.Scanned(shape).Size(), m.Scanned(least).Size())
	}
	if shape.Sites() > field.MaxSites {
		return refusal.Errorf("sweeps hold the field in memory, and %s is above the limit of %d sites: use a smaller one, or drop --sweeps", m.Scanned(shape).Size(), field.MaxSites)
	}
	return nil
}

func covers(shape, least field.Shape) bool {
	return shape.Width >= least.Width && shape.Height >= least.Height && shape.Depth >= least.Depth
}

// Sweep does Metropolis sweeps, and reports each. The edges stay as they are: they stand for the
// rest of the lattice, where free edges would pull the field towards that of a finite sample.
func Sweep(ctx context.Context, m *savedmodel.Model, f *field.Field, sweeps int, seed uint64, report func(done int)) error {
	var sweep func()
	switch coupling, ok := ferromagnet(&m.Lattice); {
	case !m.Plain() || m.ByColumns:
		sweep = newRuleSweep(ctx, m, f, seed)
	case ok:
		spins := NewFramed(f.Width, f.Height, coupling, seed)
		spins.Pack(f)
		defer spins.Unpack(f)
		sweep = spins.Sweep
	default:
		sweep = newSiteSweep(ctx, &m.Lattice, f, seed)
	}
	for done := 1; done <= sweeps && ctx.Err() == nil; done++ {
		sweep()
		report(done)
	}
	return ctx.Err()
}

// ferromagnet returns βJ if Spins can sweep the model. Spins offers every flip, so the coupling
// must be strong enough to reject some.
func ferromagnet(l *savedmodel.Lattice) (coupling float64, ok bool) {
	const weakest = 0.1
	j := l.Horizontal[0][1]
	isotropic := func(table []savedmodel.Energies) bool {
		return slices.Equal(slices.Concat(table...), []float64{-j, j, j, -j})
	}
	return l.Beta * j, isotropic(l.Horizontal) && isotropic(l.Vertical) && l.Site[0] == l.Site[1] && reach(l) == 1 && l.Beta*j >= weakest
}

// rowUpdate offers a change to every other site of a row from the first column on, with a draw each.
type rowUpdate func(up, row, down []uint8, first int, draws []uint32)

// newSiteSweep sweeps any plain lattice, a site at a time. It takes every other site of a row, so that no
// update waits for the one before.
func newSiteSweep(ctx context.Context, l *savedmodel.Lattice, f *field.Field, seed uint64) func() {
	generator, draws, update := newRandom(seed, sweepStream), newDraws(f.Width/2), newSymbolUpdate(l)
	if l.Symbols() == 2 {
		update = newBitUpdate(l)
	}
	return func() {
		for y := 1; y < f.Height-1 && ctx.Err() == nil; y++ {
			for first := reach(l); first < reach(l)+2; first++ {
				generator.fill(draws)
				update(f.Row(y-1), f.Row(y), f.Row(y+1), first, draws[:(f.Width-reach(l)-first+1)/2])
			}
		}
	}
}

// cost is β·energy. What is forbidden stays so at every β.
func cost(l *savedmodel.Lattice, energy float64) float64 {
	if math.IsInf(energy, 1) {
		return energy
	}
	return float64(l.Beta * energy)
}

// newBitUpdate looks up the chance of a flip by the site and its six neighbours.
func newBitUpdate(l *savedmodel.Lattice) rowUpdate {
	var chances [128]uint32
	for index := range chances {
		bit := func(place int) int { return index >> place & 1 }
		costOf := func(symbol int) float64 {
			energy := l.Site[symbol] + l.Horizontal[bit(1)][symbol] + l.Vertical[bit(2)][symbol] + l.Horizontal[symbol][bit(3)] + l.Vertical[symbol][bit(4)]
			if reach(l) == 2 {
				energy += l.Second[bit(5)][symbol] + l.Second[symbol][bit(6)]
			}
			return cost(l, energy)
		}
		chances[index] = threshold(offered * boltzmann(max(0, costOf(1-bit(0))-costOf(bit(0)))))
	}
	far := reach(l)
	return func(up, row, down []uint8, x int, draws []uint32) {
		for _, draw := range draws {
			index := row[x] | row[x-1]<<1 | up[x]<<2 | row[x+1]<<3 | down[x]<<4 | row[x-far]<<5 | row[x+far]<<6
			row[x] ^= uint8(below(draw, chances[index%128]))
			x += 2
		}
	}
}

// newSymbolUpdate weighs a symbol by its two neighbours in the row, times the two in the column.
func newSymbolUpdate(l *savedmodel.Lattice) rowUpdate {
	const most = savedmodel.MaxSymbols
	q := l.Symbols()
	var inRow, inColumn [most * most][most]float64
	for a := range q {
		for b := range q {
			weigh(inRow[a*most+b][:q], func(s int) float64 { return cost(l, l.Site[s]+l.Horizontal[a][s]+l.Horizontal[s][b]) })
			weigh(inColumn[a*most+b][:q], func(s int) float64 { return cost(l, l.Vertical[a][s]+l.Vertical[s][b]) })
		}
	}
	return func(up, row, down []uint8, x int, draws []uint32) {
		for _, draw := range draws {
			old := row[x] % most
			proposed, fraction := propose(old, q, draw)
			h, v := &inRow[row[x-1]*most+row[x+1]], &inColumn[up[x]*most+down[x]]
			if fraction*h[old]*v[old] < h[proposed%most]*v[proposed%most] {
				old = proposed
			}
			row[x] = old
			x += 2
		}
	}
}

// propose picks another symbol by the whole part of a scaled draw, or the old one if the site is not offered a change.
// The fraction is left to decide.
func propose(old uint8, symbols int, draw uint32) (proposed uint8, fraction float64) {
	scaled := uint64(draw) * uint64(symbols-1)
	if proposed = uint8(scaled >> drawBits); proposed >= old {
		proposed++
	}
	if fraction = float64(int64(scaled%certain)) * (1 / (offered * certain)); fraction >= 1 {
		proposed = old
	}
	return proposed, fraction
}

// weigh sets the Boltzmann weights of the symbols, the largest being 1.
func weigh(weights []float64, costOf func(symbol int) float64) {
	for symbol := range weights {
		weights[symbol] = costOf(symbol)
	}
	least := slices.Min(weights)
	for symbol := range weights {
		weights[symbol] = boltzmann(weights[symbol] - least)
	}
}
