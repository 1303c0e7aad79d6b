package observe

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// Thermo is merw.Thermo.
type Thermo struct {
	FreeEnergy, Energy, Entropy, Magnetization float64
	SpecificHeat, Susceptibility               *float64
}

// MeasureThermo differentiates ln λ with respect to β, which is not 0, and the field. It takes the vectors
// of Lanczos or Arnoldi, which span every symmetry sector.
//
// Differences of ln λ itself fail wherever it bends sharply: at the critical point, and in the field
// throughout the ordered phase. The matrix is smooth everywhere, so this takes differences of the
// matrix on the fixed eigenvector, and leaves the rest to second-order perturbation theory:
//
//	λ'  = φ·M'ψ, where φ·ψ = 1
//	λ'' = φ·M''ψ + 2 a·(λ-M)⁻¹b, where a is M'ᵀφ less its part along φ, and b is M'ψ less that along ψ
func (e *Eigenvector) MeasureThermo() (*Thermo, error) {
	// A rare phase adds its probability over its gap to a response.
	d, strip := derivatives{Eigenvector: e, err: e.Settle(math.Log(e.Gap() / 100))}, e.Strip

	// A step changes the logarithm of no entry by much more than this, which balances truncation
	// against rounding at about 1e-9.
	const change = 0.04
	beta, sites, largestValue := strip.Beta, float64(strip.Width), 0.0
	for _, value := range strip.Values {
		largestValue = max(largestValue, math.Abs(value))
	}
	bonds := 1 + len(strip.Bonds)
	for _, table := range [][][]float64{strip.Diagonal, strip.Antidiagonal} {
		if table != nil {
			bonds++
		}
	}
	betaStep := change / (sites * float64(bonds) * cmp.Or(strip.LargestEnergy(), 1))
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

// derivatives builds up M'ψ in the second vector and, unless M is symmetric, M'ᵀφ in the third, from products in the fourth.
type derivatives struct {
	*Eigenvector
	err error
}

// multiply takes the product of x with an operator over λ, and returns its overlap with the other vector.
func (d *derivatives) multiply(operator backends.Operator, x, other eigen.Vector) float64 {
	if d.err = cmp.Or(d.err, d.Err(), d.Proceed()); d.err != nil {
		return math.NaN()
	}
	d.Compile(operator).Apply(d.Vectors[3], x, 1/d.Eigenvalue)
	d.Products++
	return d.Space.Dot(other, d.Vectors[3])
}

// gather adds a multiple of that product to a sum, or begins the sum with it.
func (d *derivatives) gather(into eigen.Vector, weight float64, begun bool) {
	sum := eigen.Sum{{Scale: weight, Vector: d.Vectors[3]}}
	if begun {
		sum[1] = eigen.Term{Scale: 1, Vector: into}
	}
	d.Space.Combine(into, sum)
}

// along returns the first two derivatives of ln λ along a family of strips. The gap is that of
// the slowest mode that the family moves, and the unit is the size of an ordinary second derivative.
func (d *derivatives) along(step, gap, unit float64, strip func(t float64) model.Strip) [2]float64 {
	d.normalize()
	// Taking out most of the slope first keeps the higher derivatives small.
	trend := math.Log(d.multiply(strip(step).Transfer().Operator(d.LogScale), d.psi(), d.phi())) / step
	var slope, curvature float64
	for i, weights := range [5][2]float64{{1, -1}, {-8, 16}, {0, -30}, {8, 16}, {-1, -1}} {
		t, first, second := float64(i-2)*step, weights[0]/(12*step), weights[1]/(12*step*step)
		operator := strip(t).Transfer().Operator(d.LogScale + trend*t)
		value := d.multiply(operator, d.psi(), d.phi())
		slope, curvature = slope+first*value, curvature+second*value
		if d.gather(d.Vectors[1], first, i > 0); d.Transposed != nil {
			d.multiply(operator.Transposed(), d.phi(), d.psi())
			d.gather(d.Vectors[2], first, i > 0)
		}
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

// response is a·(1-M/λ)⁻¹b, or NaN if rounding may have spoilt it.
func (d *derivatives) response(step, gap float64) (sum float64) {
	// In units of the step, b is at most about 0.04, and its differences are good to this much.
	const noise = 1e-13
	if d.err != nil {
		return math.NaN()
	}
	d.Space.Scale(d.Vectors[1], step)
	var doubt float64
	if d.Transposed == nil {
		sum, doubt = d.symmetricResponse(noise)
	} else {
		d.Space.Scale(d.Vectors[2], step)
		sum, doubt, d.err = d.Response(noise)
	}
	if doubt+noise*noise/gap > 10*d.Limits().Accuracy*math.Abs(sum)+noise/10 {
		return math.NaN()
	}
	return sum / (step * step)
}

func (d *derivatives) symmetricResponse(noise float64) (sum, doubt float64) {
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
	return sum, doubt
}
