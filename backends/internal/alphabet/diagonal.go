package alphabet

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// diagonal holds half of each bond within a row, with the weights of its two symbols, scaled to a
// maximum of 1.
type diagonal[T kernels.Float] struct {
	logScale float64
	bonds    [][]float64 // by the left symbol, then the right
	ends     []float64   // the other half of the weight of a symbol at either end of an open row
	others   [][]word    // by group, but for the first
	// first weighs the words of the first group, by the symbol after it and the row's last symbol.
	first [][]T
}

// word is what the diagonal needs to know of one.
type word struct {
	weight      float64
	left, right int
}

func newDiagonal[T kernels.Float](shape *Shape, strip lattice.Strip, logWeights []float64) (d diagonal[T]) {
	d.bonds = strip.LogHalfBonds()
	for left, row := range d.bonds {
		for right := range row {
			row[right] += (logWeights[left] + logWeights[right]) / 2
		}
	}
	largest := slices.Max(slices.Concat(d.bonds...))
	d.logScale = largest * float64(len(strip.Bonds[0].Pairs))
	if !strip.Cyclic {
		d.logScale += slices.Max(logWeights)
	}
	for left, row := range d.bonds {
		d.ends = append(d.ends, math.Exp((logWeights[left]-slices.Max(logWeights))/2))
		for right := range row {
			row[right] = math.Exp(row[right] - largest)
		}
	}

	for _, g := range shape.groups {
		words := make([]word, len(g.words))
		for i, code := range g.words {
			w := word{1, shape.symbol(code, 0), shape.symbol(code, 0)}
			for site := 1; site < g.sites; site++ {
				next := shape.symbol(code, site)
				w.weight, w.right = w.weight*d.bonds[w.right][next], next
			}
			words[i] = w
		}
		d.others = append(d.others, words)
	}
	first := d.others[0]
	d.others = d.others[1:]

	for class := range shape.symbols * shape.symbols {
		table := make([]T, len(first))
		for i, w := range first {
			last := w.right
			if len(d.others) > 0 {
				w.weight, last = w.weight*d.bonds[w.right][class/shape.symbols], class%shape.symbols
			}
			if strip.Cyclic {
				w.weight *= d.bonds[last][w.left]
			} else {
				w.weight *= d.ends[last] * d.ends[w.left]
			}
			table[i] = T(w.weight)
		}
		if d.first = append(d.first, table); len(d.others) == 0 {
			break
		}
	}
	return d
}

// line gives the weights of the entries that differ only in the first group: a factor times a table.
func (d *diagonal[T]) line(line int) (factor float64, table []T) {
	factor = 1
	next, last := 0, 0
	for i, words := range d.others {
		w := words[line%len(words)]
		if i == 0 {
			next = w.left
		} else {
			factor *= d.bonds[last][w.left]
		}
		factor, last, line = factor*w.weight, w.right, line/len(words)
	}
	return factor, d.first[next*len(d.bonds)+last]
}
