package model

import "math"

// SymmetricGap bounds ln(λ/λ1) from below, where λ1 is the second eigenvalue among the vectors with
// all the symmetries of the strip. It is 0 where theory says nothing, and tight without a field.
func (m Ising) SymmetricGap() float64 {
	along, across, field := m.Beta*m.Jh, m.Beta*m.Jv, math.Abs(m.Beta*m.Mu)
	if field == 0 && along < 0 && m.Cyclic && m.Width%2 == 1 || field != 0 && min(along, across) < 0 {
		return 0 // the bonds, or the bonds and the field, are frustrated
	}
	along, across = math.Abs(along), math.Abs(across)
	dual := math.Atanh(math.Exp(-2 * across))
	// Without a field the excitations are free fermions, and a symmetric vector has an even number.
	// On an open strip the first may cost nothing.
	gap := fermionEnergy(along, dual, math.Pi/float64(m.Width))
	if m.Cyclic {
		gap *= 2
	}
	if field == 0 {
		return gap
	}
	// A field only widens the gap of a ferromagnet, and to at least twice its own size. On a ring the gap
	// without a field, over all sectors, is an alternating sum of the fermions' energies.
	unforced := max(0, 2*(dual-along))
	if m.Cyclic && max(along, dual) < 10 {
		unforced = dual - along
		for k := 1; k < 2*m.Width; k++ {
			unforced += float64(k%2*2-1) * fermionEnergy(along, dual, math.Pi*float64(k)/float64(m.Width)) / 2
		}
	}
	// In the ordered phase the field lifts the reversed phase by Yang's magnetization on each site; half of that is safe.
	magnetization := math.Pow(max(0, 1-math.Pow(math.Sinh(2*along)*math.Sinh(2*across), -2)), 0.125)
	return max(2*field, unforced, min(gap/2, field*magnetization*float64(m.Width)))
}

// fermionEnergy takes the coupling along a row, and the dual of that between rows.
func fermionEnergy(along, dual, momentum float64) float64 {
	if max(along, dual) > 100 {
		return 2 * math.Abs(along-dual)
	}
	halfSinh := math.Hypot(math.Sinh(along-dual), math.Sqrt(math.Sinh(2*along)*math.Sinh(2*dual))*math.Sin(momentum/2))
	return 2 * math.Asinh(halfSinh)
}
