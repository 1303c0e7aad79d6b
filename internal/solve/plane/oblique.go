package plane

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// obliqueStepper enlarges an environment that has no mirrors, one side after the other.
//
// A half line then lies between two quadrants that differ, and no orthogonal basis suits both. Its states come from
// the leading singular vectors of their product, the half plane: each quadrant times its vectors is a basis, and
// the two are dual. The eigenvectors of all four corners would do with fewer states, but can be complex, or miss
// what only one half of the plane has.
type obliqueStepper struct {
	*arithmetic
	last []precedent // by half line and label together
}

// precedent is what the last step found for one half line and label. The next one finds much the same.
type precedent struct {
	guide matrix // the right singular vectors
	// tied is set for a state whose value has ever come close to the one before it.
	tied []bool
}

func newObliqueStepper(c *arithmetic, e *environment) *obliqueStepper {
	return &obliqueStepper{c, make([]precedent, len(e.states)*e.labels)}
}

// step works in place. It reports false, and leaves nonsense, if a state has vanished.
func (s *obliqueStepper) step(e *environment) bool {
	const fading = 0.1 // a state that wavers about the floor stays
	next := s.enlarged(e, fading*s.obliqueFloor(), func(line, label int) int { return e.states[line][label].size() })
	if next == nil || !slices.EqualFunc(next.states, e.states, slices.Equal) {
		return false
	}
	copy(e.data, next.data)
	return true
}

// obliqueFloor is the least singular value of a half plane to keep, relative to the first. As a rule that is just
// above the rounding, where a corner's floor is its root.
func (c *arithmetic) obliqueFloor() float64 { return c.floor * c.floor * 1e9 }

// within is enlarged, with as many states as the bond dimension and the floor allow.
func (s *obliqueStepper) within(e *environment, bond int) *environment {
	return s.enlarged(e, s.obliqueFloor(), func(_, _ int) int { return bond })
}

// enlarged has a row or a column more on every side. It is nil if nothing is left.
func (s *obliqueStepper) enlarged(e *environment, floor float64, most func(line, label int) int) *environment {
	for _, d := range directions {
		for _, own := range sides {
			if e = s.move(e, d, own, floor, most); e == nil {
				return nil
			}
		}
	}
	return e
}

// split is the new states of one half line and label.
type split struct {
	// bases are by the side whose quadrant they come from. Each is for all that lies on the other side.
	bases  [2]matrix
	values []float64
}

// move adds a line of faces that runs in the direction, on one side.
func (s *obliqueStepper) move(e *environment, d direction, own side, floor float64, most func(line, label int) int) *environment {
	states, splits := slices.Clone(e.states), make([][]split, e.sublattices())
	for p := range splits {
		line, sizes := e.lineAt(d, own, p), make([]int, e.labels)
		splits[p] = s.splitAll(e, d, own, p, floor, most)
		for a, found := range splits[p] {
			sizes[a] = len(found.values)
		}
		states[line] = newBlocks(sizes)
	}
	next, bases := newEnvironment(e.lattice, e.cell, states), make([][2]matrix, len(splits))
	next.keepRest(e, d, own)
	for p := range splits {
		bases[p] = s.setCorners(next, e, d, own, p, splits[p])
	}
	for p := range splits {
		s.layFace(next, e, d, own, p, bases[p][behind], bases[e.next(p, d)][ahead])
	}
	if !next.normalizeSide(d, own) {
		return nil
	}
	s.align(next, e, d, own)
	return next
}

// splitAll finds the states of one half line for every label.
func (s *obliqueStepper) splitAll(e *environment, d direction, own side, p int, floor float64, most func(line, label int) int) []split {
	line, splits := e.lineAt(d, own, p), make([]split, e.labels)
	quadrants := [2]quadrant{s.quadrant(e, d, own, behind, p), s.quadrant(e, d, own, ahead, p)}
	total := quadrants[behind].rows.total()
	s.each(e.labels, 10*total*total*total, func(a int) {
		splits[a] = s.split([2]matrix{quadrants[behind].of(a), quadrants[ahead].of(a)}, &s.last[line*e.labels+a].guide, most(line, a), floor)
	})
	largest := 0.0
	for _, found := range splits {
		largest = slices.Max(append([]float64{largest}, found.values...))
	}
	for a, found := range splits {
		if len(found.values) > 0 && found.values[0] < faintest*largest {
			splits[a] = split{}
		}
	}
	return splits
}

// split keeps up to so many states between two quadrants, and destroys those. Its values are the roots of the
// half plane's singular values, and so compare with those of a corner.
func (s *obliqueStepper) split(quadrants [2]matrix, guide *matrix, count int, floor float64) (found split) {
	const spare, roundsWithoutGuide = 4, 3
	size := math.Sqrt(quadrants[behind].largest()) * math.Sqrt(quadrants[ahead].largest())
	if count == 0 || !(size > leastWeight) {
		return split{}
	}
	for _, quadrant := range quadrants {
		quadrant.set(1/size, quadrant)
	}
	through := func(from side, vectors matrix) matrix {
		return s.productAlone(quadrants[from.opposite()], s.productAlone(quadrants[from], vectors, false), true)
	}
	rank, rounds := min(quadrants[ahead].Rows, quadrants[behind].Cols, quadrants[ahead].Cols), 1
	if width := min(count+spare, rank); s.floor < smallestKept {
		// States below the rounding come out right only if every matrix falls from its first row and column.
		quadrants = [2]matrix{quadrants[behind].sortedByColumns(), quadrants[ahead].sortedByColumns()}
		*guide, rounds = newMatrix(quadrants[ahead].Cols, width), roundsWithoutGuide
		guide.rows(span{0, width}).setIdentity()
	} else if guide.Rows != quadrants[ahead].Cols || guide.Cols != width {
		if *guide = randomMatrix(quadrants[ahead].Cols, width); width < rank {
			rounds = roundsWithoutGuide
		}
	}
	var left matrix
	for round := range rounds {
		if round > 0 {
			orthonormalize(*guide)
		}
		left = through(ahead, *guide)
		orthonormalize(left)
		*guide = through(behind, left)
	}
	half := decompose(*guide, 0)
	for *guide = half.left; len(found.values) < min(count, len(half.values)) && half.values[len(found.values)] > floor*half.values[0]; {
		found.values = append(found.values, math.Sqrt(half.values[len(found.values)]))
	}
	kept := span{0, len(found.values)}
	if kept.size() == 0 {
		return split{}
	}
	for from, vectors := range [2]matrix{s.productAlone(left, half.right.columns(kept), false), half.left.columns(kept)} {
		found.bases[from] = s.productAlone(quadrants[from], vectors, false)
		found.bases[from].divideColumns(found.values)
	}
	if s.floor < smallestKept {
		found = s.dualPart(found)
	}
	floats.Scale(size, found.values)
	return found
}

// dualPart leaves off at the first state that rounding has spoilt, which shows in the product of the bases.
func (c *arithmetic) dualPart(found split) split {
	const mostMiss = 1e-6
	products := c.productAlone(found.bases[behind], found.bases[ahead], true)
	for i := range found.values {
		products.row(i)[i]--
		if first := (span{0, i + 1}); !(products.part(first, first).largest() <= mostMiss) {
			return split{[2]matrix{found.bases[behind].columns(span{0, i}), found.bases[ahead].columns(span{0, i})}, found.values[:i]}
		}
	}
	return found
}

func randomMatrix(rows, columns int) matrix {
	m, random := newMatrix(rows, columns), rand.New(rand.NewPCG(1, 1))
	for i := range m.Data {
		m.Data[i] = random.NormFloat64()
	}
	return m
}

// setCorners gives dst the two corners beside a half line, and the values of its states. It returns the bases of all labels.
func (s *obliqueStepper) setCorners(dst, src *environment, d direction, own side, p int, splits []split) (bases [2]matrix) {
	from, line := src.moved(p, d.other(), own.sign()), dst.lineAt(d, own, p)
	var enlarged [2]matrix
	for _, other := range sides {
		enlarged[other] = s.timesCorners(src, d, own, other, from, src.edgeFrom(d.other(), other, from, own.opposite()))
		bases[other] = newMatrix(enlarged[other].Rows, dst.states[line].total())
	}
	for a, block := range dst.states[line] {
		if block.size() == 0 {
			continue
		}
		for _, other := range sides {
			columns := src.statesOf(d.other(), other, p)[a]
			dst.setCorner(d, own, other, p, a, s.productAlone(splits[a].bases[other.opposite()], enlarged[other].columns(columns), true))
			bases[other].columns(block).set(1, splits[a].bases[other])
		}
		copy(dst.values[line].Data[block.from:], splits[a].values)
	}
	return bases
}

// keepRest copies from src all that a move on one side leaves as it is.
func (e *environment) keepRest(src *environment, moved direction, movedSide side) {
	for p := range e.sublattices() {
		for _, d := range directions {
			for _, own := range sides {
				if line := e.lineAt(d, own, p); d != moved || own != movedSide {
					e.edge(d, own, p).set(1, src.edge(d, own, p))
					e.values[line].set(1, src.values[line])
				}
			}
		}
		for _, other := range sides {
			at := e.quadrantAt(moved, movedSide.opposite(), other, p)
			for a, corner := range e.corners[at] {
				corner.set(1, src.corners[at][a])
			}
		}
	}
}

// normalizeSide scales what a move has made. It reports whether that is finite and not 0.
func (e *environment) normalizeSide(d direction, own side) bool {
	normalize := func(size float64, parts ...matrix) bool {
		for _, part := range parts {
			part.set(1/size, part)
		}
		return size > 1/math.MaxFloat64 && size <= math.MaxFloat64
	}
	for p := range e.sublattices() {
		for _, parts := range [][]matrix{{e.values[e.lineAt(d, own, p)]}, e.corners[e.quadrantAt(d, own, behind, p)], e.corners[e.quadrantAt(d, own, ahead, p)]} {
			if !normalize(norm(parts...), parts...) {
				return false
			}
		}
	}
	for p := range e.sublattices() {
		edge := e.edge(d, own, p)
		if edge.empty() || !normalize(norm(edge.scaled(e.values[e.lineAt(d, own, p)].row(0), e.values[e.lineAt(d, own, e.next(p, d))].row(0))), edge) {
			return false
		}
	}
	return true
}
