package oracle

import (
	"math"

	"github.com/merw-bench/merw/eigen"
)

// Tolerance bounds the relative error of every entry after a few subtraction-free operations.
func Tolerance(precision eigen.Precision) float64 {
	if precision == eigen.Float32 {
		return 1e-5
	}
	return 1e-12
}

// WorstRelative is the largest relative difference between got and want, and +Inf if their lengths
// differ or either holds a NaN.
func WorstRelative(got, want []float64) float64 {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	worst := 0.0
	for i := range want {
		if got[i] != want[i] {
			worst = max(worst, math.Abs((got[i]-want[i])/want[i]))
		}
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
