package pattern

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/scan"
)

// The vertical calculation turns the context of the scanning model to lie along the strip:
//
//	? b    the head: the sites before, in the middle column
//	? b
//	a s    the joint: the site itself, and the first site after
//	a ?    the tail: the other sites after, in the column to the left
//	a ?
//
// Each head is walked down to the joint and each tail up to it. Every pattern is then one dot product.

const (
	// MaxVerticalPatterns bounds those dot products.
	MaxVerticalPatterns = 1 << 17
	// verticalWorkVectors are ψ, a head, and the head at the joint. The others hold tails.
	verticalWorkVectors = 3
	// maxHeldTails is where more memory no longer saves much time, since the dot products take most.
	maxHeldTails = 16
)

// VerticalPatterns is the number of patterns behind the model.
func VerticalPatterns(strip lattice.Strip, context scan.Context) float64 {
	return math.Pow(float64(strip.Symbols()), float64(context.Before)+1+float64(max(1, context.After)))
}

// VerticalVectors is how many vectors Vertical needs, and how many it can use to save products.
func VerticalVectors(strip lattice.Strip, context scan.Context) (least, most int) {
	tails := lattice.Power(strip.Symbols(), max(0, context.After-1))
	return verticalWorkVectors + 1, verticalWorkVectors + int(min(tails, maxHeldTails))
}

// Vertical is the model of a scan that runs down the columns. It has no energy, since the bonds of
// the middle site are the same whichever way the scan runs.
func (p *Probe) Vertical(context scan.Context) (scan.Model, error) {
	table, err := p.settle(func() []float64 { return p.verticalLogs(context) })
	if err != nil {
		return scan.Model{}, err
	}
	floor := p.floor()
	for i, logProbability := range table {
		if table[i] = 0; logProbability > floor {
			table[i] = math.Exp(logProbability)
		}
	}
	lattice.Normalize(table)
	unbonded := p.Strip // so that the window is no larger than the context
	unbonded.Bonds = nil
	model := scan.NewModel(unbonded, context, table, p.Iteration.Limits().Negligible)
	return scan.Model{Table: model.Table, Entropy: model.Entropy}, nil
}

// column spells out a word down a column, lowest digit first.
func (p *Probe) column(site, word, sites int) (rows [][]lattice.Filter) {
	for range sites {
		rows = append(rows, []lattice.Filter{p.Strip.Projector(site, word%p.Strip.Symbols())})
		word /= p.Strip.Symbols()
	}
	return rows
}

// verticalLogs is the logarithm of a pair table, indexed as in lattice.Window.
func (p *Probe) verticalLogs(context scan.Context) []float64 {
	q, mid, vectors := p.Strip.Symbols(), p.Strip.Mid, p.Iteration.Vectors
	tailSites := max(0, context.After-1)
	heads, tails := int(lattice.Power(q, context.Before)), int(lattice.Power(q, tailSites))
	floor := p.floor()
	// Flipping every spin reverses the table, and pairs each head with another.
	walked := heads
	if p.Strip.FlipSymmetric() && heads > 1 {
		walked /= 2
	}

	logs := slices.Repeat([]float64{floor}, heads*q*q*tails)
	for first, room := 0, vectors[verticalWorkVectors:]; first < tails; first += len(room) {
		held := make([]scaled, min(len(room), tails-first))
		for i := range held {
			rows := p.column(mid-1, first+i, tailSites)
			slices.Reverse(rows)
			held[i] = p.walk(room[i], rows, true)
		}
		for word := range walked {
			head := p.walk(vectors[1], p.column(mid, word, context.Before), true)
			for joint := 0; joint < q*q && !head.zero && !p.stopped(); joint++ {
				met := scaled{vector: vectors[2], exponent: head.exponent}
				p.Iteration.Matrix.Filter(met.vector, head.vector,
					[]lattice.Filter{p.Strip.Projector(mid, joint%q), p.Strip.Projector(mid-1, joint/q)})
				p.rescale(&met)
				for i, tail := range held {
					index := ((first+i)*q*q+joint)*heads + word
					if logs[index] = p.logDot(met, tail, floor); walked < heads {
						logs[len(logs)-1-index] = logs[index]
					}
				}
			}
		}
	}
	return logs
}
