package eigen

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Lanczos spares its second trip if it has kept the basis. A part of it is enough: the vectors that follow
// a kept one are polynomials in M times that, so the longest gap takes as many products to fill.

// keptBasis has some vectors of a cycle, by their numbers. Those are multiples of the stride.
type keptBasis struct {
	vectors map[int]Vector
	stride  int
}

// keep returns where the next basis vector goes. That is over the one before the last, unless that is to
// be kept. When there is no more room, every other kept vector gives way. The first needs no keeping,
// since it is the solution.
func (l *lanczos) keep() Vector {
	old, number, kept := l.Vectors[previous], l.Cycle.Step-1, &l.kept
	room := WorkVectors + l.BasisVectors - len(l.Vectors)
	if number < 1 || number%kept.stride != 0 || l.missed > 0 || room <= 0 {
		return old
	}
	for len(kept.vectors) >= room {
		kept.stride *= 2
		l.release(func(number int) bool { return number%kept.stride != 0 })
	}
	if number%kept.stride != 0 {
		return old
	}
	fresh, err := l.newVector()
	if err != nil { // then the gap is longer
		return old
	}
	kept.vectors[number], l.Vectors[previous] = old, fresh
	return fresh
}

// release makes some kept vectors idle.
func (l *lanczos) release(chosen func(number int) bool) {
	for _, number := range slices.Sorted(maps.Keys(l.kept.vectors)) {
		if chosen(number) {
			l.idle = append(l.idle, l.kept.vectors[number])
			delete(l.kept.vectors, number)
		}
	}
}

// sumKept sets the solution to the weighted sum of the basis, and reports whether it could.
func (l *lanczos) sumKept(weights []float64) bool {
	c, basis := l.Cycle, maps.Clone(l.kept.vectors)
	basis[c.Step-1], basis[c.Step] = l.Vectors[previous], l.Vectors[current]
	basis[0] = l.Vectors[solution]

	// From the top down, each vector is the last one that some power of M/λ reaches from a kept one.
	var sums [][]Term // by that power
	left, size := slices.Clone(weights), 0.0
	for number := len(left) - 1; number >= 0; number-- {
		power := 0
		for basis[number-power] == nil {
			power++
		}
		reached := c.power(number-power, power, l.Eigenvalue)
		share := left[number] / reached[number]
		floats.AddScaled(left[:number], -share, reached[:number])
		for len(sums) <= power {
			sums = append(sums, nil)
		}
		sums[power], size = append(sums[power], Term{Scale: share / c.Norm[number-power], Vector: basis[number-power]}), math.Hypot(size, share)
	}
	if len(sums) > 1 && !(size*l.Limits().Epsilon <= 2*l.Tolerance) { // the powers would cancel too much
		return false
	}
	var higher []Term
	for _, terms := range slices.Backward(sums[1:]) {
		sum := l.Vectors[image]
		Add(l.Space, sum, append(higher, terms...))
		l.Operator.Apply(sum, sum, 1/l.Eigenvalue)
		l.Products++
		higher = []Term{{Scale: 1, Vector: sum}}
	}
	slices.Reverse(sums[0])
	Add(l.Space, l.Vectors[solution], append(sums[0], higher...))
	return true
}

// power is (M/unit)^n times a basis vector, as weights of the basis.
func (c *Cycle) power(number, n int, unit float64) []float64 {
	weights := make([]float64, number+1)
	weights[number] = 1
	for range n {
		product := make([]float64, len(weights)+1)
		for j, weight := range weights {
			product[j] += weight * c.Alpha[j] / unit
			if product[j+1] += weight * c.Norm[j+1] / unit; j > 0 {
				product[j-1] += weight * c.Norm[j] / unit
			}
		}
		weights = product
	}
	return weights
}

// Spares lists every vector but the first. It makes them at least so many, as far as that is allowed.
func (it *Iteration) Spares(wanted int) []Vector {
	for vectors := wanted + 1; it.grow(vectors) != nil && vectors > len(it.Vectors); {
		vectors--
	}
	return slices.Concat(it.Vectors[1:], it.idle)
}

// newVector takes one that a basis has left, if there is one.
func (it *Iteration) newVector() (x Vector, err error) {
	if len(it.idle) == 0 {
		return it.Space.NewVector()
	}
	x, it.idle = it.idle[0], it.idle[1:]
	return x, nil
}
