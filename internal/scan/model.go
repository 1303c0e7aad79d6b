// Package scan turns the dominant eigenvector into the scanning model: the probability of a spin
// given its context, and the energy, entropy and magnetization that follow.
package scan

import (
	"math"
	"math/bits"

	"github.com/merw-bench/merw/internal/lattice"
)

// Context is how many sites the model sees: Before in its own row and After in the previous one.
type Context struct{ Before, After int }

// Window is the sites whose pair table a model needs. The energy needs one neighbour of each kind,
// even if the context has none.
func (c Context) Window(strip lattice.Ising) lattice.Window {
	return lattice.Window{Mid: strip.Mid(), Before: max(c.Before, 1), After: max(c.After, 1)}
}

// Model is the scanning model at the middle site.
type Model struct {
	// Table is Pr(+1 | context) at before<<After | after, with the leftmost site most significant.
	// It is NaN where the context has probability 0.
	Table                          []float64
	Energy, Entropy, Magnetization float64
}

// NewModel reads the model off the pair table of the context's window. Contexts less likely than
// negligible count as impossible.
func NewModel(strip lattice.Ising, context Context, pairs []float64, negligible float64) Model {
	window := context.Window(strip)
	var model Model
	down := make([]float64, 1<<(context.Before+context.After))
	up := make([]float64, len(down))
	var neighbours [8]float64 // by the middle spin, the one to its left and the one above it
	for pattern, probability := range pairs {
		previous := pattern >> (window.Before + 1)
		spin := pattern >> window.Before & 1
		neighbours[spin<<2|pattern>>(window.Before-1)&1<<1|previous&1] += probability

		before := reverse(pattern>>(window.Before-context.Before), context.Before)
		[2][]float64{down, up}[spin][before<<context.After|reverse(previous, context.After)] += probability
	}
	for spins, probability := range neighbours {
		spin, left, above := sign(spins>>2), sign(spins>>1), sign(spins)
		model.Energy -= probability * spin * (strip.Mu + strip.Jh*left + strip.Jv*above)
		model.Magnetization += probability * spin
	}
	if strip.FlipSymmetric() {
		model.Magnetization = 0 // what the sum holds is rounding
	}
	for i := range up {
		total := down[i] + up[i]
		model.Entropy += (surprise(down[i], up[i]) + surprise(up[i], down[i])) / math.Ln2
		up[i] /= total
		if total < negligible {
			up[i] = math.NaN()
		}
	}
	model.Table = up
	return model
}

func sign(bit int) float64 { return float64(bit&1*2 - 1) }

// reverse returns the lowest count bits of x in the opposite order.
func reverse(x, count int) int { return int(bits.Reverse64(uint64(x)) >> (64 - count)) }

// surprise is -p·ln(p/(p+other)).
func surprise(p, other float64) float64 {
	if p < 1e-300 {
		return 0
	}
	return p * math.Log1p(other/p)
}
