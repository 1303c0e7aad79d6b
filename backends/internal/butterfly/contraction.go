package butterfly

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// Contraction describes the sums that finish a pair table from χ, the first half of Split applied
// to x. With
//
//	U = χ after CurrentSites, on the Before sites below Mid
//	V = χ (with every spin flipped under Flip) after PreviousSites, on the After-1 sites above Mid
//
// a backend sums U[rest, a, p, b]·V[rest, a, c, b] over the sites outside the window, for every
// value b of the sites below Mid, a of those above it, and p and c of Mid itself, into
// table[(a<<1|p)<<(Before+1) | c<<Before | b]. Finish then turns the sums into probabilities.
type Contraction struct {
	backends.Window
	CurrentSites, PreviousSites []kernels.SiteMatrix
	Flip                        bool
	mid                         kernels.SiteMatrix
}

// Contraction returns the sums that go with Split(window).
func (l Layer) Contraction(window backends.Window) Contraction {
	c := Contraction{
		Window:        window,
		CurrentSites:  l.Sites[window.Low():window.Mid],
		PreviousSites: slices.Clone(l.Sites[window.Mid+1 : window.High()]),
		Flip:          l.Flip,
		mid:           l.Sites[window.Mid],
	}
	for i, m := range c.PreviousSites {
		c.PreviousSites[i] = m.Transposed()
	}
	return c
}

// Finish turns the sums into the pair table, in place. Those of a flip-reduced vector cover only the
// rows whose last site is 0, and the other rows are their mirror images.
func (c Contraction) Finish(table []float64, flipReduced bool) {
	weight := [2][2]float64{{1, c.mid.ToUp}, {c.mid.ToDown, 1}}
	for i := range table {
		table[i] *= weight[i>>(c.Before+1)&1][i>>c.Before&1]
	}
	for current := range slices.Chunk(table, 2<<c.Before) {
		if c.Flip {
			slices.Reverse(current)
		}
	}
	for i, j := 0, len(table)-1; flipReduced && i < j; i, j = i+1, j-1 {
		table[i] += table[j]
		table[j] = table[i]
	}
	floats.Scale(1/floats.SumCompensated(table), table)
}
