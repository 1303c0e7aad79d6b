package eigen

import (
	"math"

	"github.com/merw-bench/merw/internal/backends"
)

// Negligible is the probability below which underflow in the vector may spoil it.
func Negligible(precision backends.Precision) float64 {
	if precision == backends.Float32 {
		return 1e-50
	}
	return 1e-250
}

// Polish makes measured probabilities right, of which the smallest came out as rarest.
//
// The iteration is accurate in norm only: an error δ in the vector changes a probability p by up to
// 2δ√p, which swamps rare patterns. If there are any, rounds follow until they stop changing. A round
// takes so many power steps, measures again, and returns the largest relative change. Those steps
// subtract nothing, so they bring every entry of the vector to full relative accuracy.
func (it *Iteration) Polish(rarest float64, round func(steps int) (change float64, err error)) error {
	const (
		errorPerResidual = 10  // δ is the residual over the spectral gap
		entryTolerance   = 1e4 // the relative error allowed in a probability, in tolerances
		stepTolerance    = 100 // the relative change allowed in one step, in tolerances
	)
	epsilon := Epsilon(it.Precision)
	settled := 2*errorPerResidual*max(it.Residual, epsilon) <= entryTolerance*it.Tolerance*math.Sqrt(rarest)

	// Rounds are of even length, or an eigenvalue near -λ would look like change.
	for steps := 2; !settled && it.Matrix.Err() == nil; steps = min(2*steps, 32) {
		change, err := round(steps)
		if err != nil {
			return err
		}
		settled = change <= float64(steps)*stepTolerance*max(it.Tolerance, epsilon)
	}
	return it.Matrix.Err()
}
