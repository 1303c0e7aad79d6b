// Package thermo differentiates ln λ with respect to β and the field.
//
// Differences of ln λ itself fail wherever it bends sharply: at the critical point, and in the field
// throughout the ordered phase. The matrix is smooth everywhere, so this package takes differences
// of the matrix on the fixed eigenvector, and leaves the rest to second-order perturbation theory:
//
//	λ'  = ψ·M'ψ
//	λ'' = ψ·M''ψ + 2 b·(λ-M)⁻¹b, where b is the part of M'ψ orthogonal to ψ
package thermo

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// Quantities are per site, averaged over the row. A response is NaN if it is too large to resolve,
// because two phases are degenerate to rounding.
type Quantities struct {
	Energy, Magnetization        float64
	SpecificHeat, Susceptibility float64
}

// Measure takes an isolated eigenvector, with four vectors that span every symmetry sector. β is not 0.
func Measure(strip lattice.Strip, it *eigen.Iteration) (Quantities, error) {
	// A rare phase adds its probability over its gap to a response.
	if err := it.Settle(math.Log(it.Gap() / 100)); err != nil {
		return Quantities{}, err
	}
	d := derivatives{Iteration: it, psi: it.Vectors[0], slope: it.Vectors[1], image: it.Vectors[3]}
	it.Matrix.Scale(d.psi, 1/math.Sqrt(it.Matrix.Dot(d.psi, d.psi)))

	// A step changes the logarithm of no entry by much more than this, which balances truncation
	// against rounding at about 1e-9.
	const change = 0.04
	sites, largestValue := float64(strip.Width), 0.0
	for _, value := range strip.Values {
		largestValue = max(largestValue, math.Abs(value))
	}
	betaStep := change / (sites * float64(1+len(strip.Bonds)) * cmp.Or(strip.LargestEnergy(), 1))
	fieldStep := change / (2 * sites * math.Abs(strip.Beta) * cmp.Or(largestValue, 1))
	byBeta := d.along(betaStep, 1, sites/(strip.Beta*strip.Beta), func(t float64) lattice.Strip { return strip.Shifted(t, 0) })
	// The field tells the phases apart, so their gap enters in full. With β they only shift a little.
	byField := d.along(fieldStep, it.Gap(), sites*math.Pow(strip.Beta*largestValue, 2), func(t float64) lattice.Strip { return strip.Shifted(0, t) })
	return Quantities{
		Energy: -byBeta[0] / sites, SpecificHeat: strip.Beta * strip.Beta * byBeta[1] / sites,
		Magnetization: byField[0] / (strip.Beta * sites), Susceptibility: byField[1] / (strip.Beta * sites),
	}, cmp.Or(it.Matrix.Err(), d.err)
}

type derivatives struct {
	*eigen.Iteration
	psi, image backends.Vector
	slope      backends.Vector // M'ψ
	err        error
}

// multiply leaves exp(-logTrend)·m·x/λ in image, and returns x·image.
func (d *derivatives) multiply(m backends.Matrix, x backends.Vector, logTrend float64) float64 {
	if d.err = cmp.Or(d.err, d.Matrix.Err(), d.Proceed()); d.err != nil {
		return math.NaN()
	}
	m.Multiply(d.image, x, math.Exp(m.LogScale()-d.Matrix.LogScale()-logTrend)/d.Eigenvalue)
	d.Products++
	return m.Dot(x, d.image)
}

// along returns the first two derivatives of ln λ along a family of strips. The gap is that of
// the slowest mode that the family moves, and the unit is the size of an ordinary second derivative.
func (d *derivatives) along(step, gap, unit float64, strip func(t float64) lattice.Strip) [2]float64 {
	m := d.Matrix
	// Taking out most of the slope first keeps the higher derivatives small.
	trend := math.Log(d.multiply(m.For(strip(step)), d.psi, 0)) / step
	var slope, curvature float64
	for i, weights := range [5][2]float64{{1, -1}, {-8, 16}, {0, -30}, {8, 16}, {-1, -1}} {
		t, first, second := float64(i-2)*step, weights[0]/(12*step), weights[1]/(12*step*step)
		value := d.multiply(m.For(strip(t)), d.psi, trend*t)
		slope, curvature = slope+first*value, curvature+second*value
		sum := backends.Sum{{Scale: first, Vector: d.image}}
		if i > 0 {
			sum[1] = backends.Term{Scale: 1, Vector: d.slope}
		}
		m.Combine(d.slope, sum)
	}
	noise := 2 * (d.Rounding + d.Limits().Epsilon*math.Abs(m.LogScale())) / (step * step)
	second := curvature - slope*slope + 2*d.response(step, gap)
	switch tolerance := 10 * d.Limits().Accuracy; {
	case second < noise: // no fluctuation shows, as in a frozen strip
		second = 0
	case noise > tolerance*max(second, unit):
		second = math.NaN()
	}
	return [2]float64{trend + slope, second}
}

// response is b·(1-M/λ)⁻¹b for the b in slope, or NaN if rounding may have spoilt it.
func (d *derivatives) response(step, gap float64) (sum float64) {
	// In units of the step, b is at most about 0.04, and its differences are good to this much.
	const noise = 1e-13
	if d.err != nil {
		return math.NaN()
	}
	d.Matrix.Scale(d.slope, step)
	doubt := noise * noise / gap
	d.err = d.Resolvent(noise, func(s eigen.ResolventStep) bool {
		if s.Gap < 10*d.Rounding { // its share is unknown, unless it is mere noise
			if s.Residual > 100*noise {
				doubt = math.Inf(1)
			}
			return false
		}
		sum, doubt = sum+s.Gain, doubt+s.Gain*d.Rounding/s.Gap
		return true
	})
	if doubt > 10*d.Limits().Accuracy*sum+noise/10 {
		return math.NaN()
	}
	return sum / (step * step)
}
