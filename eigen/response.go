package eigen

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Response is a·(1 - M/λ)⁻¹b / φ·ψ for an operator that is not symmetric, with the parts along the eigenvectors φ
// and ψ left out. It finds b in Vectors[1] and a in Vectors[2], and takes the vectors of Arnoldi.
//
// It solves once from each side, to residuals of the tolerance times the norms of the eigenvectors. The doubt
// has the difference and what rounding may add. It is infinite if b holds a mode that all but ties with ψ.
func (it *Iteration) Response(tolerance float64) (value, doubt float64, err error) {
	if it.Transposed == nil {
		return 0, 0, fmt.Errorf("%w: a symmetric operator takes Resolvent", errors.ErrUnsupported)
	}
	if err := it.growForKrylov(); err != nil {
		return 0, 0, err
	}
	m, sources, side := it.Space, [2]Vector(it.Vectors[current:]), 0
	_ = it.onBothSides(func() error {
		x, b := it.Vectors[solution], sources[side]
		scale := 1 / it.norm(x)
		m.Combine(b, Sum{{Scale: scale, Vector: b}, {Scale: -scale * m.Dot(it.left, b) / m.Dot(it.left, x), Vector: x}})
		side++
		return nil
	})
	overlap, sums := it.overlap(), []float64(nil)
	err = it.onBothSides(func() error {
		b, a, sum := sources[len(sums)], sources[1-len(sums)], 0.0
		m.Combine(it.Vectors[image], Sum{{Scale: 1, Vector: b}})
		residual, err := it.solveBeside(image, tolerance, 10*it.Rounding, func(terms []Term, gap float64) {
			gain := 0.0
			for _, term := range terms {
				gain += term.Scale * m.Dot(a, term.Vector) / overlap
			}
			sum, doubt = sum+gain, doubt+math.Abs(gain)*it.Rounding/gap/2
		})
		if sums = append(sums, sum); !(residual <= 100*tolerance) {
			doubt = math.Inf(1)
		}
		return err
	})
	if err != nil {
		return 0, 0, err
	}
	return (sums[0] + sums[1]) / 2, doubt + math.Abs(sums[0]-sums[1]), it.conclude()
}

// solveBeside solves (1 - M/λ)·y = b up to multiples of ψ, which has norm 1, by the full orthogonalization method.
// It finds b in Vectors[first], and hands y to take in parts, each with the least distance of a mode from 1.
// It stops at the target, or before it meets a mode within leastGap, and returns the residual.
func (it *Iteration) solveBeside(first int, target, leastGap float64, take func(terms []Term, gap float64)) (residual float64, err error) {
	k := it.newKrylov(first, it.Vectors[solution])
	residual = k.open()
	var part []Term
	// The right-hand side is a multiple of the vector that was next at the last restart.
	for gap, place, share := 0.0, 0, residual; ; {
		stop := !(residual > target)
		var s schurForm
		if !stop {
			if err := cmp.Or(it.Space.Err(), it.Proceed()); err != nil {
				return 0, err
			}
			k.extend()
			s = k.ritz(func(z complex128) float64 { return -cmplx.Abs(1 - z) })
			stop = !(cmplx.Abs(1-s.values[0]) >= leastGap)
		}
		if stop {
			if part != nil {
				take(part, gap)
			}
			return residual, it.Space.Err()
		}
		weights := k.solve(place, share)
		next := k.link() * weights[k.size()-1]
		part, gap, residual = nil, cmplx.Abs(1-s.values[0]), math.Abs(next)
		for i, weight := range weights {
			part = append(part, Term{Scale: weight, Vector: it.Vectors[first+i]})
		}
		if k.full() && residual > target {
			take(part, gap)
			k.restart(s, 0)
			part, place, share = nil, k.size(), next
		}
	}
}

// solve returns the weights of the basis that 1 - M takes to a multiple of one of its vectors.
func (k *krylov) solve(place int, share float64) []float64 {
	matrix, weights := k.matrix(), mat.NewVecDense(k.size(), nil)
	for i := range k.size() {
		matrix.Set(i, i, matrix.At(i, i)-1)
	}
	weights.SetVec(place, -share)
	_ = weights.SolveVec(matrix, weights) // it warns of a poor condition, which the callers weigh for themselves
	return weights.RawVector().Data
}
