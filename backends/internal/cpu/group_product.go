package cpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// kronecker applies a matrix on each of some sites of a grouped vector, between two diagonals.
type kronecker[T kernels.Float] struct {
	*space[T]
	weights       [][][]float64 // by site, symbol before and symbol after; nil where there is no matrix
	programs      []program[T]  // by group; empty for one without a matrix
	before, after *diagonal[T]  // may be nil
	upperPrograms []program[T]  // for the groups that reach other parts, once they are needed
}

func (s *space[T]) newKronecker(run backends.Operator) *kronecker[T] {
	weights := make([][][]float64, s.rows.Sites)
	for _, gate := range run {
		weights[gate.Sites[0]] = gate.Weights(s.rows.Symbols)
	}
	return s.kroneckerOf(weights)
}

func (s *space[T]) kroneckerOf(weights [][][]float64) *kronecker[T] {
	m := &kronecker[T]{space: s, weights: weights, programs: make([]program[T], len(s.grouped.groups))}
	for i, g := range s.grouped.groups {
		if slices.ContainsFunc(weights[g.first:][:g.sites], func(w [][]float64) bool { return w != nil }) {
			m.programs[i] = newProgram[T](s.grouped, g, 0, g.sites, weights)
		}
	}
	return m
}

// absorbDiagonals makes one stage of a grouped D·K·D.
func absorbDiagonals[T kernels.Float](stages []stage[T]) []stage[T] {
	if len(stages) != 3 {
		return stages
	}
	before, _ := stages[0].(*diagonal[T])
	m, _ := stages[1].(*kronecker[T])
	after, _ := stages[2].(*diagonal[T])
	if before == nil || m == nil || after == nil {
		return stages
	}
	m.before, m.after = before, after
	return stages[1:2]
}

func (m *kronecker[T]) apply(dst, src []T, gain float64) { m.multiply(dst, src, gain, fusion[T]{}) }

// multiply makes one pass over memory for the groups within a block, and one for each of the others.
func (m *kronecker[T]) multiply(dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64) {
	v := m.grouped
	srcSquare = m.mixBlocks(dst, src, &f)
	if m.others != nil {
		m.others.mixUpperGroups(m, dst)
	}
	// finish weighs a run of the result, and returns its part of the dot product.
	finish := func(set kernels.Set[T], start, count int) float64 {
		result := dst[start:][:count]
		if m.after != nil {
			m.after.weigh(set, result, result, start, gain)
		} else if gain != 1 {
			set.Scale(result, T(gain))
		}
		if !f.wantDot {
			return 0
		}
		return set.Dot(result, src[start:])
	}
	if len(v.groups) == 1 {
		return srcSquare, m.sum(1, func(worker, _ int) float64 { return finish(m.sets[worker], 0, m.length) })
	}
	for i := v.blockGroups; i < len(v.groups); i++ {
		g, last := v.groups[i], i == len(v.groups)-1
		columns := g.columns * max(1, min(v.spanLength, m.length/16, taskLength(m.length, v.numberBytes))/(g.words*g.columns))
		srcDotDst = m.sum(g.spans(columns, m.length), func(worker, span int) (sum float64) {
			t, _ := m.newTiler(worker, g, 2)
			start, used := g.span(span, columns, m.length)
			for column := 0; column < used && m.programs[i] != nil; column += g.columns {
				at := start + column
				t.mix(m.programs[i], dst[at:], dst[at:], min(g.columns, used-column))
			}
			for row := 0; last && row < g.words; row++ {
				if f.wantDot && row+1 < g.words {
					t.set.Prefetch(src[start+(row+1)*g.stride:][:used])
				}
				sum += finish(t.set, start+row*g.stride, used)
			}
			return sum
		})
	}
	return srcSquare, srcDotDst
}

// mixBlocks is the first pass. Where threads outnumber the blocks, they share the tiles of one group after the other.
func (m *kronecker[T]) mixBlocks(dst, src []T, f *fusion[T]) (srcSquare float64) {
	v := m.grouped
	blocks, tileLength := (m.length+v.blockLength-1)/v.blockLength, v.groups[0].columns*v.groups[0].words
	firstTiles := (v.blockLength + tileLength - 1) / tileLength
	mixFirst := func(worker, block, tile int) float64 {
		start := block*v.blockLength + tile*tileLength
		return m.mixFirstGroup(worker, dst, src, start, min(start+tileLength, (block+1)*v.blockLength, m.length), f)
	}
	mixLater := func(worker, group, block, tile int) {
		t, _ := m.newTiler(worker, v.groups[group], 2)
		at, used := t.span(tile, t.columns, v.blockLength)
		if x := dst[block*v.blockLength+at:]; m.programs[group] != nil {
			t.mix(m.programs[group], x, x, used)
		}
	}
	if m.threads <= blocks {
		return m.sum(blocks, func(worker, block int) (square float64) {
			for tile := range firstTiles {
				square += mixFirst(worker, block, tile)
			}
			for group := 1; group < v.blockGroups; group++ {
				for tile := range v.groups[group].spans(v.groups[group].columns, v.blockLength) {
					mixLater(worker, group, block, tile)
				}
			}
			return square
		})
	}
	srcSquare = m.sumInParts(blocks, firstTiles, mixFirst)
	for group := 1; group < v.blockGroups; group++ {
		tiles := v.groups[group].spans(v.groups[group].columns, v.blockLength)
		m.each(blocks*tiles, maxTasks, func(worker, _, unit int) { mixLater(worker, group, unit/tiles, unit%tiles) })
	}
	return srcSquare
}

// mixFirstGroup takes one tile from src as soon as that is updated.
func (m *kronecker[T]) mixFirstGroup(worker int, dst, src []T, start, end int, f *fusion[T]) (srcSquare float64) {
	t, _ := m.newTiler(worker, m.grouped.groups[0], 2)
	srcSquare = f.update(t.set, src, start, end-start)
	input := src[start:end]
	if m.before != nil {
		weighed := t.next().Data[:len(input)]
		m.before.weigh(t.set, weighed, input, start, 1)
		input = weighed
	}
	if m.programs[0] == nil {
		copy(dst[start:], input)
	} else {
		t.mix(m.programs[0], dst[start:], input, len(input)/t.words)
	}
	return srcSquare
}
