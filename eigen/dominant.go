package eigen

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// Dominant finds the dominant eigenvector by Lanczos or Arnoldi, isolates it, and settles its small entries: down
// to 1e-154 in Float64, and 1e-25 in Float32. It leaves it in Vectors[0], with norm 1 and no negative entry,
// and likewise that of a Transposed operator in [Iteration.Left].
//
// A nil probe is pseudo-random. That has no symmetry, so phases that a symmetry exchanges may end in [ErrTie].
func Dominant(problem Problem, probe Probe) (*Iteration, error) {
	it := New(problem, State{Method: Lanczos}, nil)
	if probe == nil {
		probe = func(x Vector) { it.randomize(x, fixedRandom(), 1) }
	}
	if err := it.grow(it.workVectors()); err != nil {
		return nil, err
	}
	if err := it.Restart(probe); err != nil {
		return nil, err
	}
	if err := it.Settle(math.Log(min(it.Limits().Negligible, it.Limits().Tiny))); err != nil {
		return nil, err
	}
	return it, it.onBothSides(func() error {
		x := it.Vectors[solution]
		it.mapEntries(x, func(_ int64, entry float64) float64 { return max(0, entry) })
		it.Space.Scale(x, 1/math.Sqrt(it.Space.Dot(x, x)))
		return it.Space.Err()
	})
}

// setDefaults fills in the optional fields of the problem.
func (it *Iteration) setDefaults() {
	it.Precision = cmp.Or(it.Precision, Float64)
	it.Tolerance = cmp.Or(it.Tolerance, it.Limits().tolerance)
	it.Rounding = cmp.Or(it.Rounding, it.Limits().Epsilon*(4+min(math.Sqrt(float64(it.Length)), 60)))
	it.Indefinite = it.Indefinite || it.Transposed != nil
	if it.Start == nil {
		it.Start = func(x Vector) { it.fill(x, 1) }
	}
	if it.Proceed == nil {
		it.Proceed = func() error { return nil }
	}
	if it.Allow == nil {
		it.Allow = func(int) error { return nil }
	}
}

// fixedRandom gives the same numbers each time.
func fixedRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }

// randomize sets the entries of x to numbers within a half of the mean.
func (it *Iteration) randomize(x Vector, random *rand.Rand, mean float64) {
	it.mapEntries(x, func(int64, float64) float64 { return random.Float64() - 0.5 + mean })
}
