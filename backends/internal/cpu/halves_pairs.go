package cpu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// No symmetry keeps a window in place, so a pair table goes over all rows, a batch of lines at a time.
// The difficulty is K on the sites of the second half outside the window, which joins all lines.
//
// The fast way applies the root of K on every site, which keeps the symmetries, and undoes it within the
// window. Sites outside then join a line only with itself. Undoing subtracts, so it bounds what that lost.
//
// The slow way subtracts nothing. It fixes the top sites of the second half, and sums all lines into a
// slab that has just the others. So it reads every row once for each slab.

func (p *lineProduct[T]) pairs(x, spare []T, window backends.Window) (table []float64, finish func(gain float64)) {
	h, root := p.halves, newSiteRoot(p.matrix)
	noneBefore, _ := h.newDiagonal(nil, 0)
	shape := newBatchShape(h.halving, window, p.shape)
	if root == nil || p.rootFailed {
		p.with(p.before, nil, nil).apply(x, x, 1)
		return p.finishTable(p.countSlowly(shape, x, spare), window), func(gain float64) { p.with(noneBefore, p.matrix, p.after).apply(x, x, gain) }
	}
	noneAfter, _ := h.newDiagonal(nil, 1)
	p.with(p.before, root.root, noneAfter).apply(x, x, 1)
	table, p.rootFailed = p.countByRoot(shape, x, root)
	finish = func(gain float64) {
		p.with(noneBefore, root.root, p.after).apply(x, x, gain*math.Pow(root.scale, float64(h.Sites)))
	}
	if p.rootFailed {
		return nil, finish
	}
	return p.finishTable(table, window), finish
}

// windowMatrices lists what the sites below the middle one get, what that gets, and what those above do.
func windowMatrices(window backends.Window, below, middle, above [][]float64) [][][]float64 {
	return slices.Concat(slices.Repeat([][][]float64{below}, window.Before), [][][]float64{middle}, slices.Repeat([][][]float64{above}, window.After-1))
}

func (p *lineProduct[T]) countByRoot(shape batchShape, x []T, root *siteRoot) (table []float64, lostDigits bool) {
	matrices := [2][][][]float64{
		windowMatrices(shape.window, root.root, root.inverse, root.inverse), windowMatrices(shape.window, root.inverse, root.inverse, root.root),
	}
	b, free := p.newBatch(shape, matrices, 1)
	defer free()
	if b == nil {
		return make([]float64, shape.patterns), false
	}
	words, weights := p.halves.leastWords(len(shape.outside))
	for first := 0; first < len(words); first += p.halves.Tile {
		b.load(0, len(words)-first, func(lane, seen int) line[T] {
			return p.halves.storedLine(x, shape.secondWord(words[first+lane], seen), weights[first+lane])
		})
		b.contract()
	}

	// By Cauchy and Schwarz, a sum is off by the rounding of one side times the norm of the other.
	mostLost := 1e5
	if kernels.Size[T]() == 4 {
		mostLost = 1e3
	}
	table, norms := b.totals()
	previous, current := bound(norms[0], matrices[0]), bound(norms[0], matrices[1])
	for pattern, sum := range table {
		u, v := shape.rowsOf(pattern)
		lostDigits = lostDigits || !(previous[u]*norms[2][v]+norms[1][u]*current[v] < mostLost*sum)
	}
	return table, lostDigits
}

func (p *lineProduct[T]) countSlowly(shape batchShape, x, spare []T) []float64 {
	h, q := p.halves, p.rows.Symbols
	b, free := p.newBatch(shape, [2][][][]float64{windowMatrices(shape.window, p.matrix, nil, nil), windowMatrices(shape.window, nil, nil, p.matrix)}, 2)
	defer free()
	if own := shape.slabCells() * h.Tile; &spare[0] == &x[0] || len(spare) < own {
		region, release := p.borrow(own * kernels.Size[T]())
		defer release()
		spare = region
	}
	if b == nil || spare == nil {
		return make([]float64, shape.patterns)
	}
	slab, inner := shape.newSlab(len(spare) / h.Tile)
	innerWords, topSites := power(q, inner), len(shape.outside)-inner
	inSlab := newMixer(&slab, p.sets[0], slices.Concat(slices.Repeat([][][]float64{p.matrix}, inner), make([][][]float64, shape.seenSites)))
	inLine := newMixer(&shape.hidden, p.sets[0], slices.Repeat([][][]float64{p.matrix}, shape.hiddenSites))

	tops, weights := h.leastWords(topSites)
	for i, top := range tops {
		p.sumSlab(shape, inSlab, spare, x, top, topSites)
		for first := 0; first < innerWords; first += h.Tile {
			b.load(0, innerWords-first, func(lane, seen int) line[T] {
				return line[T]{spare[slab.place(seen*innerWords+first+lane)*h.Tile:], slab.cells * h.Tile, 0, T(weights[i])}
			})
			b.load(1, innerWords-first, func(lane, seen int) line[T] {
				return h.storedLine(x, shape.secondWord(top*innerWords+first+lane, seen), weights[i])
			})
			p.each(shape.tile.words(), maxTasks, func(worker, _, word int) { inLine.mix(p.sets[worker], b.row(0, word), blockHooks[T]{}) })
			b.contract()
		}
	}
	table, _ := b.totals()
	return table
}

// sumSlab applies K on the sites of the second half outside the window, and keeps the lines that have
// this word on the top ones. A slab has an array of runs for each tile of the first half.
func (p *lineProduct[T]) sumSlab(shape batchShape, inSlab mixer[T], slab, x []T, top, topSites int) {
	h, q := p.halves, p.rows.Symbols
	innerWords, tops := power(q, len(shape.outside)-topSites), power(q, topSites)
	sources, places := make([]int32, 0, inSlab.words()*tops), make([]int, inSlab.words())
	weights := slices.Repeat([]float64{1}, tops)
	for from := range weights {
		for site := range topSites {
			weights[from] *= p.matrix[from/power(q, site)%q][top/power(q, site)%q]
		}
	}
	for word := range places {
		places[word] = inSlab.place(word) * h.Tile
		for from := range tops {
			sources = append(sources, int32(shape.secondWord(from*innerWords+word%innerWords, word/innerWords)))
		}
	}
	undo := h.quotientMap()
	p.each(h.Tiles(0), maxTasks, func(worker, _, tile int) {
		set, sums, weight := p.sets[worker], slab[tile*inSlab.cells*h.Tile:][:inSlab.cells*h.Tile], h.benches[worker].low[:1]
		clear(sums)
		for i, word := range sources {
			if l := h.storedLine(x, int(word), weights[i%tops]); l.weight != 0 {
				weight[0] = l.weight
				inverse := int(h.Sublattices.Quotients()[l.symmetry*h.symmetries])
				set.Scatter(sums[places[i/tops]:], l.runs[tile*l.stride:], undo.Part(inverse*h.symmetries, h.symmetries), weight)
			}
		}
		inSlab.mix(set, sums, blockHooks[T]{})
	})
}

// leastWords lists one word of so many sites from each class that the relabellings join, with the root
// of the size of its class. A pair table needs only those, and finishTable adds the rest.
func (h *halving) leastWords(sites int) (words []int, weights []float64) {
	relabellings := h.Sublattices.Relabellings()
	for word := range power(h.Symbols, sites) {
		least, fixed := true, 0
		for i := 0; least && i < len(relabellings); i++ {
			image := relabel(word, sites, relabellings[i])
			if least = image >= word; image == word {
				fixed++
			}
		}
		if least {
			words, weights = append(words, word), append(weights, math.Sqrt(float64(len(relabellings)/fixed)))
		}
	}
	return words, weights
}

func relabel(word, sites int, symbols []int) (image int) {
	for unit := 1; sites > 0; sites, word, unit = sites-1, word/len(symbols), unit*len(symbols) {
		image += symbols[word%len(symbols)] * unit
	}
	return image
}

// finishTable adds what the relabellings make of the sums, and the matrix of the middle site.
func (p *lineProduct[T]) finishTable(sums []float64, window backends.Window) []float64 {
	q, table := p.rows.Symbols, make([]float64, len(sums))
	below := power(q, window.Before)
	for _, symbols := range p.halves.Sublattices.Relabellings() {
		for pattern, sum := range sums {
			table[relabel(pattern, window.Before+1+window.After, symbols)] += sum * p.matrix[pattern/below/q%q][pattern/below%q]
		}
	}
	for current := range slices.Chunk(table, below*q) {
		if p.flipped {
			slices.Reverse(current)
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}
