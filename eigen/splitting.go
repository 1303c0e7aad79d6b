package eigen

import (
	"cmp"
	"math"
)

// Sides takes the heaviest entry of an eigenvector. It returns a function that is positive on the
// entries of one phase, and negative on the others.
type Sides func(heaviest int64) func(index int64) float64

// cut divides the eigenvector between two vectors. The first takes its part from the left eigenvector.
func (it *Iteration) cut(parts [2]Vector, sides Sides) {
	wholes, heaviest, weight := []Vector{it.Left(), it.Vectors[solution]}, int64(0), 0.0
	it.visit(nil, func(offset int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			if probability := max(0, entry) * pieces[1][i]; probability > weight {
				heaviest, weight = offset+int64(i), probability
			}
		}
	}, wholes...)
	side := sides(heaviest)
	for i, part := range parts {
		it.Space.Combine(part, Sum{{Scale: 1, Vector: wholes[i]}})
		it.mapEntries(part, func(index int64, entry float64) float64 {
			return max(0, entry) * float64(1+(1-2*i)*cmp.Compare(side(index), 0)) / 2
		})
	}
}

// Splitting is ln(λ/|λ1|) where that is tiny because a symmetry maps one phase onto others. It is the
// rate at which that phase and the rest of the eigenvector come to overlap, a sum of positive terms
// that keeps its digits. It is NaN if the rate does not settle.
func (it *Iteration) Splitting(sides Sides) (float64, error) {
	const maxRounds = 256
	if err := cmp.Or(it.grow(3), it.Settle(2*math.Log(it.Rounding))); err != nil {
		return 0, err
	}
	m, psi, parts := it.Space, it.Vectors[solution], [2]Vector(it.Vectors[current:])
	operators := [2]Operator{it.Operator, it.Operator}
	if it.Transposed != nil {
		operators[0] = it.Transposed
	}
	overlap := it.overlap()
	it.cut(parts, sides)
	// The parts hold the second eigenvector with opposite signs, and the product of those shares is 1 - overlap.
	logShares := 0.0
	// advance takes so many steps with each part, and returns the rate over them. They are even, since λ1 may be negative.
	advance := func(steps ...int) (rate float64, err error) {
		for i, part := range parts {
			for range steps[i] {
				if err := it.multiply(operators[i], part, part, 1/it.Eigenvalue); err != nil {
					return 0, err
				}
			}
		}
		earlier := logShares
		logShares = math.Log1p(-overlap * m.Dot(parts[0], parts[1]) / (m.Dot(parts[0], psi) * m.Dot(parts[1], it.Left())))
		return (earlier - logShares) / float64(steps[0]+steps[1]), nil
	}
	for rounds, earlier := 1, 0.0; rounds <= maxRounds; rounds *= 2 {
		rate, err := advance(2*rounds, 2*rounds)
		if err != nil {
			return 0, err
		}
		if !(math.Abs(rate-earlier) < it.Limits().Accuracy*rate) {
			earlier = rate
			continue
		}
		// Phases that go round in four steps have looked still so far, and would blend other modes into the rate.
		if it.Transposed != nil {
			if brief, err := advance(0, 2); err != nil || !(math.Abs(brief-rate) < rate/2) {
				return math.NaN(), err
			}
		}
		return rate, nil
	}
	return math.NaN(), nil
}
