package eigen

import (
	"cmp"
	"math"
)

// Left is the eigenvector of the transposed operator, once that is isolated. For a symmetric one it is Vectors[0].
// Otherwise it is none of Vectors, and its scale is as arbitrary as that of Vectors[0].
func (it *Iteration) Left() Vector {
	if it.Transposed == nil {
		return it.Vectors[solution]
	}
	return it.left
}

// Limits describes the problem's precision. Once two eigenvectors are isolated, Negligible is 1e-25 in Float32, and
// in either precision higher still if they hardly overlap.
func (it *Iteration) Limits() Limits {
	limits := it.Problem.Limits()
	limits.Negligible = max(limits.Negligible, it.negligible)
	return limits
}

// mirrored does the work on the transposed problem.
func (it *Iteration) mirrored(work func() error) error {
	exchange := func() {
		it.Operator, it.Transposed, it.inverted = it.Transposed, it.Operator, !it.inverted
		it.Vectors[solution], it.left = it.left, it.Vectors[solution]
	}
	exchange()
	defer exchange()
	return work()
}

// onBothSides does the work for each eigenvector that there is.
func (it *Iteration) onBothSides(work func() error) error {
	if err := work(); err != nil || it.Transposed == nil {
		return err
	}
	return it.mirrored(work)
}

// overlap scales both eigenvectors to a weighted norm of 1, and returns their product. An error in either
// counts for its inverse.
func (it *Iteration) overlap() float64 {
	_ = it.onBothSides(func() error {
		it.normalize(it.Vectors[solution])
		return nil
	})
	return it.Space.Dot(it.Left(), it.Vectors[solution])
}

// solveLeft starts from the right eigenvector, which is the answer where the operator commutes with its transpose.
func (it *Iteration) solveLeft() error {
	if it.left == nil {
		vectors := len(it.Vectors)
		if err := it.grow(vectors + 1); err != nil {
			return err
		}
		it.Vectors, it.left = it.Vectors[:vectors], it.Vectors[vectors]
	}
	it.Space.Combine(it.left, Sum{{Scale: 1, Vector: it.Vectors[solution]}})
	it.weigh(it.left, 2)
	residual := it.Residual
	err := it.mirrored(func() error { return it.converge(it.Method) })
	it.Residual = max(it.Residual, residual)
	return err
}

// conclude scales both eigenvectors to a plain norm of 1. It takes λ as φ·Mψ/φ·ψ, whose error is the product of theirs.
func (it *Iteration) conclude() error {
	m, psi, product := it.Space, it.Vectors[solution], it.Vectors[current]
	for _, x := range []Vector{psi, it.left} {
		m.Scale(x, 1/math.Sqrt(m.Dot(x, x)))
	}
	if err := it.apply(product, psi, 1); err != nil {
		return err
	}
	if it.Eigenvalue *= m.Dot(it.left, product) / m.Dot(it.left, psi); !it.inRange(it.Eigenvalue) {
		return it.outOfRange()
	}
	return nil
}

// raiseNegligible allows for an entry that underflows in one eigenvector and is large in the other. Both have norm 1.
func (it *Iteration) raiseNegligible() error {
	limits := it.Problem.Limits()
	lost := it.underflow() / limits.Epsilon / it.Space.Dot(it.left, it.Vectors[solution])
	if it.negligible = max(lost, limits.negligibleOfTwo); !(lost > 0 && lost < limits.Epsilon*limits.Epsilon) {
		return it.outOfRange()
	}
	return nil
}

// isolateBothSides is Isolate for an operator that is not symmetric. Two eigenvectors that hardly overlap call for
// balance. If that does not help, they belong to different phases, or to a Jordan block.
func (it *Iteration) isolateBothSides(probe Probe) error {
	const attempts, mostStretch = 8, 30
	defer func(asked float64) { it.Tolerance = asked }(it.Tolerance)
	for attempt := range attempts {
		if attempt > 0 {
			if err := it.converge(Arnoldi); err != nil {
				return err
			}
		}
		balances := it.balances
		if err := it.solveLeft(); err != nil {
			return err
		}
		overlap := it.overlap()
		var done bool
		var err error
		switch sound := overlap >= it.Limits().leastOverlap && it.stretch <= mostStretch*it.Eigenvalue; {
		case it.balances > balances: // ψ has yet to converge in the new norm
		case !sound && it.mayBalance():
			err = it.balance()
		case !sound:
			err = ErrTie
		case len(it.Vectors) < it.krylovVectors():
			done, err = it.solveBothAgain(probe, overlap)
		default:
			done, err = it.surveyBeside(probe, overlap)
		}
		if err != nil {
			return err
		}
		if done {
			it.distance /= overlap
			return cmp.Or(it.conclude(), it.raiseNegligible())
		}
	}
	return ErrTie
}

// solveBothAgain is solveAgain for each eigenvector. If one comes out otherwise, it leaves a start for Arnoldi.
func (it *Iteration) solveBothAgain(probe Probe, overlap float64) (agree bool, err error) {
	agree, second, residual, balances := true, 0.0, it.Residual, it.balances
	err = it.onBothSides(func() (err error) {
		if agree {
			agree, err = it.solveAgain(probe)
			second, residual = max(second, it.second), max(residual, it.Residual)
		}
		return err
	})
	it.Residual = residual
	it.Assume(second)
	if agree = agree && it.balances == balances && it.Gap()*overlap > it.SmallestGap(); !agree {
		it.Start(it.Vectors[solution])
	}
	return agree, err
}

// surveyBeside bounds the real part of every other eigenvalue that the probe holds. Where it cannot, it
// leaves what Arnoldi should try next: a phase with a greater eigenvalue, a finer tolerance or a better balance.
func (it *Iteration) surveyBeside(probe Probe, overlap float64) (isolated bool, err error) {
	const patience = 100 // restarts
	k := it.newKrylov(current, it.Vectors[solution])
	probe(it.Vectors[current])
	it.weigh(it.Vectors[current], -1)
	whole := it.norm(it.Vectors[current])
	gain, bound := k.open()/whole*it.surveyGain(), 2.0
	if gain <= 1 {
		it.Assume(0)
		return true, nil
	}
	for k.restarts < patience {
		if err := cmp.Or(it.Space.Err(), it.Proceed()); err != nil {
			return false, err
		}
		k.extend()
		s := k.ritz(realPart)
		found := real(s.values[0])
		if math.IsNaN(found) {
			return false, it.outOfRange()
		}
		// Past the bound, only rounding errors that lack the symmetries can have come.
		bound = min(bound, k.lowestAmplified(s, gain))
		apart := bound < 1-it.SmallestGap()/2 && bound <= max(math.Sqrt(max(0, found)), 0.25)
		near := !apart && found > 1-it.SmallestGap() && k.residual(s, 0) <= max(it.SmallestGap(), found-1)*overlap/100
		rough := 100*it.Residual > overlap*max(1-bound, it.SmallestGap()) && it.Tolerance > it.SmallestGap()/100
		switch {
		case near && found > 1+it.SmallestGap():
			k.truncate(s, s.blockEnd(0))
			it.Vectors[solution], it.Vectors[current] = it.Vectors[current], it.Vectors[solution]
			return false, nil
		case (apart || near) && rough:
			it.Tolerance = it.SmallestGap() / 100
			return false, nil
		case apart:
			it.Assume(bound)
			return true, nil
		case near || k.link() == 0:
			return false, ErrTie
		case k.full():
			k.restart(s, 0)
		}
	}
	if !it.mayBalance() {
		return false, ErrTie
	}
	return false, it.balance()
}
