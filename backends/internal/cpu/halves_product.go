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
	srcSquare = p.sum(p.halves.Tiles(1), func(worker, lines int) float64 { return p.mixFirstHalf(worker, lines, dst, src, firstGain, &f) })
	if !f.wantDot {
		src = nil
	}
	if p.after != nil {
		srcDotDst = p.sum(p.halves.Tiles(0), func(worker, lines int) float64 { return p.mixSecondHalf(worker, lines, dst, src, gain) })
	}
	return srcSquare, srcDotDst
}

// scatterRuns takes a tile, which has a run for each line of the first half, into the order of the map.
func (h *halves[T]) scatterRuns(set kernels.Set[T], b *bench[T], dst, runs []T, m kernels.CellMap, tile int, shares []T) {
	run := h.runLength()
	set.Transpose(kernels.Tile[T]{Data: b.transposed, Stride: h.Tile}, kernels.Tile[T]{Data: runs, Stride: run}, h.Tile, run)
	set.Scatter(dst, b.transposed, m.Part(tile*run, run), shares[tile*h.Tile:][:h.Tile])
}

// mixFirstHalf takes one tile of lines. It updates each tile of src just before it reads it.
func (p *lineProduct[T]) mixFirstHalf(worker, lines int, dst, src []T, gain float64, f *fusion[T]) (srcSquare float64) {
	h, set := p.halves, p.sets[worker]
	b, run := &h.benches[worker], h.runLength()
	for tile := range h.Tiles(0) {
		start := h.tileStart(tile, lines)
		srcSquare += f.update(set, src, start, h.tileLength())
		h.scatterRuns(set, b, b.lines, src[start:], h.maps[0], tile, p.before.shares)
	}
	p.mixer.mix(set, b.lines, blockHooks[T]{before: p.before.weigher(set, b, lines, gain)})
	for tile := range h.Tiles(0) {
		set.Gather(b.transposed, b.lines, h.maps[0].Part(tile*run, run), h.shares[0][tile*h.Tile:][:h.Tile])
		set.Transpose(kernels.Tile[T]{Data: dst[h.tileStart(tile, lines):], Stride: run}, kernels.Tile[T]{Data: b.transposed, Stride: h.Tile}, run, h.Tile)
	}
	return srcSquare
}

// mixSecondHalf takes one tile of lines, in place. It returns their dot product with the partner, if there is one.
func (p *lineProduct[T]) mixSecondHalf(worker, lines int, x, partner []T, gain float64) (dot float64) {
	const runsAhead = 2 // they lie too far apart for the processor to prefetch them itself
	h, set := p.halves, p.sets[worker]
	b, run, orbits := &h.benches[worker], h.runLength(), h.Sublattices.OrbitCount(1)
	starts := b.starts[:0]
	for orbit := range orbits + runsAhead {
		starts = append(starts, h.runStart(lines, min(orbit, orbits-1)))
	}
	b.starts = starts
	for orbit := range orbits {
		set.Prefetch(x[starts[orbit+runsAhead]:][:run])
		set.Scatter(b.lines, x[starts[orbit]:], h.maps[1].Part(orbit*h.symmetries, h.symmetries), h.shares[1][orbit:][:1])
	}
	p.mixer.mix(set, b.lines, blockHooks[T]{after: p.after.weigher(set, b, lines, gain)})
	for orbit := range orbits {
		result, later := x[starts[orbit]:][:run], starts[orbit+runsAhead]
		if set.Prefetch(x[later:][:run]); partner != nil {
			set.Prefetch(partner[later:][:run])
		}
		set.Gather(result, b.lines, h.maps[1].Part(orbit*h.symmetries, h.symmetries), p.after.shares[orbit:][:1])
		if partner != nil {
			dot += set.Dot(result, partner[starts[orbit]:])
		}
	}
	return dot
}
