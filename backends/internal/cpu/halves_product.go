package cpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// lineProduct applies one matrix on every site of a vector with sublattices, between two diagonals.
type lineProduct[T kernels.Float] struct {
	*space[T]
	// before is on the first half and after on the second. Without that, the stage is just the first diagonal.
	before, after *lineDiagonal[T]
	matrix        [][]float64 // by symbol before and symbol after
	mixer         mixer[T]
	// flipped is set if the matrix has given up an exchange of its two symbols, which changes no vector.
	flipped bool
	// declined is set once the fast way to a pair table has been found wanting.
	declined bool
}

// compileHalves makes a stage of each Kronecker product, with the diagonals around it.
func (s *space[T]) compileHalves(operator backends.Operator) (stages []stage[T], err error) {
	for _, part := range sandwiches(operator) {
		p := &lineProduct[T]{space: s}
		if p.before, err = s.halves.newDiagonal(part.before, 0); err != nil {
			return nil, err
		}
		if kronecker := part.matrices; len(kronecker) == s.rows.Sites {
			if p.after, err = s.halves.newDiagonal(part.after, 1); err != nil {
				return nil, err
			}
			p.matrix = kronecker[0].Weights(s.rows.Symbols)
		} else if kronecker != nil {
			return nil, fmt.Errorf("%w: a matrix on sites %v needs whole vectors", errors.ErrUnsupported, kronecker[0].Sites)
		}
		if p.flipped = p.matrix != nil && s.rows.UsesFlip() && p.matrix[0][0] < p.matrix[0][1]; p.flipped {
			slices.Reverse(p.matrix)
		}
		stages = append(stages, p.with(p.before, p.matrix, p.after))
	}
	return stages, nil
}

// with is a like stage with other parts.
func (p lineProduct[T]) with(before *lineDiagonal[T], matrix [][]float64, after *lineDiagonal[T]) *lineProduct[T] {
	p.before, p.matrix, p.after = before, matrix, after
	p.mixer = newMixer(&p.halves.line, p.sets[0], slices.Repeat([][][]float64{matrix}, p.halves.halfSites))
	return &p
}

func (p *lineProduct[T]) apply(dst, src []T, gain float64) { p.multiply(dst, src, gain, fusion[T]{}) }

func (p *lineProduct[T]) multiply(dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64) {
	if p.others != nil {
		return p.others.multiplyHalves(p, dst, src, gain, f)
	}
	firstGain := 1.0
	if p.after == nil {
		firstGain = gain
	}
	srcSquare = p.mixFirstHalves(0, p.halves.Tiles(1), dst, src, firstGain, &f)
	if !f.wantDot {
		src = nil
	}
	if p.after != nil {
		srcDotDst = p.mixSecondHalves(0, p.halves.Tiles(0), dst, src, gain)
	}
	return srcSquare, srcDotDst
}

// mixFirstHalves is the first pass, on so many tiles of lines from the first. Where threads outnumber those,
// each tile gets a bench for its lines, and all threads share each step on all of them.
func (p *lineProduct[T]) mixFirstHalves(first, count int, dst, src []T, gain float64, f *fusion[T]) (srcSquare float64) {
	h, tiles := p.halves, p.halves.Tiles(0)
	if p.threads <= count {
		return p.sum(count, func(worker, i int) float64 { return p.mixFirstHalf(worker, first+i, dst, src, gain, f) })
	}
	srcSquare = p.sumInParts(count, tiles, func(worker, i, tile int) float64 {
		return p.scatterFirst(worker, h.benchLines(i), first+i, tile, src, f)
	})
	p.mixer.mixAll(p.space, count, h.benchLines, false, func(worker, i int) blockHooks[T] {
		return blockHooks[T]{before: p.before.weigher(p.sets[worker], &h.benches[worker], first+i, gain)}
	})
	p.each(count*tiles, maxTasks, func(worker, _, unit int) {
		p.gatherFirst(worker, h.benchLines(unit/tiles), first+unit/tiles, unit%tiles, dst)
	})
	return srcSquare
}

// mixSecondHalves is the second pass, and is shared likewise.
func (p *lineProduct[T]) mixSecondHalves(first, count int, x, partner []T, gain float64) (dot float64) {
	h, tiles := p.halves, p.halves.Tiles(1)
	if p.threads <= count {
		return p.sum(count, func(worker, i int) float64 { return p.mixSecondHalf(worker, first+i, x, partner, gain) })
	}
	p.each(count*tiles, maxTasks, func(worker, _, unit int) {
		p.scatterSecond(worker, h.benchLines(unit/tiles), first+unit/tiles, unit%tiles, x)
	})
	p.mixer.mixAll(p.space, count, h.benchLines, true, func(worker, i int) blockHooks[T] {
		return blockHooks[T]{after: p.after.weigher(p.sets[worker], &h.benches[worker], first+i, gain)}
	})
	return p.sumInParts(count, tiles, func(worker, i, tile int) float64 {
		return p.gatherSecond(worker, h.benchLines(i), first+i, tile, x, partner)
	})
}

func (h *halves[T]) benchLines(bench int) []T { return h.benches[bench].lines }

// scatterRuns takes a tile, which has a run for each line of the first half, into the order of the map.
func (h *halves[T]) scatterRuns(set kernels.Set[T], b *bench[T], dst, runs []T, m kernels.CellMap, tile int, shares []T) {
	run := h.runLength()
	set.Transpose(kernels.Tile[T]{Data: b.transposed, Stride: h.Tile}, kernels.Tile[T]{Data: runs, Stride: run}, h.Tile, run)
	set.Scatter(dst, b.transposed, m.Part(tile*run, run), shares[tile*h.Tile:][:h.Tile])
}

// mixFirstHalf takes one tile of lines.
func (p *lineProduct[T]) mixFirstHalf(worker, lines int, dst, src []T, gain float64, f *fusion[T]) (srcSquare float64) {
	set, b := p.sets[worker], &p.halves.benches[worker]
	for tile := range p.halves.Tiles(0) {
		srcSquare += p.scatterFirst(worker, b.lines, lines, tile, src, f)
	}
	p.mixer.mix(set, b.lines, blockHooks[T]{before: p.before.weigher(set, b, lines, gain)})
	for tile := range p.halves.Tiles(0) {
		p.gatherFirst(worker, b.lines, lines, tile, dst)
	}
	return srcSquare
}

// scatterFirst updates a tile of src just before it reads it.
func (p *lineProduct[T]) scatterFirst(worker int, cells []T, lines, tile int, src []T, f *fusion[T]) (srcSquare float64) {
	h, set, start := p.halves, p.sets[worker], p.halves.tileStart(tile, lines)
	srcSquare = f.update(set, src, start, h.tileLength())
	h.scatterRuns(set, &h.benches[worker], cells, src[start:], h.maps[0], tile, p.before.shares)
	return srcSquare
}

func (p *lineProduct[T]) gatherFirst(worker int, cells []T, lines, tile int, dst []T) {
	h, set := p.halves, p.sets[worker]
	transposed, run := h.benches[worker].transposed, h.runLength()
	set.Gather(transposed, cells, h.maps[0].Part(tile*run, run), h.shares[0][tile*h.Tile:][:h.Tile])
	set.Transpose(kernels.Tile[T]{Data: dst[h.tileStart(tile, lines):], Stride: run}, kernels.Tile[T]{Data: transposed, Stride: h.Tile}, run, h.Tile)
}

// mixSecondHalf takes one tile of lines, in place. It returns their dot product with the partner, if there is one.
func (p *lineProduct[T]) mixSecondHalf(worker, lines int, x, partner []T, gain float64) (dot float64) {
	set, b := p.sets[worker], &p.halves.benches[worker]
	for tile := range p.halves.Tiles(1) {
		p.scatterSecond(worker, b.lines, lines, tile, x)
	}
	p.mixer.mix(set, b.lines, blockHooks[T]{after: p.after.weigher(set, b, lines, gain)})
	for tile := range p.halves.Tiles(1) {
		dot += p.gatherSecond(worker, b.lines, lines, tile, x, partner)
	}
	return dot
}

// runsOf visits the runs that a tile along the second half has of the lines. It names a later one too, since
// they lie too far apart for the processor to prefetch them itself.
func (h *halving) runsOf(lines, tile int, visit func(orbit, start, later int)) {
	const runsAhead = 2
	run, orbits := h.runLength(), h.Sublattices.OrbitCount(1)
	start, next := h.tileStart(lines, tile), h.tileStart(lines, min(tile+1, h.Tiles(1)-1))
	for i := range min(h.Tile, orbits-tile*h.Tile) {
		later := start + (i+runsAhead)*run
		if i+runsAhead >= h.Tile {
			later = next + (i+runsAhead-h.Tile)*run
		}
		visit(tile*h.Tile+i, start+i*run, later)
	}
}

func (p *lineProduct[T]) scatterSecond(worker int, cells []T, lines, tile int, x []T) {
	h, set := p.halves, p.sets[worker]
	h.runsOf(lines, tile, func(orbit, start, later int) {
		set.Prefetch(x[later:][:h.runLength()])
		set.Scatter(cells, x[start:], h.maps[1].Part(orbit*h.symmetries, h.symmetries), h.shares[1][orbit:][:1])
	})
}

func (p *lineProduct[T]) gatherSecond(worker int, cells []T, lines, tile int, x, partner []T) (dot float64) {
	h, set, run := p.halves, p.sets[worker], p.halves.runLength()
	h.runsOf(lines, tile, func(orbit, start, later int) {
		if set.Prefetch(x[later:][:run]); partner != nil {
			set.Prefetch(partner[later:][:run])
		}
		set.Gather(x[start:][:run], cells, h.maps[1].Part(orbit*h.symmetries, h.symmetries), p.after.shares[orbit:][:1])
		if partner != nil {
			dot += set.Dot(x[start:][:run], partner[start:])
		}
	})
	return dot
}
