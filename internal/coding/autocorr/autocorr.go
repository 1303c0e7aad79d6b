// Package autocorr gives the mean of a correlated series an honest error bar.
package autocorr

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Estimate describes a stationary series.
type Estimate struct {
	Mean, Error float64
	// Time is the integrated autocorrelation time: 2·Time values are worth one independent value.
	Time float64
	// Variance is that of the mean of n values, times n. VarianceError is its relative error.
	Variance, VarianceError float64
}

// Independent is for two or more values that are known to be independent.
func Independent(series []float64) Estimate {
	mean, variance := stat.MeanVariance(series, nil)
	return newEstimate(mean, variance, variance, 0, len(series))
}

// Correlated sums the autocovariances in pairs for as long as those are positive, which is Geyer's
// rule. A window of a few times the running sum would cut off the slow tail of a critical system.
func Correlated(series []float64) Estimate {
	n, mean, centred := len(series), stat.Mean(series, nil), slices.Clone(series)
	floats.AddConst(-mean, centred)
	covariance := func(lag int) float64 { return floats.Dot(centred[lag:], centred[:n-lag]) / float64(n) }
	variance, window := -covariance(0), 0
	for ; window+1 < n; window += 2 {
		pair := covariance(window) + covariance(window+1)
		if pair <= 0 {
			break
		}
		variance += 2 * pair
	}
	return newEstimate(mean, covariance(0), variance, window, n)
}

// newEstimate has Madras and Sokal's error for a sum of autocovariances over a window.
func newEstimate(mean, single, variance float64, window, n int) Estimate {
	return Estimate{
		Mean: mean, Error: math.Sqrt(variance / float64(n)), Time: variance / single / 2,
		Variance: variance, VarianceError: math.Sqrt(2 * float64(2*window+1) / float64(n)),
	}
}
