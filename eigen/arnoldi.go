package eigen

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
)

// arnoldi seeks the eigenvalue with the greatest real part. That is λ, also among others of its size. Each
// restart leaves its best vector in Vectors[0], so a checkpoint needs nothing else.
type arnoldi struct {
	*Iteration
	basis *krylov // nil before the first product from Vectors[0]
	// claimed is set when the last basis ended with a residual that it took to be good enough.
	claimed bool
	// missed is the true residual when such a claim last proved wrong.
	missed float64
}

func (a *arnoldi) step() error {
	const patience = 24 // restarts
	if a.basis == nil {
		if err := a.growForKrylov(); err != nil {
			return err
		}
		if a.basis = a.newKrylov(solution); !(a.basis.open() > 0) {
			return a.startOver(a.outOfRange())
		}
	}
	k := a.basis
	k.extend()
	s := k.ritz(realPart)
	value := s.values[0]
	residual, target := k.residual(s, 0)/cmplx.Abs(value), max(a.Tolerance/2, a.Limits().Epsilon)
	if a.Residual = cmp.Or(a.Residual, 1); imag(value) == 0 && real(value) > 0 && residual < 1 {
		if err := a.record(k.unit*real(value), residual); err != nil {
			return a.startOver(err)
		}
		if a.stretch = max(a.stretch, k.unit*k.stretch); k.size() == 1 && (a.claimed || a.Residual <= a.Tolerance) {
			return a.confirm()
		}
		if residual <= target {
			k.truncate(s, 1)
			a.basis, a.claimed = nil, true
			return nil
		}
	} else if residual <= target && imag(value) != 0 && real(value) > 0 { // rounding has parted a Jordan block
		return a.startOver(failure{a.Unresolved(ErrTie.Error()).Error(), errors.Join(ErrTie, ErrUnresolved)})
	} else if !(residual > target) || a.claimed {
		return a.startOver(a.outOfRange())
	}
	if !k.full() {
		return nil
	}
	if k.restart(s, 0); k.restarts == patience && a.Transposed != nil && a.scale == nil {
		return a.startOver(nil)
	}
	return nil
}

// confirm looks at the true residual, which alone ends the iteration.
func (a *arnoldi) confirm() error {
	switch a.claimed = false; {
	case a.Residual <= a.Tolerance:
		a.orient(a.Vectors[solution])
		a.Converged = true
	case a.missed > 0 && a.Residual > a.missed/2 && a.Tolerance < a.Rounding/2:
		return a.stalled()
	case a.missed > 0 && a.Residual > a.missed/2:
		return a.startOver(a.stalled())
	case a.basis.link() > 0:
		a.missed = a.Residual
	default:
		return a.stalled()
	}
	return nil
}

// startOver blames a failure on the lack of balance, as long as that can be improved.
func (a *arnoldi) startOver(err error) error {
	if !a.mayBalance() {
		return err
	}
	*a = arnoldi{Iteration: a.Iteration}
	return a.balance()
}

// krylovVectors is how many of Vectors a Krylov basis needs. The scale of a balance is one of those of Arnoldi.
func (it *Iteration) krylovVectors() int {
	if it.scale != nil {
		return arnoldiVectors - 1
	}
	return arnoldiVectors
}

func (it *Iteration) growForKrylov() error { return it.grow(it.krylovVectors()) }

// orient makes the entries of an eigenvector positive.
func (it *Iteration) orient(x Vector) {
	sum := 0.0
	it.visit(nil, func(_ int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			sum += entry * it.weight(pieces, i)
		}
	}, it.withScale(x)...)
	it.Space.Scale(x, math.Copysign(1, sum))
}
