package lattice

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Window selects the sites seen in two neighbouring rows: Mid-Before..Mid of the current row
// and Mid..Mid+After-1 of the previous one. After is at least 1.
type Window struct{ Mid, Before, After int }

// Low is the first site of the window.
func (w Window) Low() int { return w.Mid - w.Before }

// High is one past the last site of the window.
func (w Window) High() int { return w.Mid + w.After }

// Patterns is the length of a pair table. Its index is previous<<(Before+1) | current,
// each part holding its sites with the lowest one in bit 0.
func (w Window) Patterns() int { return 2 << (w.Before + w.After) }

// Split cuts a symmetric layer in two, so that second·first is the layer itself.
//
// The first half takes the square root of every site outside the window. With χ = first·x, the
// pair weights x[u]·layer[u,v]·x[v] summed over an outside site become χ times χ at the same value
// of that site (the opposite value under Flip), so they need no second vector.
func (l Layer) Split(window Window) (first, second Layer) {
	first = Layer{Before: l.Before, Sites: make([]Mix, len(l.Sites)), Gain: 1}
	second = Layer{After: l.After, Sites: slices.Clone(l.Sites), Flip: l.Flip, Gain: l.Gain}
	for site, mix := range l.Sites {
		if site >= window.Low() && site < window.High() {
			continue
		}
		root, gain := mix.root()
		first.Sites[site], second.Sites[site] = root, root
		second.Gain *= gain
	}
	return first, second
}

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
	Window
	CurrentSites, PreviousSites []Mix
	Flip                        bool
	mid                         Mix
}

// Contraction returns the sums that go with Split(window).
func (l Layer) Contraction(window Window) Contraction {
	c := Contraction{
		Window:        window,
		CurrentSites:  l.Sites[window.Low():window.Mid],
		PreviousSites: slices.Clone(l.Sites[window.Mid+1 : window.High()]),
		Flip:          l.Flip,
		mid:           l.Sites[window.Mid],
	}
	for i, mix := range c.PreviousSites {
		c.PreviousSites[i] = mix.Transposed()
	}
	return c
}

// Finish turns the sums into the pair table, in place. With folded set they cover only the rows
// whose last spin is -1, and the other rows are their mirror images.
func (c Contraction) Finish(table []float64, folded bool) {
	weight := [2][2]float64{{1, c.mid.ToUp}, {c.mid.ToDown, 1}}
	for i := range table {
		table[i] *= weight[i>>(c.Before+1)&1][i>>c.Before&1]
	}
	if c.Flip {
		c.FlipCurrent(table)
	}
	if folded {
		Symmetrize(table)
	}
	Normalize(table)
}

// FlipCurrent flips the spins of the current row in a pair table.
func (w Window) FlipCurrent(table []float64) {
	for current := range slices.Chunk(table, 2<<w.Before) {
		slices.Reverse(current)
	}
}

// Symmetrize averages a pair table with its image under flipping every spin.
func Symmetrize(table []float64) {
	for i, j := 0, len(table)-1; i < j; i, j = i+1, j-1 {
		table[i] = (table[i] + table[j]) / 2
		table[j] = table[i]
	}
}

// Normalize scales the table to sum to 1.
func Normalize(table []float64) {
	floats.Scale(1/floats.SumCompensated(table), table)
}
