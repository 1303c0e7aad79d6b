package lattice

import (
	"math"
	"math/bits"
)

// Graph weighs a row of two-state sites by bonds between any of them. It is slower to apply than a
// Diagonal, which covers only a uniform chain.
type Graph struct {
	Terms []Term
	// LogScale is taken off the logarithm of every weight.
	LogScale float64
}

// Term adds LogWeight[bit i][bit i+Shift] for each site i in Sites. A Shift of 0 makes it a field.
// A LogWeight of -Inf forbids the pair.
type Term struct {
	Shift     int
	Sites     uint64
	LogWeight [2][2]float64
}

// LogWeight is the logarithm of the row's scaled weight.
func (g *Graph) LogWeight(row uint64) float64 {
	sum := -g.LogScale
	for i := range g.Terms {
		sum += g.Terms[i].Sum(row)
	}
	return sum
}

// Sum is what the term adds for the row.
func (t *Term) Sum(row uint64) (sum float64) {
	for low, lowSites := range [2]uint64{^row, row} {
		for high, highSites := range [2]uint64{^row >> t.Shift, row >> t.Shift} {
			if count := bits.OnesCount64(lowSites & highSites & t.Sites); count > 0 {
				sum += float64(count) * t.LogWeight[low][high]
			}
		}
	}
	return sum
}

// Within is the part of the term whose bonds lie wholly among the sites.
func (t Term) Within(sites uint64) Term {
	t.Sites &= sites & (sites >> t.Shift)
	return t
}

// NewGraph scales the terms so that the heaviest row weighs 1. It goes site by site and remembers
// only the spins that still have a bond ahead, so its cost is exponential in their number.
func NewGraph(width int, terms []Term) *Graph {
	best := map[uint64]float64{0: 0}
	for site := range width {
		var ending []Term
		var remembered uint64
		for _, t := range terms {
			if site >= t.Shift {
				ending = append(ending, Term{t.Shift, t.Sites & (1 << (site - t.Shift)), t.LogWeight})
			}
			remembered |= t.Sites >> max(0, site+1-t.Shift) << max(0, site+1-t.Shift)
		}
		last, next := Graph{Terms: ending}, map[uint64]float64{}
		for spins, logWeight := range best {
			for _, row := range [2]uint64{spins, spins | 1<<site} {
				candidate := logWeight + last.LogWeight(row)
				if known, found := next[row&remembered]; !found || candidate > known {
					next[row&remembered] = candidate
				}
			}
		}
		best = next
	}
	if math.IsInf(best[0], -1) {
		return &Graph{Terms: terms}
	}
	return &Graph{Terms: terms, LogScale: best[0]}
}
