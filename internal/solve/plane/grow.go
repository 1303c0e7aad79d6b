package plane

import "slices"

// faintest is the corner of a label, relative to the largest, below which it no longer counts as
// occurring. Its probability is the fourth power of that.
const faintest = 1e-120

// withCorners is an environment with diagonal corners and no edges yet. The singular values are by
// sublattice and label together.
func (e *environment) withCorners(corners []singular) *environment {
	var states []blocks
	for own := range slices.Chunk(corners, e.labels) {
		sizes, largest := make([]int, e.labels), 0.0
		for _, corner := range own {
			largest = slices.Max(append([]float64{largest}, corner.values...))
		}
		for a, corner := range own {
			if len(corner.values) > 0 && corner.values[0] < faintest*largest {
				own[a] = singular{left: corner.left.columns(span{}), right: corner.right.columns(span{})}
			}
			sizes[a] = len(own[a].values)
		}
		states = append(states, newBlocks(sizes))
	}
	next := newEnvironment(e.lattice, e.cell, states)
	for i, corner := range slices.Concat(next.corners...) {
		for k, value := range corners[i].values {
			corner.row(k)[k] = value
		}
	}
	return next
}

func (s singular) side(d direction) matrix { return [...]matrix{s.left, s.right}[d] }

// enlarge adds a row and a column, and keeps up to so many states for each label: the leading singular
// vectors of the new corners. It returns nil if nothing is left.
func (c *arithmetic) enlarge(e *environment, bond int) *environment {
	if !e.mirrored {
		return newObliqueStepper(c, e).within(e, bond)
	}
	q, corners := e.labels, make([]singular, len(e.states)*e.labels)
	for p := range e.states {
		above := e.next(p, vertical)
		corner, known := c.enlargedCorner(e, p), c.times(e.wholeCorner(horizontal, ahead, ahead, above), e.edges[vertical][above])
		c.each(q, 10*known.Rows*known.Rows*bond, func(a int) { corners[p*q+a] = c.leadingVectors(corner(a), known.columns(e.states[p][a]), bond) })
	}
	next := e.withCorners(corners)
	for _, d := range directions {
		var bases, bonded, half []matrix
		for p, own := range next.states {
			from := e.next(p, d.other())
			basis := newMatrix(e.states[from].total(), own.total())
			for a, block := range own {
				basis.columns(block).set(1, corners[p*q+a].side(d))
				e.weighBasis(basis.columns(block), d, from, a)
			}
			bases, bonded = append(bases, basis), append(bonded, newMatrix(basis.Rows, e.edges[d][from].Cols))
			half = append(half, newMatrix(basis.Rows, next.edges[d][p].Cols))
		}
		if c.project(next, e, d, bases, bonded, half); !next.normalize(d) {
			return nil
		}
	}
	return next
}

// enlargedCorner gives the mirrored corner of each label with one more row and column, in the old states.
func (c *arithmetic) enlargedCorner(e *environment, p int) func(label int) matrix {
	if e.faced() {
		return c.quadrant(e, horizontal, ahead, ahead, p).of
	}
	above, beside := e.next(p, vertical), e.next(p, horizontal)
	across := e.next(above, horizontal)
	whole := c.times(c.times(e.newBonded(horizontal, above), e.wholeCorner(horizontal, ahead, ahead, across)), e.newBonded(vertical, across))
	return func(a int) matrix {
		corner := newMatrix(whole.Rows, whole.Cols)
		weigh(corner, whole, e.states[above], e.states[beside], func(b, k int) float64 { return e.roots[vertical][a][b] * e.roots[horizontal][a][k] })
		return corner
	}
}

// leadingVectors decomposes m within so many columns: the known ones, which all but hold its leading
// vectors, and its images of random ones.
func (c *arithmetic) leadingVectors(m, known matrix, count int) singular {
	if count = min(count, m.Rows, m.Cols); count == 0 {
		return singular{left: matrix{Rows: m.Rows}, right: matrix{Rows: m.Cols}}
	}
	basis, given := newMatrix(m.Rows, count), min(known.Cols, count)
	if count == m.Cols { // then the images span all of it
		given = 0
	}
	basis.columns(span{0, given}).set(1, known.columns(span{0, given}))
	c.alone(product{dst: basis.columns(span{given, count}), a: m, b: randomMatrix(m.Cols, count-given)})
	orthonormalize(basis)
	image := newMatrix(m.Cols, count)
	c.alone(product{dst: image, a: m, b: basis, transposed: true})
	small := decompose(image, c.floor)
	left := newMatrix(m.Rows, len(small.values))
	c.alone(product{dst: left, a: basis, b: small.right})
	return singular{left, small.left, small.values}
}

// grow enlarges until the states stop multiplying.
func (c *arithmetic) grow(e *environment, bond int) *environment {
	const most = 12
	for range most {
		before := len(e.data)
		if e = c.enlarge(e, bond); e == nil || len(e.data) <= before ||
			!slices.ContainsFunc(slices.Concat(e.states...), func(s span) bool { return s.size() < bond }) {
			break
		}
	}
	return e
}

// diagonalize turns the states into the singular vectors of the corners, and drops those that have faded.
// It takes any others along, which have the same shape. It returns nil if nothing is left.
func (c *arithmetic) diagonalize(e *environment, others ...*environment) (turned []*environment) {
	if !e.mirrored { // every step has done so
		for _, each := range append([]*environment{e}, others...) {
			turned = append(turned, each.clone())
		}
		return turned
	}
	q, corners := e.labels, make([]singular, len(e.states)*e.labels)
	c.each(len(corners), 20*len(e.data), func(task int) { corners[task] = decompose(e.corners[task/q][task%q].clone(), c.floor) })
	turned = append(turned, e.withCorners(corners))
	for _, other := range others {
		next := turned[0].blank()
		for i, corner := range slices.Concat(next.corners...) {
			corner.set(1, c.sandwich(corners[i].left, other.corners[i/q][i%q], corners[i].right))
		}
		turned = append(turned, next)
	}
	for _, d := range directions {
		var bases []matrix
		for p := range e.states {
			bases = append(bases, blockDiagonal(q, func(a int) matrix { return corners[p*q+a].side(d) }))
		}
		for i, old := range append([]*environment{e}, others...) {
			for p, edge := range turned[i].edges[d] {
				edge.set(1, c.sandwich(bases[p], old.edges[d][p], bases[e.next(p, d)]))
			}
			if !turned[i].normalize(d) {
				return nil
			}
		}
	}
	return turned
}
