package lattice

import (
	"math"
	"slices"
)

// Transfer is the transfer matrix of a two-state strip in factors: Graph·Layer·Graph.
type Transfer struct {
	Layer Layer
	Graph *Graph // nil if the layer's diagonals do
	// LogScale is the logarithm of the factor that those lack.
	LogScale float64
	// Staggered is set when Layer lacks a Flip. On flip-symmetric vectors that changes nothing but
	// the pair tables, whose current row comes out flipped.
	Staggered bool
	// Start, times Graph, is a guess at the dominant eigenvector with all the symmetries of the strip.
	Start Diagonal
}

// Literal is the same matrix, right on every vector.
func (t Transfer) Literal() Transfer {
	if t.Staggered {
		t.Layer.Flip, t.Staggered = true, false
	}
	return t
}

// Transfer factors the transfer matrix of a strip with two symbols.
func (s Strip) Transfer() Transfer {
	if s.Ising != nil {
		return s.Ising.Transfer()
	}
	// The rung [[down, mixed], [mixed, up]] is a Mix between two diagonals, which join the graph.
	down, mixed, up := s.LogRung(0, 0), s.LogRung(0, 1), s.LogRung(1, 1)
	var t Transfer
	var mix Mix
	field := [2]float64{down / 2, up / 2}
	switch {
	case math.IsInf(mixed, -1):
	case down+up >= 2*mixed:
		mix.ToDown = math.Exp(mixed - (down+up)/2)
		mix.ToUp = mix.ToDown
	default:
		tilt := (max(0, down-mixed) - max(0, up-mixed)) / 2
		field = [2]float64{mixed/2 + tilt, mixed/2 - tilt}
		mix = Mix{ToDown: math.Exp(up - mixed + 2*tilt), ToUp: math.Exp(down - mixed - 2*tilt)}
		t.Staggered = s.FlipSymmetric()
		t.Layer.Flip = !t.Staggered
	}
	t.Layer.Sites, t.Layer.Gain = slices.Repeat([]Mix{mix}, s.Width), 1

	terms := []Term{{Sites: 1<<s.Width - 1, LogWeight: [2][2]float64{{field[0], 0}, {0, field[1]}}}}
	for _, bond := range s.Bonds {
		for _, pair := range bond.Pairs {
			terms = addPair(terms, s.halfTerm(bond.Energy, pair))
		}
	}
	t.Graph = NewGraph(s.Width, terms)
	t.LogScale = 2 * t.Graph.LogScale
	return t
}

// halfTerm is half of one bond, since a row shares its energy between two steps.
func (s Strip) halfTerm(energy [][]float64, pair [2]int) Term {
	low, high := min(pair[0], pair[1]), max(pair[0], pair[1])
	term := Term{Shift: high - low, Sites: 1 << low}
	for a := range 2 {
		for b := range 2 {
			term.LogWeight[a][b] = s.LogWeight(energy[a][b]) / 2
			if pair[0] == high {
				term.LogWeight[a][b] = s.LogWeight(energy[b][a]) / 2
			}
		}
	}
	return term
}

// addPair merges the term into an equal one on other sites, if there is one.
func addPair(terms []Term, term Term) []Term {
	for i, other := range terms {
		if other.Shift == term.Shift && other.LogWeight == term.LogWeight && other.Sites&term.Sites == 0 {
			terms[i].Sites |= term.Sites
			return terms
		}
	}
	return append(terms, term)
}
