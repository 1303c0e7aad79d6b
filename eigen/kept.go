package eigen

import (
	"math"
	"slices"
)

// Lanczos spares its second trip if it has kept the basis. Every other vector is enough: M times an even one
// is a sum of it and its two neighbours, so one product makes up for all the odd ones.

// keep returns where the next basis vector goes. That is over the one before the last, unless that
// is to be kept. The first needs no keeping, since it is the solution.
func (l *lanczos) keep() Vector {
	old, number := l.Vectors[previous], l.Cycle.Step-1
	if number != 2*(len(l.kept)+1) || l.missed > 0 || len(l.Vectors)+len(l.kept) >= WorkVectors+l.BasisVectors {
		return old
	}
	fresh, err := l.newVector()
	if err != nil { // then the second trip is made
		return old
	}
	l.kept, l.Vectors[previous] = append(l.kept, old), fresh
	return fresh
}

// sumKept sets the solution to the weighted sum of the basis, and reports whether it could.
func (l *lanczos) sumKept(weights []float64) bool {
	c, last := l.Cycle, l.Cycle.Step
	if len(l.kept) < (last-2)/2 {
		return false
	}
	basis := make([]Vector, last+1)
	for i, x := range l.kept {
		basis[2*(i+1)] = x
	}
	basis[last-1], basis[last] = l.Vectors[previous], l.Vectors[current]
	basis[0] = l.Vectors[solution]

	// The sum is M times one sum, plus another.
	multiplied, direct, size := make([]float64, last+1), slices.Concat(weights, []float64{0}), 0.0
	for odd := last - 2; odd > 0; odd-- {
		if basis[odd] == nil {
			share := direct[odd] / c.Norm[odd]
			multiplied[odd-1], direct[odd], direct[odd-1] = share, 0, direct[odd-1]-share*c.Alpha[odd-1]
			if size += math.Abs(share); odd > 1 {
				direct[odd-2] -= share * c.Norm[odd-1]
			}
		}
	}
	if !(size*l.Eigenvalue*l.Limits().Epsilon <= l.Tolerance/2) { // those two would cancel too much
		return false
	}
	terms := func(weights []float64) (terms []Term) {
		for j, x := range basis {
			if weights[j] != 0 || j == 0 {
				terms = append(terms, Term{Scale: weights[j] / c.Norm[j], Vector: x})
			}
		}
		return terms
	}
	sum := terms(direct)
	if size > 0 {
		product := l.Vectors[image]
		l.add(product, terms(multiplied))
		l.Operator.Apply(product, product, 1)
		l.Products++
		sum = append(sum, Term{Scale: 1, Vector: product})
	}
	l.add(l.Vectors[solution], sum)
	return true
}

// add sets dst, which may be the first of them, to the sum of any number of terms.
func (it *Iteration) add(dst Vector, terms []Term) {
	for sum := (Sum{terms[0]}); ; sum = (Sum{{Scale: 1, Vector: dst}}) {
		terms = terms[copy(sum[1:], terms[1:]):]
		if it.Space.Combine(dst, sum); len(terms) == 1 {
			return
		}
	}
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
