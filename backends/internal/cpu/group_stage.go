package cpu

import (
	"iter"
	"slices"

	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// While a group is being mixed, a tile's rows are numbered by two words: that of the sites below a
// cut, and that of the sites from the cut on. They belong to different rows of the strip, so the pair
// of neighbours across the cut is free. Mixing a site moves the cut past it.

// rows is the number of rows in a tile of the group that is cut before the site.
func (s *grouping) rows(g axis, cut int) int { return len(s.words[cut]) * len(s.words[g.sites-cut]) }

// link joins a row cut before a site to a row cut after it. They differ at most at that site.
type link struct {
	before, after int
	low, high     int64 // the words that end with the site after, and start with it before
	from, to      int   // the site's symbols
}

// links lists the links of a site.
func (s *grouping) links(g axis, site int) iter.Seq[link] {
	return func(yield func(link) bool) {
		shorter, longer, unit, q := s.words[site], s.words[site+1], power(int64(s.symbols), site), int64(s.symbols)
		shortened := make([]int, len(longer))
		for i, low := range longer {
			shortened[i], _ = slices.BinarySearch(shorter, low%unit)
		}
		for i, high := range s.words[g.sites-site] {
			above, _ := slices.BinarySearch(s.words[g.sites-site-1], high/q)
			for below, low := range longer {
				if !yield(link{i*len(shorter) + shortened[below], above*len(longer) + below, low, high, int(high % q), int(low / unit)}) {
					return
				}
			}
		}
	}
}

// siteTerms moves the cut up past the site or, backwards, down past it. It lists the terms of each new row.
// Without weights, the site keeps its symbol.
func (s *grouping) siteTerms(g axis, site int, weights [][]float64, backwards bool) [][]kernels.Term {
	cut := site + 1
	if backwards {
		cut = site
	}
	rows, room := make([][]kernels.Term, s.rows(g, cut)), make([]kernels.Term, s.rows(g, cut)*s.symbols)
	for i := range rows {
		rows[i] = room[i*s.symbols:][:0]
	}
	for l := range s.links(g, site) {
		if backwards {
			l.before, l.after = l.after, l.before
		}
		if weights == nil && l.from == l.to {
			rows[l.after] = append(rows[l.after], kernels.Term{Row: l.before, Weight: 1})
		} else if weights != nil && weights[l.from][l.to] != 0 {
			rows[l.after] = append(rows[l.after], kernels.Term{Row: l.before, Weight: weights[l.from][l.to]})
		}
	}
	return rows
}

// merge is the product of two stages, or nil if that has more terms than the two together.
func merge(first, second [][]kernels.Term) (merged [][]kernels.Term) {
	const minWeight = 1e-30 // a smaller one might underflow where the two stages would not
	apart, size := 0, 0
	for _, terms := range first {
		apart += len(terms)
	}
	for _, terms := range second {
		apart += len(terms)
		for _, term := range terms {
			size += len(first[term.Row])
		}
	}
	if size > apart {
		return nil
	}
	merged = make([][]kernels.Term, len(second))
	all := make([]kernels.Term, 0, size)
	for row, terms := range second {
		start := len(all)
		for _, outer := range terms {
			for _, inner := range first[outer.Row] {
				if inner.Weight *= outer.Weight; inner.Weight < minWeight {
					return nil
				}
				all = append(all, inner)
			}
		}
		merged[row] = all[start:]
	}
	return merged
}

// program mixes some sites of a group, in stages that each go from one tile into another.
type program[T kernels.Float] []*kernels.Sparse[T]

// newProgram moves the cut from one site of the group to another. The weights are by site of the strip.
func newProgram[T kernels.Float](s *grouping, g axis, from, to int, weights [][][]float64) (p program[T]) {
	var pending [][]kernels.Term
	for i := range max(to-from, from-to) {
		site := from + i
		if to < from {
			site = from - 1 - i
		}
		terms := s.siteTerms(g, site, weights[g.first+site], to < from)
		if i > 0 {
			if merged := merge(pending, terms); merged != nil {
				terms = merged
			} else {
				p = append(p, kernels.NewSparse[T](pending))
			}
		}
		pending = terms
		hostmem.Reclaim(len(terms) * (24 + 16*s.symbols))
	}
	if pending != nil {
		p = append(p, kernels.NewSparse[T](pending))
	}
	return p
}
