package pattern

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// CorrelationVectors is how many vectors Along and Across need.
const CorrelationVectors = 3

// Correlation is the mean product of two spins, and the same less the product of their means.
type Correlation struct{ Product, Connected float64 }

// deflate takes ψ out of x, and returns how much of it there was.
func (p *Probe) deflate(x backends.Vector) (overlap float64) {
	m := p.Iteration.Matrix
	overlap = m.Dot(p.psi(), x)
	m.Combine(x, backends.Sum{{Scale: 1, Vector: x}, {Scale: -overlap, Vector: p.psi()}})
	return overlap
}

// spinRange is the smallest value of a spin, and how far the largest lies above it.
func (p *Probe) spinRange() (lowest, span float64) {
	lowest = slices.Min(p.Strip.Values)
	return lowest, slices.Max(p.Strip.Values) - lowest
}

// fluctuation sets x to (s - mean)·ψ for the spin s at the site, in units of the span of its values.
func (p *Probe) fluctuation(x backends.Vector, site int) (mean float64) {
	lowest, span := p.spinRange()
	filter := p.Strip.Projector(site)
	for symbol, value := range p.Strip.Values {
		if value > lowest {
			filter.Weights[symbol] = (value - lowest) / span
		}
	}
	p.Iteration.Matrix.Filter(x, p.psi(), []lattice.Filter{filter})
	return lowest + span*(p.deflate(x)+p.deflate(x)) // the first leaves its rounding, which may outweigh a small variance
}

// settleSpins readies ψ for correlations up to so many rows apart. A rare phase that lasts long can
// carry the far ones, so it matters down to where the slowest mode would have taken the variance.
func (p *Probe) settleSpins(distance int) error {
	it, x := p.Iteration, p.Iteration.Vectors[1]
	_, err := p.settle(func() []float64 {
		p.fluctuation(x, p.Strip.Mid)
		return []float64{math.Log(max(it.Matrix.Dot(x, x)*math.Pow((1-it.Gap())/2, float64(distance)), it.Limits().Negligible))}
	})
	return err
}

// correlation is that of two spins whose fluctuations, carried to one row, are x and y.
func (p *Probe) correlation(x, y scaled, means float64) Correlation {
	_, span := p.spinRange()
	connected := math.Ldexp(span*span*p.Iteration.Matrix.Dot(x.vector, y.vector), x.exponent+y.exponent)
	return Correlation{Product: connected + means, Connected: connected}
}

// Along correlates the middle site with itself, 0 to distance rows later. Both spins move towards
// one another, so a product serves two distances. With ψ kept out of the vector, the connected part
// is no difference of large numbers, and stays accurate as it decays.
func (p *Probe) Along(distance int) ([]Correlation, error) {
	if err := p.settleSpins(distance); err != nil {
		return nil, err
	}
	p.normalizePsi()
	x, spare := scaled{vector: p.Iteration.Vectors[1]}, p.Iteration.Vectors[2]
	mean := p.fluctuation(x.vector, p.Strip.Mid)
	correlations := []Correlation{p.correlation(x, x, mean*mean)}
	for len(correlations) <= distance && !p.stopped() {
		p.rescale(&x)
		next := scaled{vector: spare, exponent: x.exponent}
		p.advance(next.vector, x.vector)
		p.deflate(next.vector)
		correlations = append(correlations, p.correlation(x, next, mean*mean), p.correlation(next, next, mean*mean))
		x, spare = next, x.vector
	}
	if p.stopped() {
		return nil, p.err
	}
	return correlations[:distance+1], nil
}

// Across correlates two sites of one row, centred on the middle and 0 to distance apart, or as far as
// the strip allows: half way round a ring. It takes no product.
func (p *Probe) Across(distance int) (correlations []Correlation, err error) {
	_, sites := p.Strip.Line()
	farthest := sites - 1
	if p.Strip.Cyclic {
		farthest = sites / 2
	}
	x, y := scaled{vector: p.Iteration.Vectors[1]}, scaled{vector: p.Iteration.Vectors[2]}
	_, err = p.settle(func() (logs []float64) {
		correlations = nil
		for apart := 0; apart <= min(distance, farthest) && !p.stopped(); apart++ {
			left := p.Strip.Centre(apart + 1)
			means := p.fluctuation(x.vector, left) * p.fluctuation(y.vector, left+apart)
			correlations = append(correlations, p.correlation(x, y, means))
			logs = append(logs, p.logSensitivity(x.vector, y.vector))
		}
		return logs
	})
	return correlations, err
}

// logSensitivity is the logarithm of a probability that needs ψ as accurate as the product of two
// fluctuations does. An error δ in ψ moves that product by δ times their norms, and so does rounding.
func (p *Probe) logSensitivity(x, y backends.Vector) float64 {
	m, limits := p.Iteration.Matrix, p.Iteration.Limits()
	xx, yy := m.Dot(x, x), m.Dot(y, y)
	resolved := max(math.Abs(m.Dot(x, y)), math.Sqrt(xx)*math.Sqrt(yy)*limits.Epsilon/limits.Accuracy)
	return math.Log(max(resolved/(xx+yy+limits.Negligible)*resolved, limits.Negligible))
}
