package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/observe"
)

// line carries a half plane from site to site in one direction. A half plane is a matrix for each label.
type line struct {
	*arithmetic
	*environment
	along direction
	// plain is the half plane on either side of each sublattice with nothing inserted, scaled so that the two
	// multiply to 1, and growth what a step from there multiplies the one behind by.
	plain  [][2][]matrix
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
	for p := range e.sublattices() {
		halves := c.halfPlanes(e, along, p)
		if scale(1/math.Sqrt(dot(halves[behind], halves[behind])), halves[behind]); !e.mirrored {
			scale(1/dot(halves[behind], halves[ahead]), halves[ahead])
		}
		l.plain = append(l.plain, halves)
	}
	for p, halves := range l.plain {
		l.growth = append(l.growth, dot(c.carry(e, along, ahead, halves[behind], p), l.plain[e.next(p, along)][ahead]))
	}
	return l
}

// carry moves a half plane one site on, away from all that it has summed.
func (c *arithmetic) carry(e *environment, along direction, towards side, x []matrix, p int) (moved []matrix) {
	near, far, next := e.edgeFrom(along, behind, p, towards), e.edgeFrom(along, ahead, p, towards), e.moved(p, along, towards.sign())
	half := newMatrix(near.Rows, far.Cols)
	var first, second []product
	for a, rows := range e.statesOf(along, behind, p) {
		first = append(first, product{dst: half.rows(rows), a: x[a], b: far.rows(e.statesOf(along, ahead, p)[a])})
	}
	for b, rows := range e.statesOf(along, behind, next) {
		columns := e.statesOf(along, ahead, next)[b]
		moved = append(moved, newMatrix(rows.size(), columns.size()))
		second = append(second, product{dst: moved[b], a: near.columns(rows), b: half.columns(columns), transposed: true})
	}
	c.multiply(first...)
	c.multiply(second...)
	return moved
}

// deflate takes the plain half plane out of x, which is on that side, and returns how much of it there was. What is
// left is no difference of large numbers, and stays accurate as it decays.
func (l *line) deflate(x []matrix, own side, p int) (overlap float64) {
	overlap = dot(x, l.plain[p][own.opposite()])
	for a, block := range x {
		block.add(-overlap, l.plain[p][own][a])
	}
	return overlap
}

// fluctuation inserts a value of the site's label, less its mean, into the half plane on one side.
func (l *line) fluctuation(values []float64, own side, p int) (x []matrix, mean float64) {
	for a, block := range l.plain[p][own] {
		x = append(x, block.clone())
		x[a].set(values[a], block)
	}
	return x, l.deflate(x, own, p) + l.deflate(x, own, p)
}

// advance moves a fluctuation one site ahead.
func (l *line) advance(x []matrix, p int) ([]matrix, int) {
	x = l.carry(l.environment, l.along, ahead, x, p)
	scale(1/l.growth[p], x)
	p = l.next(p, l.along)
	l.deflate(x, behind, p)
	return x, p
}

// correlations are those of the mixture, from distance 0 on.
func (s *solver) correlations(l *level, along direction, distance int) ([]observe.Correlation, error) {
	connected, courses, images := make([]float64, distance+1), l.courses(along, s.symmetry), s.symmetry.images(l.sites)
	for _, course := range courses {
		line := s.newLine(l.environment, course)
		for _, image := range images {
			if err := s.addCorrelations(connected, l, line, image.carry(s.Strip.Values)); err != nil {
				return nil, err
			}
		}
	}
	correlations, mixed := make([]observe.Correlation, len(connected)), l.magnetization(s.symmetry, s.Strip.Values)
	for apart, sum := range connected {
		value := sum / float64(len(courses)*len(images)*l.sublattices())
		correlations[apart] = observe.Correlation{Product: value + mixed*mixed, Connected: value}
	}
	return correlations, nil
}

// addCorrelations adds those of the values, less the mixture's mean, from every sublattice on.
func (s *solver) addCorrelations(sums []float64, l *level, line *line, values []float64) error {
	ends, offsets := make([][]matrix, l.sublattices()), make([]float64, l.sublattices())
	for p := range ends {
		ends[p], offsets[p] = line.fluctuation(l.byLabel(values), ahead, p)
	}
	if floats.AddConst(-l.magnetization(s.symmetry, s.Strip.Values), offsets); l.order(s.symmetry) < leastOrder {
		clear(offsets)
	}
	for first := range ends {
		x, _ := line.fluctuation(l.byLabel(values), behind, first)
		for apart, p := 0, first; apart < len(sums); apart++ {
			if err := s.poll(); err != nil {
				return err
			}
			sums[apart] += dot(x, ends[p]) + offsets[first]*offsets[p]
			x, p = line.advance(x, p)
		}
	}
	return nil
}
