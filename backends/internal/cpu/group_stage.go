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
func (v *vocabulary) rows(g axis, cut int) int { return len(v.words[cut]) * len(v.words[g.sites-cut]) }

// maxRows is the room that a tile of the group needs.
func (v *vocabulary) maxRows(g axis) (most int) {
	for cut := range g.sites {
		most = max(most, v.rows(g, cut))
	}
	return most
}

// link joins a row cut before a site to a row cut after it. They differ at most at that site.
type link struct {
	before, after         int
	wordBefore, wordAfter int64 // all the group's sites
	from, to              int   // the site's symbols
}

// links lists the links of a site.
func (v *vocabulary) links(g axis, site int) iter.Seq[link] {
	return func(yield func(link) bool) {
		shorter, longer := v.words[site], v.words[site+1]
		unit, q := v.power(site), int64(v.symbols)
		for above, high := range v.words[g.sites-site-1] {
			for below, low := range longer {
				lowIndex, _ := slices.BinarySearch(shorter, low%unit)
				for from := range q {
					highIndex, allowed := slices.BinarySearch(v.words[g.sites-site], high*q+from)
					if allowed && !yield(link{
						before: highIndex*len(shorter) + lowIndex, after: above*len(longer) + below,
						wordBefore: (high*q+from)*unit + low%unit, wordAfter: high*q*unit + low,
						from: int(from), to: int(low / unit),
					}) {
						return
					}
				}
			}
		}
	}
}

type source[T kernels.Float] struct {
	row    int
	weight T
}

// rowRun sets so many consecutive rows to weighted sums of consecutive rows.
type rowRun[T kernels.Float] struct {
	row, count int
	sources    []source[T]
}

// siteStage mixes one site, from one tile into another.
type siteStage[T kernels.Float] []rowRun[T]

// newSiteStage moves the cut up past the site or, backwards, down past it.
func newSiteStage[T kernels.Float](v *vocabulary, g axis, site int, rungs [][]float64, backwards bool) (s siteStage[T]) {
	cut := site + 1
	if backwards {
		cut = site
	}
	sources := make([][]source[T], v.rows(g, cut))
	for l := range v.links(g, site) {
		if backwards {
			l.before, l.after = l.after, l.before
		}
		if weight := T(rungs[l.from][l.to]); weight != 0 {
			sources[l.after] = append(sources[l.after], source[T]{l.before, weight})
		}
	}
	for row, own := range sources {
		if n := len(s); n > 0 && slices.EqualFunc(s[n-1].sources, own, func(a, b source[T]) bool {
			return a.weight == b.weight && a.row+s[n-1].count == b.row
		}) {
			s[n-1].count++
		} else {
			s = append(s, rowRun[T]{row, 1, own})
		}
	}
	const bytesPerSource = 32 // with the room that append wastes
	hostmem.Reclaim(v.rows(g, cut) * v.symbols * bytesPerSource)
	return s
}

func (s siteStage[T]) apply(set kernels.Set[T], dst, src []T, columns int) {
	for i := range s {
		r := &s[i]
		sum := dst[r.row*columns:][:r.count*columns]
		if len(r.sources) == 0 {
			clear(sum)
		}
		// Combine takes three terms, of which the first is the sum so far after the first call.
		for rest := r.sources; len(rest) > 0; {
			terms, weights, used := [3][]T{sum, sum, sum}, [3]T{1}, 1
			if len(rest) == len(r.sources) {
				first := src[rest[0].row*columns:]
				terms, used = [3][]T{first, first, first}, 0
			}
			for ; used < 3 && len(rest) > 0; used, rest = used+1, rest[1:] {
				terms[used], weights[used] = src[rest[0].row*columns:], rest[0].weight
			}
			set.Combine(sum, terms[0], terms[1], terms[2], weights[0], weights[1], weights[2])
		}
	}
}

// applyAll runs the stages on a tile, and returns the buffer that holds the result, then the other.
func applyAll[T kernels.Float](stages []siteStage[T], set kernels.Set[T], tile, spare []T, columns int) (result, free []T) {
	for _, s := range stages {
		s.apply(set, spare, tile, columns)
		tile, spare = spare, tile
	}
	return tile, spare
}
