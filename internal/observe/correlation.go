package observe

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// Correlation is the mean product of two spins, and the same less the product of their means.
type Correlation struct{ Product, Connected float64 }

// deflate takes one of ψ and φ out of x, and returns how much of it there was. The other measures that.
func (w *walker) deflate(x, own, other eigen.Vector) (overlap float64) {
	m := w.Space
	overlap = m.Dot(other, x)
	m.Combine(x, eigen.Sum{{Scale: 1, Vector: x}, {Scale: -overlap, Vector: own}})
	return overlap
}

// spinRange is the smallest value of a spin, and how far the largest lies above it.
func (w *walker) spinRange() (lowest, span float64) {
	lowest = slices.Min(w.Strip.Values)
	return lowest, slices.Max(w.Strip.Values) - lowest
}

// fluctuation sets x to (s - mean)·own for the spin s at the site, in units of the span of its values.
func (w *walker) fluctuation(x, own, other eigen.Vector, site int) (mean float64) {
	lowest, span := w.spinRange()
	weights := make([]float64, w.Strip.Symbols())
	for symbol, value := range w.Strip.Values {
		if value > lowest {
			weights[symbol] = (value - lowest) / span
		}
	}
	w.Compile(backends.Operator{w.Strip.Filter(site, weights)}).Apply(x, own, 1)
	return lowest + span*(w.deflate(x, own, other)+w.deflate(x, own, other)) // the first leaves its rounding, which may outweigh a small variance
}

// correlation is that of two spins whose fluctuations, carried to one row, are x and y.
func (w *walker) correlation(x, y scaled, means float64) Correlation {
	_, span := w.spinRange()
	connected := math.Ldexp(span*span*w.Space.Dot(x.vector, y.vector), x.exponent+y.exponent)
	return Correlation{Product: connected + means, Connected: connected}
}

// along correlates the middle site with itself, 0 to distance rows later. If the matrix is symmetric, both
// spins move towards one another, so a product serves two distances. With ψ kept out of the vector, the
// connected part is no difference of large numbers, and stays accurate as it decays.
func (w *walker) along(distance int) []Correlation {
	x, y, mean := scaled{vector: w.Vectors[1]}, scaled{vector: w.Vectors[2]}, 0.0
	// A rare phase that lasts long can carry the far correlations, so ψ matters down to where the slowest
	// mode would have taken the variance.
	w.settle(func() []float64 {
		mean = w.fluctuation(x.vector, w.psi(), w.phi(), w.Strip.Mid)
		w.fluctuation(y.vector, w.phi(), w.psi(), w.Strip.Mid)
		return []float64{math.Log(max(w.Space.Dot(x.vector, y.vector)*math.Pow((1-w.Gap())/2, float64(distance)), w.Limits().Negligible))}
	})
	correlations := []Correlation{w.correlation(x, y, mean*mean)}
	for len(correlations) <= distance && !w.stopped() {
		w.rescale(&x)
		earlier := x
		if w.Transposed == nil {
			x.vector, y = y.vector, earlier
		}
		w.advance(w.forwards(), x.vector, earlier.vector)
		w.deflate(x.vector, w.psi(), w.phi())
		if correlations = append(correlations, w.correlation(x, y, mean*mean)); w.Transposed == nil {
			correlations = append(correlations, w.correlation(x, x, mean*mean))
		}
	}
	return correlations[:min(distance+1, len(correlations))]
}

// across correlates two sites of one row, centred on the middle and 0 to distance apart, or as far as
// the strip allows: half way round a ring. It takes no product.
func (w *walker) across(distance int) (correlations []Correlation) {
	_, sites := w.Strip.Line()
	farthest := sites - 1
	if w.Strip.Cyclic {
		farthest = sites / 2
	}
	x, y := scaled{vector: w.Vectors[1]}, scaled{vector: w.Vectors[2]}
	w.settle(func() (logs []float64) {
		correlations = nil
		for apart := 0; apart <= min(distance, farthest) && !w.stopped(); apart++ {
			left := w.Strip.Centre(apart + 1)
			means := w.fluctuation(x.vector, w.psi(), w.phi(), left) * w.fluctuation(y.vector, w.phi(), w.psi(), left+apart)
			correlations = append(correlations, w.correlation(x, y, means))
			logs = append(logs, w.logSensitivity(x.vector, y.vector))
		}
		return logs
	})
	return correlations
}

// logSensitivity is the logarithm of a probability that needs ψ as accurate as the product of two
// fluctuations does. An error δ in ψ moves that product by δ times their norms, and so does rounding.
func (w *walker) logSensitivity(x, y eigen.Vector) float64 {
	m, limits := w.Space, w.Limits()
	xx, yy := m.Dot(x, x), m.Dot(y, y)
	resolved := max(math.Abs(m.Dot(x, y)), math.Sqrt(xx)*math.Sqrt(yy)*limits.Epsilon/limits.Accuracy)
	return math.Log(max(resolved/(xx+yy+limits.Negligible)*resolved, limits.Negligible))
}
