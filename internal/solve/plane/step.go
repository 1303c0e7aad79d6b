package plane

import "sync/atomic"

// stepper enlarges environments of one shape by a row and a column, and keeps their number of states.
type stepper interface {
	// step works in place. It reports false, and leaves nonsense, if a state has vanished.
	step(e *environment) bool
}

func newStepper(c *arithmetic, e *environment) stepper {
	if e.mirrored {
		return newMirroredStepper(c, e)
	}
	return newObliqueStepper(c, e)
}

// mirroredStepper has one quadrant to enlarge.
//
// A corner times an edge is the corner of a quadrant with one more line. Its columns span the new states,
// so a step needs no singular values: only products, and two small triangular decompositions.
type mirroredStepper struct {
	*arithmetic
	// triangular steps invert nothing, and so bear states below the rounding. They cannot be extrapolated.
	triangular bool
	// All are by sublattice. The first two have a column for each new state.
	bases, enlarged [2][]matrix
	bonded, half    [2][]matrix
	squares         [][4]matrix // by sublattice and label together; the first becomes the corner
}

func newMirroredStepper(c *arithmetic, e *environment) *mirroredStepper {
	s := &mirroredStepper{arithmetic: c}
	for p, own := range e.states {
		for _, d := range directions {
			from := e.next(p, d.other())
			rows := e.states[from].total()
			s.bases[d], s.enlarged[d] = append(s.bases[d], newMatrix(rows, own.total())), append(s.enlarged[d], newMatrix(rows, own.total()))
			s.bonded[d] = append(s.bonded[d], newMatrix(rows, e.edges[d][from].Cols))
			s.half[d] = append(s.half[d], newMatrix(rows, e.edges[d][p].Cols))
		}
		for _, block := range own {
			n := block.size()
			s.squares = append(s.squares, [4]matrix{newMatrix(n, n), newMatrix(n, n), newMatrix(n, n), newMatrix(n, n)})
		}
	}
	return s
}

func (s *mirroredStepper) step(e *environment) bool {
	return s.move(e, horizontal) && s.move(e, vertical)
}

// move adds a line of faces that runs in the direction.
func (s *mirroredStepper) move(e *environment, d direction) bool {
	var failed atomic.Bool
	q, total := e.labels, e.states[0].total()
	s.each(len(s.squares), 3*total*total*total/q, func(task int) {
		if !s.findBasis(e, d, task/q, task%q) {
			failed.Store(true)
		}
	})
	for task, squares := range s.squares {
		e.setCorner(d, ahead, ahead, task/q, task%q, squares[0])
	}
	s.project(e, e, d, s.bases[d], s.bonded[d], s.half[d])
	return !failed.Load() && e.normalize(d)
}

// findBasis finds the new states of one label, and its corner in them.
func (s *mirroredStepper) findBasis(e *environment, d direction, p, a int) bool {
	from, block, squares := e.next(p, d.other()), e.states[p][a], s.squares[p*e.labels+a]
	if block.size() == 0 || block.size() > e.states[from].total() { // that sublattice may have lost states
		return block.size() == 0
	}
	enlarged, basis := s.enlarged[d][p].columns(block), s.bases[d][p].columns(block)
	for b, rows := range e.states[from] {
		s.alone(product{dst: enlarged.rows(rows), a: e.corners[from][b], b: e.edges[d.other()][from].part(rows, block), transposed: d == vertical})
	}
	if s.triangular {
		basis.set(1, enlarged)
		squares[0].set(1, orthonormalize(basis))
	} else if !s.nearestBasis(basis, enlarged, e.corners[p][a], d, squares) {
		return false
	}
	e.weighBasis(basis, d, from, a)
	return true
}

// weighBasis puts the root of a new site's bond into the basis of its label, unless the faces have that.
func (e *environment) weighBasis(basis matrix, d direction, from, a int) {
	if e.faced() {
		return
	}
	for b, rows := range e.states[from] {
		basis.rows(rows).set(e.roots[d.other()][a][b], basis.rows(rows))
	}
}

// nearestBasis takes, of all orthonormal bases of the enlarged corner, one that changes the old corner least.
// So successive environments can be compared and extrapolated.
func (s *mirroredStepper) nearestBasis(basis, enlarged, old matrix, d direction, squares [4]matrix) bool {
	corner, inverse, triangle, both := squares[0], squares[1], squares[2], squares[3]
	if d == vertical { // the move before has left the inverse of its corner, but for a factor
		inverse.setTransposed(both)
	} else if corner.set(1, old); !invert(inverse, corner) {
		return false
	}
	s.alone(product{dst: basis, a: enlarged, b: inverse})
	s.alone(product{dst: triangle, a: basis, b: basis, transposed: true})
	independent := invertCholesky(triangle, corner)
	if independent {
		s.alone(product{dst: both, a: inverse, b: triangle})
		s.alone(product{dst: basis, a: enlarged, b: both})
	} else { // as while a lattice is small, and its faint states still gain by orders of magnitude
		orthonormalize(basis)
	}
	s.alone(product{dst: corner, a: basis, b: enlarged, transposed: true})
	return independent || invert(both, corner.clone())
}

// project sets the edges of dst, which may be src, to those of src with one more face, in the new states. The bases
// have been through weighBasis. The last two arguments are scratch.
func (c *arithmetic) project(dst, src *environment, d direction, bases, bonded, half []matrix) {
	const mostSublattices = 4
	first, second := make([]product, 0, mostSublattices), make([]product, 0, mostSublattices)
	if src == dst && src.faced() && src.period(d.other()) > 1 {
		src = src.clone()
	}
	for p, edge := range dst.edges[d] {
		switch next := dst.next(p, d); {
		case p > next: // it is the transpose of the other
		case src.faced():
			c.layFace(dst, src, d, ahead, p, bases[p], bases[next])
		default:
			first = append(first, product{dst: half[p], a: src.bonded(bonded[p], d, dst.next(p, d.other())), b: bases[next]})
			second = append(second, product{dst: edge, a: bases[p], b: half[p], transposed: true, upper: p == next})
		}
	}
	c.multiply(first...)
	c.multiply(second...)
	for p, edge := range dst.edges[d] {
		next := dst.next(p, d)
		if p > next {
			edge.setTransposed(dst.edges[d][next])
			continue
		}
		for i := 1; p == next && i < edge.Rows; i++ {
			edge.part(span{i, i + 1}, span{0, i}).setTransposed(edge.part(span{0, i}, span{i, i + 1}))
		}
		if !dst.faced() {
			weigh(edge, edge, dst.states[p], dst.states[next], byTable(dst.roots[d]))
		}
	}
}
