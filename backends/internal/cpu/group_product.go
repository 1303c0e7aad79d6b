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
	srcSquare = m.sum((m.length+v.blockLength-1)/v.blockLength, func(worker, block int) float64 {
		return m.mixBlock(worker, dst, src, block*v.blockLength, &f)
	})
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
		columns := g.columns * max(1, min(v.spanLength, m.length/16)/(g.words*g.columns))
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

// mixBlock is the first pass on one block. The first group takes each tile from src as soon as that is updated.
func (m *kronecker[T]) mixBlock(worker int, dst, src []T, start int, f *fusion[T]) (srcSquare float64) {
	v := m.grouped
	t, _ := m.newTiler(worker, v.groups[0], 2)
	end := min(start+v.blockLength, m.length)
	for at := start; at < end; at += t.columns * t.words {
		count := min(t.columns*t.words, end-at)
		srcSquare += f.update(t.set, src, at, count)
		input := src[at:][:count]
		if m.before != nil {
			weighed := t.next().Data[:count]
			m.before.weigh(t.set, weighed, input, at, 1)
			input = weighed
		}
		if m.programs[0] == nil {
			copy(dst[at:], input)
		} else {
			t.mix(m.programs[0], dst[at:], input, count/t.words)
		}
	}
	for i, g := range v.groups[:v.blockGroups] {
		if i == 0 || m.programs[i] == nil {
			continue
		}
		t, _ = m.newTiler(worker, g, 2)
		for tile := range g.spans(g.columns, v.blockLength) {
			at, used := g.span(tile, g.columns, v.blockLength)
			t.mix(m.programs[i], dst[start+at:], dst[start+at:], used)
		}
	}
	return srcSquare
}
