package model

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/num/dual"
)

// HardSquareCapacity is the entropy of hard squares in bits per site: the base-2 logarithm of
// Baxter's constant 1.5030480824753322643 (OEIS A085850).
const HardSquareCapacity = 0.5878911617753406

// HardHexagonCapacity is the same for hard hexagons, whose constant is 1.3954859724793027352 (OEIS A085851).
const HardHexagonCapacity = 0.4807676224073772

// Cylinder is Kaufman's solution of a cyclic strip without a field.
type Cylinder struct {
	LogLambda float64 // of the whole row
	Energy    float64 // per site
}

// Kaufman solves the strip in closed form. It reports false for an open strip or one in a field.
func (m Ising) Kaufman() (Cylinder, bool) {
	if !m.Cyclic || !m.FlipSymmetric() {
		return Cylinder{}, false
	}
	horizontal, vertical := m.coupling(m.Jh), m.coupling(m.Jv)
	frustrating := m.Beta*m.Jh < 0
	var sum dual.Number
	for k := 1; k < m.Width; k += 2 {
		angle := math.Pi * float64(k) / float64(m.Width)
		if frustrating {
			angle = math.Pi - angle
		}
		sum = dual.Add(sum, dual.Scale(2, mode(horizontal, vertical, angle)))
	}
	if m.Width%2 == 1 {
		// The mode at π has no partner, and keeps the sign of Jh: ln(2 cosh βJv) + βJh.
		decay := dual.Exp(dual.Scale(-2, vertical))
		sum = dual.Add(sum, dual.Add(vertical, dual.Log(dual.Add(one, decay))))
		sum = dual.Add(sum, dual.Number{Real: m.Beta * m.Jh, Emag: m.Jh})
	}
	return Cylinder{LogLambda: sum.Real, Energy: m.energy(sum) / float64(m.Width)}, true
}

// Plane is Onsager's solution of the infinite lattice without a field, per site.
type Plane struct {
	LogZ, Energy float64
	Entropy      float64 // in bits
}

// Onsager solves the infinitely wide lattice in closed form. It reports false in a field.
func (m Ising) Onsager() (Plane, bool) {
	if !m.FlipSymmetric() {
		return Plane{}, false
	}
	weak, strong := m.coupling(m.Jh), m.coupling(m.Jv)
	if weak.Real > strong.Real {
		weak, strong = strong, weak
	}
	// Near the critical point the integrand bends sharply at angle 0, so the panels halve towards it.
	const panels, order = 56, 16
	var angles, weights [order]float64
	var logZ dual.Number
	for panel := panels; panel > 0; panel-- {
		quad.Legendre{}.FixedLocations(angles[:], weights[:], math.Ldexp(math.Pi, -panel), math.Ldexp(math.Pi, 1-panel))
		for i, angle := range angles {
			logZ = dual.Add(logZ, dual.Scale(weights[i]/math.Pi, mode(weak, strong, angle)))
		}
	}
	energy := m.energy(logZ)
	return Plane{LogZ: logZ.Real, Energy: energy, Entropy: max(0, logZ.Real+m.Beta*energy) / math.Ln2}, true
}

var one = dual.Number{Real: 1}

// coupling is |βj| with its derivative in β.
func (m Ising) coupling(j float64) dual.Number {
	return dual.Number{Real: math.Abs(m.Beta * j), Emag: math.Copysign(j, m.Beta)}
}

func (m Ising) energy(logZ dual.Number) float64 {
	if m.Beta == 0 {
		return 0
	}
	return 0 - logZ.Emag // never -0
}

// mode is the share of ln λ of the free fermion at the given angle, ½·ln(2A + 2√(A²-B²)), where
// A = cosh 2h·cosh 2v - sinh 2h·cos(angle) and B = sinh 2v. Everything is scaled by exp(-2h-2v)
// against overflow, and A-B is written as a sum of squares against cancellation.
func mode(h, v dual.Number, angle float64) dual.Number {
	add, mul := dual.Add, dual.Mul
	scaled := func(k dual.Number) (decay, cosh, sinh dual.Number) {
		decay = dual.Exp(dual.Scale(-2, k))
		square := mul(decay, decay)
		return decay, dual.Scale(0.5, add(one, square)), dual.Scale(0.5, dual.Sub(one, square))
	}
	decayH, coshH, sinhH := scaled(h)
	decayV, coshV, sinhV := scaled(v)
	along, b := mul(sinhH, decayV), mul(sinhV, decayH)

	offCritical := dual.Sub(mul(sinhH, sinhV), mul(decayH, decayV))
	halfSine := math.Sin(angle / 2)
	aMinusB := add(
		mul(mul(offCritical, offCritical), dual.Inv(add(mul(coshH, coshV), add(along, b)))),
		dual.Scale(2*halfSine*halfSine, along),
	)
	sum := add(aMinusB, b)
	if radicand := mul(aMinusB, add(sum, b)); radicand.Real > 0 {
		root := math.Sqrt(radicand.Real)
		sum = add(sum, dual.Number{Real: root, Emag: radicand.Emag / (2 * root)})
	}
	return add(add(h, v), dual.Scale(0.5, dual.Log(dual.Scale(2, sum))))
}
