package cpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/siteroot"
	"github.com/merw-bench/merw/kernels"
)

// The slow way to a pair table subtracts nothing. It fixes a word on the top sites of the second half,
// and sums all lines into a slab that has just the inner sites and those of the window. So it reads every
// row once for each slab, and the more room there is, the fewer those are.

// slabShape has an array of runs for each tile of the first half.
type slabShape struct {
	array
	innerSites, topSites int
}

// newSlabShape is the largest whose arrays have at most so many cells, or else the one without inner sites.
func (s *batchShape) newSlabShape(cells int) slabShape {
	for inner := len(s.outside); ; inner-- {
		if a := newArray(s.Symbols, inner+len(s.seen), s.symmetries, s.kernel); inner == 0 || a.cells <= cells {
			return slabShape{a, inner, len(s.outside) - inner}
		}
	}
}

// ownSlab is the one that is taken where spare vectors hold no larger.
func (s *batchShape) ownSlab() slabShape {
	const leastCells = 1 << 20 / kernels.CellBytes
	return s.newSlabShape(max(leastCells, int(s.Length())/s.Tile/4) / s.Tiles(0))
}

// slabTiles is the most tiles of the first half whose slabs one space sums.
func (s *batchShape) slabTiles() int { return (s.Tiles(0) + s.parts - 1) / s.parts }

// spareSlab is the one that so many vectors hold, unless they are no use.
func (s *batchShape) spareSlab(vectors int) (_ slabShape, fits bool) {
	if vectors < 1 {
		return slabShape{}, false
	}
	cells := s.Tiles(1) / s.parts * s.Tiles(0) * s.runLength() / ((s.slabTiles() + vectors - 1) / vectors)
	slab := s.newSlabShape(cells)
	return slab, slab.cells <= cells && slab.innerSites >= s.ownSlab().innerSites
}

// countBySlabs takes D·x.
func (p *lineProduct[T]) countBySlabs(x []T, spares [][]T, window backends.Window) []float64 {
	h := p.halves
	shape := newBatchShape(h.halving, window, p.shape)
	b, release := p.newBatch(shape, [2][][][]float64{siteroot.WindowMatrices(window, p.matrix, nil, nil), siteroot.WindowMatrices(window, nil, nil, p.matrix)}, 2)
	defer release()
	slab, fits := shape.spareSlab(len(spares))
	if !fits {
		slab = shape.ownSlab()
		room, release := borrow[T](p.space, slab.cells*shape.slabTiles()*kernels.CellBytes)
		defer release()
		spares = [][]T{room}
	}
	if p.err != nil {
		return make([]float64, shape.patterns)
	}
	sums, tiles, innerWords := make([][]T, h.Tiles(0)), h.tilesOf(x), power(h.Symbols, slab.innerSites)
	for tile := range h.slabEnd - h.slabFirst {
		sums[h.slabFirst+tile] = spares[tile%len(spares)][tile/len(spares)*slab.cells*h.Tile:][:slab.cells*h.Tile]
	}
	onHidden := newMixer(&shape.hidden, p.sets[0], slices.Repeat([][][]float64{p.matrix}, shape.hiddenSites))

	tops, weights := h.leastWords(slab.topSites, nil)
	for i, top := range tops {
		if p.others != nil {
			p.others.sumSlab(p, &shape, slab, sums, x, top)
		} else {
			p.sumSlab(&shape, slab, sums, tiles, top)
		}
		for first := 0; first < innerWords; first += h.Tile * h.parts {
			b.load(0, innerWords-first, func(lane, seen int) line[T] {
				return line[T]{tiles: sums, offset: slab.place(seen*innerWords+first+lane) * h.Tile, weight: T(weights[i]), inSlab: true}
			})
			onHidden.mixAll(p.space, shape.tile.words(), func(word int) []T { return b.row(0, word) }, false, nil)
			b.load(1, innerWords-first, func(lane, seen int) line[T] {
				return h.storedLine(tiles, shape.secondWord(top*innerWords+first+lane, seen), weights[i])
			})
			b.contract()
		}
	}
	table, _ := b.totals()
	return p.complete(table, window, false, window)
}

// sumSlab applies K on the sites of the second half outside the window, and keeps the lines that have
// this word on the top ones.
func (p *lineProduct[T]) sumSlab(shape *batchShape, slab slabShape, sums, tiles [][]T, top int) {
	type term struct {
		from, to int
		moves    kernels.CellMap
		weight   [1]T
	}
	h, q, undo := p.halves, p.rows.Symbols, p.halves.quotientMap()
	innerWords, terms := power(q, slab.innerSites), make([]term, 0, power(q, h.halfSites))
	weights := slices.Repeat([]float64{1}, power(q, slab.topSites))
	for from := range weights {
		for site := range slab.topSites {
			weights[from] *= p.matrix[from/power(q, site)%q][top/power(q, site)%q]
		}
	}
	for word := range slab.words() {
		for from, weight := range weights {
			l := h.storedLine(tiles, shape.secondWord(from*innerWords+word%innerWords, word/innerWords), weight)
			inverse := int(h.Sublattices.Quotients()[l.symmetry*h.symmetries])
			terms = append(terms, term{l.offset, slab.place(word) * h.Tile, undo.Part(inverse*h.symmetries, h.symmetries), [1]T{l.weight}})
		}
	}
	onInner := newMixer(&slab.array, p.sets[0], slices.Concat(slices.Repeat([][][]float64{p.matrix}, slab.innerSites), make([][][]float64, len(shape.seen))))
	// The terms of a word follow one another, and no other word adds to its run.
	pieces := min(slab.words(), (2*p.threads+len(tiles)-1)/max(1, len(tiles)))
	p.each(len(tiles)*pieces, maxTasks, func(worker, _, unit int) {
		tile, first, end := unit/pieces, unit%pieces*slab.words()/pieces, (unit%pieces+1)*slab.words()/pieces
		if own := sums[tile][slab.place(first)*h.Tile:]; end == slab.words() {
			clear(own)
		} else {
			clear(own[:(slab.place(end)-slab.place(first))*h.Tile])
		}
		for i := first * len(weights); i < end*len(weights); i++ {
			t := &terms[i]
			p.sets[worker].Scatter(sums[tile][t.to:], tiles[tile][t.from:], t.moves, t.weight[:])
		}
	})
	onInner.mixAll(p.space, len(tiles), func(tile int) []T { return sums[tile] }, false, nil)
}
