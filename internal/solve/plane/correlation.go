package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/observe"
)

// line carries a half plane from site to site in one direction. A half plane is a matrix for each symbol.
type line struct {
	*arithmetic
	*environment
	along direction
	// plain is the half plane of each sublattice with nothing inserted, with norm 1, and growth what a step
	// from there multiplies it by.
	plain  [][]matrix
	growth []float64
}

func dot(x, y []matrix) (sum float64) {
	for a := range x {
		sum += x[a].dot(y[a])
	}
	return sum
}

func scale(factor float64, x []matrix) {
	for _, block := range x {
		block.set(factor, block)
	}
}

func (c *arithmetic) newLine(e *environment, along direction) *line {
	l := &line{arithmetic: c, environment: e, along: along}
	for p := range e.states {
		half := c.halfPlanes(e, along, p)
		scale(1/math.Sqrt(dot(half, half)), half)
		l.plain = append(l.plain, half)
	}
	for p, half := range l.plain {
		l.growth = append(l.growth, dot(l.carry(half, p), l.plain[p^e.cell[along]]))
	}
	return l
}

func (l *line) carry(x []matrix, p int) (moved []matrix) {
	edge := l.edges[l.along][p]
	half := newMatrix(edge.Rows, edge.Cols)
	var first, second []product
	for a, rows := range l.states[p] {
		first = append(first, product{dst: half.rows(rows), a: x[a], b: edge.rows(rows)})
	}
	for b, columns := range l.states[p^l.cell[l.along]] {
		moved = append(moved, newMatrix(columns.size(), columns.size()))
		second = append(second, product{dst: moved[b], a: edge.columns(columns), b: half.columns(columns), transposed: true})
	}
	l.multiply(first...)
	l.multiply(second...)
	return moved
}

// deflate takes the plain half plane out of x, and returns how much of it there was. What is left is no
// difference of large numbers, and stays accurate as it decays.
func (l *line) deflate(x []matrix, p int) (overlap float64) {
	overlap = dot(x, l.plain[p])
	for a, block := range x {
		block.add(-overlap, l.plain[p][a])
	}
	return overlap
}

// fluctuation inserts a value of the site's symbol, less its mean.
func (l *line) fluctuation(values []float64, p int) (x []matrix, mean float64) {
	for a, block := range l.plain[p] {
		x = append(x, block.clone())
		x[a].set(values[a], block)
	}
	return x, l.deflate(x, p) + l.deflate(x, p)
}

// next moves a fluctuation one site on.
func (l *line) next(x []matrix, p int) ([]matrix, int) {
	x = l.carry(x, p)
	scale(1/l.growth[p], x)
	p ^= l.cell[l.along]
	l.deflate(x, p)
	return x, p
}

// correlations are those of the mixture, from distance 0 on.
func (s *solver) correlations(l *level, along direction, distance int) ([]observe.Correlation, error) {
	line, mixed := s.newLine(l.environment, along), l.magnetization(s.symmetry, s.Strip.Values)
	connected, images := make([]float64, distance+1), s.symmetry.images(l.sites)
	for _, image := range images {
		ends, offsets := make([][]matrix, len(l.states)), make([]float64, len(l.states))
		for p := range ends {
			ends[p], offsets[p] = line.fluctuation(image.carry(s.Strip.Values), p)
		}
		if floats.AddConst(-mixed, offsets); l.order(s.symmetry) < leastOrder {
			clear(offsets)
		}
		for first, x := range ends {
			for apart, p := 0, first; apart <= distance; apart++ {
				if err := s.poll(); err != nil {
					return nil, err
				}
				connected[apart] += (dot(x, ends[p]) + offsets[first]*offsets[p]) / float64(len(images)*len(ends))
				x, p = line.next(x, p)
			}
		}
	}
	correlations := make([]observe.Correlation, len(connected))
	for apart, value := range connected {
		correlations[apart] = observe.Correlation{Product: value + mixed*mixed, Connected: value}
	}
	return correlations, nil
}
