package plane

import "sync/atomic"

// stepper enlarges environments of one shape by a row and a column, and keeps their number of states.
//
// A corner times an edge is the corner of a quadrant with one more line. Its columns span the new states,
// so a step needs no singular values: only products, and two small triangular decompositions.
type stepper struct {
	*arithmetic
	// triangular steps invert nothing, and so bear states below the rounding. They cannot be extrapolated.
	triangular bool
	// All are by sublattice. The first two have a column for each new state.
	bases, enlarged [2][]matrix
	faced, half     [2][]matrix
	squares         [][4]matrix // by sublattice and symbol together; the first becomes the corner
}

func newStepper(c *arithmetic, e *environment) *stepper {
	s := &stepper{arithmetic: c}
	for p, own := range e.states {
		for _, d := range directions {
			from := p ^ e.cell[d.other()]
			rows := e.states[from].total()
			s.bases[d], s.enlarged[d] = append(s.bases[d], newMatrix(rows, own.total())), append(s.enlarged[d], newMatrix(rows, own.total()))
			s.faced[d] = append(s.faced[d], newMatrix(rows, e.edges[d][from].Cols))
			s.half[d] = append(s.half[d], newMatrix(rows, e.edges[d][p].Cols))
		}
		for _, block := range own {
			n := block.size()
			s.squares = append(s.squares, [4]matrix{newMatrix(n, n), newMatrix(n, n), newMatrix(n, n), newMatrix(n, n)})
		}
	}
	return s
}

// step works in place. It reports false, and leaves nonsense, if a corner has become singular.
func (s *stepper) step(e *environment) bool { return s.move(e, horizontal) && s.move(e, vertical) }

// move adds a line of faces that runs in the direction.
func (s *stepper) move(e *environment, d direction) bool {
	var failed atomic.Bool
	q, total := e.symbols, e.states[0].total()
	s.each(len(s.squares), 3*total*total*total/q, func(task int) {
		if !s.findBasis(e, d, task/q, task%q) {
			failed.Store(true)
		}
	})
	for task, squares := range s.squares {
		if corner := e.corners[task/q][task%q]; d == vertical {
			corner.setTransposed(squares[0])
		} else {
			corner.set(1, squares[0])
		}
	}
	s.project(e, e, d, s.bases[d], s.faced[d], s.half[d])
	return !failed.Load() && e.normalize(d)
}

// findBasis finds the new states of one symbol, and its corner in them.
func (s *stepper) findBasis(e *environment, d direction, p, a int) bool {
	from, block, squares := p^e.cell[d.other()], e.states[p][a], s.squares[p*e.symbols+a]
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
	for b, rows := range e.states[from] {
		basis.rows(rows).set(e.roots[d.other()][a][b], basis.rows(rows))
	}
	return true
}

// nearestBasis takes, of all orthonormal bases of the enlarged corner, one that changes the old corner least.
// So successive environments can be compared and extrapolated.
func (s *stepper) nearestBasis(basis, enlarged, old matrix, d direction, squares [4]matrix) bool {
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

// project sets the edges of dst to those of src with one more face, in the new states. The bases have the
// weights of that face's sides in them. The last two arguments are scratch.
func (c *arithmetic) project(dst, src *environment, d direction, bases, faced, half []matrix) {
	const mostSublattices = 4
	first, second := make([]product, 0, mostSublattices), make([]product, 0, mostSublattices)
	for p, edge := range dst.edges[d] {
		if next := p ^ dst.cell[d]; p <= next { // the other is its transpose
			first = append(first, product{dst: half[p], a: src.faced(faced[p], d, p^dst.cell[d.other()]), b: bases[next]})
			second = append(second, product{dst: edge, a: bases[p], b: half[p], transposed: true, upper: p == next})
		}
	}
	c.multiply(first...)
	c.multiply(second...)
	for p, edge := range dst.edges[d] {
		next := p ^ dst.cell[d]
		if p > next {
			edge.setTransposed(dst.edges[d][next])
			continue
		}
		for i := 1; p == next && i < edge.Rows; i++ {
			edge.part(span{i, i + 1}, span{0, i}).setTransposed(edge.part(span{0, i}, span{i, i + 1}))
		}
		weigh(edge, edge, dst.states[p], dst.states[next], byTable(dst.roots[d]))
	}
}
