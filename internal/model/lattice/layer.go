// Package lattice describes what is solved: strips, the factors of their transfer matrices, and
// closed-form solutions.
//
// A row of spins is an index whose bit i is site i, with 1 for spin +1.
package lattice

import "math"

// Mix is the matrix [[1, ToDown], [ToUp, 1]] on one site. The zero Mix is the identity.
type Mix struct {
	ToDown float64 // x[bit 0] += ToDown * x[bit 1]
	ToUp   float64 // x[bit 1] += ToUp * x[bit 0]
}

// Transposed is also the matrix with the two values of the site exchanged.
func (m Mix) Transposed() Mix { return Mix{ToDown: m.ToUp, ToUp: m.ToDown} }

// root returns r and gain such that m = gain·r·r. It needs ToDown·ToUp ≤ 1.
func (m Mix) root() (r Mix, gain float64) {
	gain = (1 + math.Sqrt(max(0, 1-m.ToDown*m.ToUp))) / 2
	return Mix{ToDown: m.ToDown / (2 * gain), ToUp: m.ToUp / (2 * gain)}, gain
}

// Layer is the operator Gain · After · F · (Sites[w-1] ⊗ … ⊗ Sites[0]) · Before,
// where F flips every spin if Flip is set and is the identity otherwise.
type Layer struct {
	Before, After Diagonal
	Sites         []Mix
	Flip          bool
	Gain          float64
}

// Scaled returns the layer multiplied by c.
func (l Layer) Scaled(c float64) Layer {
	l.Gain *= c
	return l
}
