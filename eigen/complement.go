package eigen

// tridiagonal is M/λ in a Lanczos basis. Its last off-diagonal entry leads on to the next basis vector.
type tridiagonal struct{ diagonal, offDiagonal []float64 }

// exploreComplement runs the Lanczos recurrence from Vectors[current] on the space orthogonal to the
// known vectors, until enough says so. Every basis vector is deflated, or rounding would bring those
// back. The start is orthogonal to them, and has this norm.
func (it *Iteration) exploreComplement(norm float64, known []Vector, enough func(tridiagonal) bool) error {
	var t tridiagonal
	m, x, before, product := it.Space, it.Vectors[current], it.Vectors[previous], it.Vectors[image]
	for normBefore := 0.0; ; {
		if err := it.apply(product, x, 1/norm); err != nil {
			return err
		}
		quotient := m.Dot(x, product) / norm
		next := Sum{{Scale: 1, Vector: product}, {Scale: -quotient / norm, Vector: x}}
		if normBefore > 0 {
			next[2] = Term{Scale: -norm / normBefore, Vector: before}
		}
		m.Combine(before, next)
		x, before = before, x
		normBefore, norm = norm, it.deflate(x, known...)
		t.diagonal, t.offDiagonal = append(t.diagonal, quotient), append(t.offDiagonal, norm)
		if !(norm >= 0) {
			return it.outOfRange()
		}
		if norm < it.Rounding*it.Rounding*it.Rounding { // the basis is complete
			t.offDiagonal[len(t.offDiagonal)-1] = 0
			enough(t)
			return nil
		}
		if enough(t) {
			return nil
		}
	}
}

// lowestAmplified is the least z above all Ritz values at which a Lanczos polynomial reaches the gain.
// An eigenvector of a greater eigenvalue then holds at most 1/gain of the start. For a gain of 0 it
// is the greatest Ritz value. It is kept within 0 to 2.
func (t tridiagonal) lowestAmplified(gain float64) float64 {
	reaches := func(z float64) bool {
		before, value, link := 0.0, 1.0, 0.0
		for j, quotient := range t.diagonal {
			numerator := (z-quotient)*value - link*before
			if link = t.offDiagonal[j]; numerator <= 0 || gain > 0 && numerator >= gain*link {
				return numerator > 0
			}
			if before, value = value, numerator/link; gain == 0 {
				before, value = before/value, 1 // only the signs count, and the values could overflow
			}
		}
		return gain == 0
	}
	low, high := 0.0, 2.0
	for range 54 {
		if middle := (low + high) / 2; reaches(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
