package eigen

// ResolventStep adds Length times Direction to the solution, and Gain to its product with b.
type ResolventStep struct {
	Direction    Vector
	Length, Gain float64
	// Gap is the Rayleigh quotient of 1 - M/λ along the direction, and Residual the norm before the step.
	Gap, Residual float64
}

// Resolvent solves (1 - M/λ)·y = b by conjugate gradients, orthogonally to the eigenvector, which must have
// norm 1. It finds b in Vectors[1], and reduces the residual there to tolerance times the larger of
// 1 and ‖b‖. It keeps no solution, but hands each step to take, which returns false to stop.
// The operator is symmetric; others take [Iteration.Response].
func (it *Iteration) Resolvent(tolerance float64, take func(ResolventStep) bool) error {
	if it.Transposed != nil {
		return errNeedsSymmetry
	}
	m, psi := it.Space, it.Vectors[solution]
	residual, direction, product := it.Vectors[current], it.Vectors[previous], it.Vectors[image]
	norm := it.deflate(residual, psi)
	target := tolerance * max(1, norm)
	directionSquare := m.Combine(direction, Sum{{Scale: 1, Vector: residual}})
	for norm > target {
		if err := it.apply(product, direction, 1); err != nil {
			return err
		}
		stiffness := directionSquare - m.Dot(direction, product)
		length := norm * norm / stiffness
		if !take(ResolventStep{direction, length, length * norm * norm, stiffness / directionSquare, norm}) {
			break
		}
		m.Combine(residual, Sum{{Scale: 1, Vector: residual}, {Scale: -length, Vector: direction}, {Scale: length, Vector: product}})
		earlier := norm
		norm = it.deflate(residual, psi)
		directionSquare = m.Combine(direction, Sum{{Scale: 1, Vector: residual}, {Scale: norm * norm / (earlier * earlier), Vector: direction}})
	}
	return m.Err()
}
