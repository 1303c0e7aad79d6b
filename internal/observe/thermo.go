package observe

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// Thermo is merw.Thermo.
type Thermo struct {
	FreeEnergy, Energy, Entropy, Magnetization float64
	SpecificHeat, Susceptibility               *float64
}

// MeasureThermo differentiates ln λ with respect to β, which is not 0, and the field. It takes four
// vectors that span every symmetry sector.
//
// Differences of ln λ itself fail wherever it bends sharply: at the critical point, and in the field
// throughout the ordered phase. The matrix is smooth everywhere, so this takes differences of the
// matrix on the fixed eigenvector, and leaves the rest to second-order perturbation theory:
//
//	λ'  = ψ·M'ψ
//	λ'' = ψ·M''ψ + 2 b·(λ-M)⁻¹b, where b is the part of M'ψ orthogonal to ψ
func (e *Eigenvector) MeasureThermo() (*Thermo, error) {
	// A rare phase adds its probability over its gap to a response.
	d, strip := derivatives{Eigenvector: e, err: e.Settle(math.Log(e.Gap() / 100))}, e.Strip
	e.normalize()

	// A step changes the logarithm of no entry by much more than this, which balances truncation
	// against rounding at about 1e-9.
	const change = 0.04
	beta, sites, largestValue := strip.Beta, float64(strip.Width), 0.0
	for _, value := range strip.Values {
		largestValue = max(largestValue, math.Abs(value))
	}
	betaStep := change / (sites * float64(1+len(strip.Bonds)) * cmp.Or(strip.LargestEnergy(), 1))
	fieldStep := change / (2 * sites * math.Abs(beta) * cmp.Or(largestValue, 1))
	byBeta := d.along(betaStep, 1, sites/(beta*beta), func(t float64) model.Strip { return strip.Shifted(t, 0) })
	// The field tells the phases apart, so their gap enters in full. With β they only shift a little.
	byField := d.along(fieldStep, e.Gap(), sites*beta*beta*largestValue*largestValue, func(t float64) model.Strip { return strip.Shifted(0, t) })

	resolved := func(name string, value float64) *float64 {
		if math.IsNaN(value) {
			e.decline(name, "the top two eigenvalues all but agree, or the couplings are too strong; lower beta or the width, or add a field")
			return nil
		}
		return &value
	}
	logZ, energy := e.LogLambda()/sites, -byBeta[0]/sites
	return &Thermo{
		FreeEnergy: -logZ / beta, Energy: energy, Entropy: max(0, logZ+beta*energy) / math.Ln2, Magnetization: byField[0] / (beta * sites),
		SpecificHeat: resolved("specific heat", beta*beta*byBeta[1]/sites), Susceptibility: resolved("susceptibility", byField[1]/(beta*sites)),
	}, cmp.Or(e.Err(), d.err)
}

// derivatives builds up M'ψ in the second vector, from products in the fourth.
type derivatives struct {
	*Eigenvector
	err error
}

// multiply takes the product of ψ with the strip's matrix over λ·exp(logTrend), and returns its overlap with ψ.
func (d *derivatives) multiply(strip model.Strip, logTrend float64) float64 {
	if d.err = cmp.Or(d.err, d.Err(), d.Proceed()); d.err != nil {
		return math.NaN()
	}
	d.Compile(strip.Transfer().Operator(d.LogScale+logTrend)).Apply(d.Vectors[3], d.psi(), 1/d.Eigenvalue)
	d.Products++
	return d.Space.Dot(d.psi(), d.Vectors[3])
}

// along returns the first two derivatives of ln λ along a family of strips. The gap is that of
// the slowest mode that the family moves, and the unit is the size of an ordinary second derivative.
func (d *derivatives) along(step, gap, unit float64, strip func(t float64) model.Strip) [2]float64 {
	// Taking out most of the slope first keeps the higher derivatives small.
	trend := math.Log(d.multiply(strip(step), 0)) / step
	var slope, curvature float64
	for i, weights := range [5][2]float64{{1, -1}, {-8, 16}, {0, -30}, {8, 16}, {-1, -1}} {
		t, first, second := float64(i-2)*step, weights[0]/(12*step), weights[1]/(12*step*step)
		value := d.multiply(strip(t), trend*t)
		slope, curvature = slope+first*value, curvature+second*value
		sum := eigen.Sum{{Scale: first, Vector: d.Vectors[3]}}
		if i > 0 {
			sum[1] = eigen.Term{Scale: 1, Vector: d.Vectors[1]}
		}
		d.Space.Combine(d.Vectors[1], sum)
	}
	noise := 2 * (d.Rounding + d.Limits().Epsilon*math.Abs(d.LogScale)) / (step * step)
	second := curvature - slope*slope + 2*d.response(step, gap)
	switch tolerance := 10 * d.Limits().Accuracy; {
	case second < noise: // no fluctuation shows, as in a frozen strip
		second = 0
	case noise > tolerance*max(second, unit):
		second = math.NaN()
	}
	return [2]float64{trend + slope, second}
}

// response is b·(1-M/λ)⁻¹b for b = M'ψ, or NaN if rounding may have spoilt it.
func (d *derivatives) response(step, gap float64) (sum float64) {
	// In units of the step, b is at most about 0.04, and its differences are good to this much.
	const noise = 1e-13
	if d.err != nil {
		return math.NaN()
	}
	d.Space.Scale(d.Vectors[1], step)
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
