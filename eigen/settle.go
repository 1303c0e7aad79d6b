package eigen

import (
	"fmt"
	"math"
)

// Settled reports whether the vector is good enough for a probability with this natural logarithm.
// An iteration is accurate in norm only, and an error δ changes a probability p by up to 2δ√p, or by
// up to 2δ if there are two eigenvectors.
func (it *Iteration) Settled(logProbability float64) bool {
	return it.distance <= it.distanceFor(logProbability)
}

func (it *Iteration) distanceFor(logProbability float64) float64 {
	limits := it.Limits()
	if it.Transposed != nil {
		logProbability *= 2
	}
	entry := limits.entryTolerance * max(it.Tolerance, limits.Epsilon) * math.Exp(logProbability/2) / 2
	return max(min(entry, max(it.normTolerance(), it.Residual)), limits.Tiny)
}

// Settle improves an isolated eigenvector until it is Settled. Power steps subtract nothing, so they
// round each entry only relative to its own size. Where they would take too long, it corrects the
// vector from its residual.
func (it *Iteration) Settle(logProbability float64) error {
	if it.Settled(logProbability) {
		return nil
	}
	// The probability may come out somewhat smaller on the better vector.
	return it.settleTo(it.distanceFor(logProbability - 2))
}

func (it *Iteration) settleTo(target float64) error {
	const (
		fewSteps  = 12  // cost less than a look at the residual, entry by entry
		manySteps = 400 // justify more memory
	)
	rounds := max(1, math.Ceil((math.Log(target)-math.Log(it.distance))/math.Log(it.roundDecay())))
	if 2*rounds > manySteps {
		_ = it.grow(it.workVectors()) // if that is refused, power steps do
	}
	var err error
	switch {
	case it.Transposed != nil: // no eigenvalue bounds the pace of its power steps, so only the residual can tell
		overlap := it.overlap()
		if err = it.onBothSides(func() error { return it.refine(target * overlap) }); err == nil {
			err = it.conclude()
		}
	case 2*rounds > fewSteps && len(it.Vectors) > 1:
		err = it.refine(target)
	default:
		err = it.relax(it.Vectors[solution], int(min(rounds, math.MaxInt32)))
	}
	if err != nil {
		return fmt.Errorf("while rare rows settle: %w", err)
	}
	it.distance = target
	return nil
}

// DropNoise clears the entries of a fully settled unit vector that underflow can account for, and
// reports whether there were any. They are what is left of entries that the dominant phase never reaches.
func (it *Iteration) DropNoise() (dropped bool) {
	_ = it.onBothSides(func() error {
		x := it.Vectors[solution]
		noise := it.underflow() / it.Limits().Epsilon
		weighedNoise := noise
		if it.Transposed != nil {
			noise, weighedNoise = noise*math.Sqrt(it.Space.Dot(x, x)), noise*it.norm(x)
		}
		it.visit(x, func(_ int64, pieces [][]float64) {
			for i, entry := range pieces[0] {
				if size := math.Abs(entry); !(size > noise && size*it.weight(pieces, i) > weighedNoise) {
					pieces[0][i], dropped = 0, dropped || entry != 0
				}
			}
		}, it.withScale(x)...)
		return nil
	})
	return dropped
}

// Relax takes two power steps, which fill in any entry that a cancellation left at exactly 0.
func (it *Iteration) Relax() error {
	if it.Transposed == nil {
		it.distance *= it.roundDecay()
	}
	return it.onBothSides(func() error { return it.relax(it.Vectors[solution], 1) })
}

// relax takes rounds of two power steps. Where there are negative eigenvalues, one of the two is
// averaged with the vector before it, which damps those near -λ. That overwrites Vectors[current].
func (it *Iteration) relax(x Vector, rounds int) error {
	for range rounds {
		stepped := x
		if it.Indefinite {
			stepped = it.Vectors[current]
		}
		if err := it.apply(stepped, x, 1); err != nil {
			return err
		}
		if it.Indefinite {
			it.Space.Combine(x, Sum{{Scale: 0.5, Vector: x}, {Scale: 0.5, Vector: stepped}})
		}
		if err := it.apply(x, x, 1); err != nil {
			return err
		}
	}
	return nil
}

// roundDecay bounds the part of an error that a round of relax leaves.
func (it *Iteration) roundDecay() float64 {
	if it.Indefinite {
		return max(it.second*(1+it.second)/2, 1.0/8)
	}
	return it.second * it.second
}

// refine works until the part of the residual that is not rounding allows for the target distance.
//
// The rounding of large entries would drown the residual of small ones, so it is left out. Each
// correction then gains some ten digits on the largest of the entries that are still wrong.
func (it *Iteration) refine(target float64) error {
	const maxCorrections = 200
	x, gap := it.Vectors[solution], 1-it.second
	slowest := gap / 4
	for pass, corrections := 0, 0; corrections < maxCorrections; pass++ {
		if err := it.relax(x, 1<<min(pass, 4)); err != nil {
			return err
		}
		largest, err := it.defect(x, target*gap)
		if err != nil || largest == 0 {
			return err
		}
		if len(it.Vectors) < it.workVectors() || pass < 2 && gap > 0.5 {
			continue
		}
		slower, err := it.correct(largest, target*gap, slowest)
		if corrections++; err != nil {
			return err
		}
		if slower { // only if such a mode keeps coming up is there something to correct
			slowest = max(slowest/2, it.SmallestGap()/4)
		}
	}
	return it.Unresolved("the weights of rare rows do not settle; use weaker couplings or --precision f64")
}

// correct solves for the error of the eigenvector, from the entries of its defect up to the largest. It stops
// at a mode with a gap below the slowest: that lacks the symmetries, and would magnify rounding errors.
func (it *Iteration) correct(largest, allowed, slowest float64) (slower bool, err error) {
	x, residual, tolerance := it.Vectors[solution], it.Vectors[current], max(1e-10, it.Rounding/(1-it.second))
	it.visit(residual, func(_ int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			if pieces[0][i] = entry / largest; math.Abs(entry)*it.weight(pieces, i) > largest {
				pieces[0][i] = 0
			}
		}
	}, it.withScale(residual)...)
	if it.Transposed == nil {
		err = it.Resolvent(tolerance, func(step ResolventStep) bool {
			if slower = step.Gap < slowest; !slower {
				it.Space.Combine(x, Sum{{Scale: 1, Vector: x}, {Scale: largest * step.Length, Vector: step.Direction}})
			}
			return !slower
		})
		return slower, err
	}
	target := max(tolerance*it.norm(residual), allowed/largest/4)
	left, err := it.solveBeside(current, target, slowest, func(terms []Term, _ float64) {
		for i := range terms {
			terms[i].Scale *= largest
		}
		Add(it.Space, x, append([]Term{{Scale: 1, Vector: x}}, terms...))
	})
	return left > target, err
}

// defect normalizes x, updates the eigenvalue, and leaves Mx/λ - x in Vectors[current]. It returns the
// largest entry of that which rounding does not explain, or 0 if all such have a norm within allowed.
func (it *Iteration) defect(x Vector, allowed float64) (largest float64, err error) {
	m, residual := it.Space, it.Vectors[current]
	it.normalize(x)
	if err := it.apply(residual, x, 1); err != nil {
		return 0, err
	}
	quotient := it.dot(x, residual) / it.dot(x, x)
	it.Eigenvalue *= quotient
	m.Combine(residual, Sum{{Scale: 1 / quotient, Vector: residual}, {Scale: -1, Vector: x}})

	underflow, square := it.underflow()/it.Rounding, 0.0
	it.visit(nil, func(_ int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			if size := math.Abs(pieces[1][i]); !(size <= 2*it.Rounding*(math.Abs(entry)+8*underflow)) {
				size *= it.weight(pieces, i)
				largest, square = max(largest, size), square+size/allowed*(size/allowed)
			}
		}
	}, it.withScale(x, residual)...)
	if math.IsNaN(largest) {
		return 0, it.outOfRange()
	}
	if square <= 1 {
		largest = 0
	}
	return largest, m.Err()
}
