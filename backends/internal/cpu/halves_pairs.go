package cpu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/siteroot"
	"github.com/merw-bench/merw/kernels"
)

// No rotation keeps a window in place, so a pair table goes over all rows, a batch of lines at a time.
// The difficulty is K on the sites of the second half outside the window, which joins all lines.
//
// The fast way applies the root of K on every site, which keeps the symmetries, and undoes it within the
// window. Sites outside then join a line only with itself. Undoing subtracts, so it bounds what that lost.
// The slow way subtracts nothing, and is in halves_slab.go.

func (p *lineProduct[T]) pairs(x []T, spares [][]T, window backends.Window) (table []float64, finish func(gain float64)) {
	h, root := p.halves, siteroot.New(p.matrix)
	noneBefore, _ := h.newDiagonal(nil, 0)
	noneAfter, _ := h.newDiagonal(nil, 1)
	switch {
	case p.declined:
		p.with(p.before, nil, nil).apply(x, x, 1)
		table, finish = p.countBySlabs(x, spares, window), func(gain float64) { p.with(noneBefore, p.matrix, p.after).apply(x, x, gain) }
	case root == nil:
		finish = func(gain float64) { p.apply(x, x, gain) }
	default:
		p.with(p.before, root.Matrix, noneAfter).apply(x, x, 1)
		table, finish = p.countByRoot(x, root, window), func(gain float64) {
			p.with(noneBefore, root.Matrix, p.after).apply(x, x, gain*math.Pow(root.Scale, float64(h.Sites)))
		}
	}
	if table == nil {
		p.declined = true
		return nil, finish
	}
	for current := range slices.Chunk(table, power(h.Symbols, window.Before+1)) {
		if p.flipped {
			slices.Reverse(current)
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table, finish
}

// mirroredWindow holds the window, and is its own image under a reflection of the group. That halves
// the lines to go over, and is worth one more site of two symbols.
func (h *halving) mirroredWindow(window backends.Window) (_ backends.Window, found bool) {
	reach := max(window.Before, window.After-1)
	wider, group := backends.Window{Mid: window.Mid, Before: reach, After: reach + 1}, h.Sublattices.Group()
	reflection := make([]int, h.Sites)
	for site := range reflection {
		reflection[site] = (2*window.Mid + h.Sites - site) % h.Sites
	}
	if wider.Low() < 0 || wider.High() > h.Sites || wider.Patterns(h.Symbols) > 2*window.Patterns(h.Symbols) ||
		!slices.ContainsFunc(group, func(g backends.Symmetry) bool {
			return slices.Equal(g.Sites, reflection) && slices.Equal(g.Symbols, group[0].Symbols)
		}) {
		return window, false
	}
	return wider, true
}

// countByRoot returns nil if it has lost digits.
func (p *lineProduct[T]) countByRoot(x []T, root *siteroot.Root, asked backends.Window) []float64 {
	h := p.halves
	window, mirrored := h.mirroredWindow(asked)
	b, release := p.newBatch(newBatchShape(h.halving, window, p.shape), root.Undoing(window), 1)
	defer release()
	if b == nil {
		return make([]float64, asked.Patterns(h.Symbols))
	}
	var mirror []int
	for _, site := range b.outside {
		if mirrored {
			mirror = append(mirror, slices.Index(b.outside, (2*window.Mid+h.Sites-site)%h.Sites))
		}
	}
	words, weights := h.leastWords(len(b.outside), mirror)
	tiles := h.tilesOf(x)
	for first := 0; first < len(words); first += h.Tile * h.parts {
		b.load(0, len(words)-first, func(lane, seen int) line[T] {
			return h.storedLine(tiles, b.secondWord(words[first+lane], seen), weights[first+lane])
		})
		b.contract()
	}

	sums, norms := b.totals()
	table, doubts := p.complete(sums, window, mirrored, asked), p.complete(root.Doubts(window, norms), window, mirrored, asked)
	if !siteroot.Trusted(table, doubts, kernels.Size[T]()) {
		return nil
	}
	return table
}

// leastWords lists one word of so many sites from each class that the relabellings join, and the mirror
// if there is one, which says where each site goes. A word's weight is the root of the size of its class.
func (h *halving) leastWords(sites int, mirror []int) (words []int, weights []float64) {
	relabellings, orders := h.Sublattices.Relabellings(), [][]int{nil}
	if mirror != nil {
		orders = append(orders, mirror)
	}
	images := len(relabellings) * len(orders)
	for word := range power(h.Symbols, sites) {
		least, fixed := true, 0
		for i := 0; least && i < images; i++ {
			image := respell(word, sites, relabellings[i/len(orders)], orders[i%len(orders)])
			if least = image >= word; image == word {
				fixed++
			}
		}
		if least {
			words, weights = append(words, word), append(weights, math.Sqrt(float64(images/fixed)))
		}
	}
	return words, weights
}

// respell relabels the symbols of a word, and moves its sites unless order is nil.
func respell(word, sites int, symbols, order []int) (image int) {
	for site, q := 0, len(symbols); site < sites; site, word = site+1, word/q {
		to := site
		if order != nil {
			to = order[site]
		}
		image += symbols[word%q] * power(q, to)
	}
	return image
}

// complete turns the sums over the least words into a table for the window that was asked for. The
// mirror image of a pattern has its two rows exchanged, and so its digits backwards.
func (p *lineProduct[T]) complete(sums []float64, window backends.Window, mirrored bool, asked backends.Window) []float64 {
	q, digits := p.rows.Symbols, window.Before+1+window.After
	table, orders := make([]float64, asked.Patterns(q)), [][]int{nil}
	if mirrored {
		orders = append(orders, make([]int, digits))
		for digit := range digits {
			orders[1][digit] = digits - 1 - digit
		}
	}
	below, unseen := power(q, window.Before), power(q, window.Before-asked.Before)
	for _, symbols := range p.halves.Sublattices.Relabellings() {
		for _, order := range orders {
			for pattern, sum := range sums {
				table[respell(pattern, digits, symbols, order)/unseen%len(table)] += sum * p.matrix[pattern/below/q%q][pattern/below%q]
			}
		}
	}
	return table
}
