package eigen

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrTie is from Isolate: another eigenvalue is within SmallestGap of the dominant one.
var ErrTie = errors.New("two eigenvalues tie")

// Probe sets x to a vector with entries of about one size. It has the exact symmetries of the
// matrix, and is otherwise arbitrary, so that it holds a part of every phase.
type Probe func(x Vector)

// Isolate proves that the eigenvalue of a converged iteration is the dominant one and stands apart,
// which a small residual does not: the start may have missed a phase, or hold two in the wrong
// proportion. If there is a greater eigenvalue, the iteration moves on to that one. With a
// Transposed operator it also finds the left eigenvector.
func (it *Iteration) Isolate(probe Probe) error {
	if it.Transposed != nil {
		return it.isolateBothSides(probe)
	}
	if len(it.Vectors) < WorkVectors {
		if agrees, err := it.solveAgain(probe); agrees || err != nil {
			return err
		}
		if err := it.grow(WorkVectors); err != nil {
			return err
		}
		return it.Restart(probe) // the probe can show nothing new beside a vector that came from it
	}
	const attempts = 4
	for attempt := range attempts {
		x := it.Vectors[solution]
		it.normalize(x)
		found, bound, err := it.survey(probe, x)
		if err != nil {
			return err
		}
		switch rough := 100*it.Residual > max(1-bound, it.SmallestGap()); {
		case found > 1+it.SmallestGap() || attempt == 0 && found > 1-it.SmallestGap() && !rough:
			probe(it.Vectors[current])
			norm := it.deflate(it.Vectors[current], x)
			it.Space.Combine(x, Sum{{Scale: 1 / norm, Vector: it.Vectors[current]}})
			err = it.converge(Lanczos)
			if probe(it.Vectors[current]); it.Space.Dot(x, it.Vectors[current]) < 0 {
				it.Space.Scale(x, -1)
			}
		case rough && attempt < attempts-1:
			asked := it.Tolerance
			it.Tolerance = it.SmallestGap() / 100
			err = it.converge(Lanczos)
			it.Tolerance = asked
		case found > 1-it.SmallestGap():
			return ErrTie
		default:
			it.Assume(bound)
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ErrTie
}

// Restart solves and isolates afresh, from the matrix's own start.
func (it *Iteration) Restart(probe Probe) error {
	it.Start(it.Vectors[solution])
	if err := it.converge(Lanczos); err != nil {
		return err
	}
	return it.Isolate(probe)
}

// Assume takes the place of Isolate where theory bounds the second eigenvalue, relative to λ, of a symmetric operator.
func (it *Iteration) Assume(second float64) {
	it.second, it.distance, it.phaseGap = second, it.Residual/(1-second), 0
}

// Gap bounds 1 - λ1/λ from below, among the eigenvectors with the symmetries of the dominant one.
// Of a complex λ1 it takes the real part.
func (it *Iteration) Gap() float64 {
	if it.Mixed() {
		return it.phaseGap
	}
	return 1 - it.second
}

// Mixed reports whether MixPhases made the eigenvector. Gap is then exact.
func (it *Iteration) Mixed() bool { return it.phaseGap > 0 }

// survey brackets the greatest eigenvalue that the probe holds besides the known vectors, relative
// to λ. It stops early on finding one too close to λ, and the bound is then meaningless.
func (it *Iteration) survey(probe Probe, known ...Vector) (found, bound float64, err error) {
	m, x := it.Space, it.Vectors[current]
	probe(x)
	whole := math.Sqrt(m.Dot(x, x))
	norm := it.deflate(x, known...)
	gain := norm / whole * it.surveyGain()
	if gain <= 1 {
		return 0, 0, nil
	}
	err = it.exploreComplement(norm, known, func(t tridiagonal) bool {
		if size := len(t.diagonal); !worthSolving(size) && t.offDiagonal[size-1] > 0 {
			return false
		}
		ritz := t.lowestAmplified(0)
		if bound = t.lowestAmplified(gain); bound < ritz { // only those errors can have come this far
			found = max(found, bound*bound)
			return true
		}
		found = ritz
		return found > 1-it.SmallestGap() || bound <= max(math.Sqrt(found), 0.25)
	})
	return found, bound, err
}

// surveyGain is what brings out the faintest phase of a probe. More would raise rounding errors, which
// lack the symmetries, into view.
func (it *Iteration) surveyGain() float64 {
	return min(math.Sqrt(float64(max(it.Length, it.Rows)))/it.Limits().faintestPhase, 0.1/it.Limits().Epsilon)
}

// solveAgain stands in for the survey where there are too few vectors: it solves from the probe, and
// reports whether that leads to the same vector. The time that takes bounds the second eigenvalue.
func (it *Iteration) solveAgain(probe Probe) (agrees bool, err error) {
	direction := func() []float64 {
		sketch := Sketch(it.Space, it.Length, nil, it.Vectors[solution])
		floats.Scale(1/floats.Norm(sketch, 2), sketch)
		return sketch
	}
	first, began := direction(), it.Products
	probe(it.Vectors[solution])
	if err := it.converge(Power); err != nil || it.Method != Power {
		return false, err
	}
	apart := floats.Distance(first, direction(), 2)
	if !(apart <= it.normTolerance()) {
		return false, nil
	}
	// The slowest mode was surely this much of the probe, and steering at most doubles the pace.
	const share = 1e-2
	decay := min(0.1, max(apart, it.Tolerance)/share)
	it.Assume(math.Pow(decay, 1/float64(2*(it.Products-began))))
	return it.Gap() > it.SmallestGap(), nil
}
