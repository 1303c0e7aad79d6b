package autocorr

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// A series with x' = ρx + noise has the time (1+ρ)/(1-ρ)/2. Over many series, the errors that are
// claimed must also be those that occur.
func TestAutoregressiveSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		rho      float64
		estimate func([]float64) Estimate
	}{{0, Independent}, {0, Correlated}, {0.9, Correlated}, {-0.3, Correlated}} {
		var scores, variances, claimed []float64
		for range 200 {
			series := make([]float64, 5000)
			for i := 1; i < len(series); i++ {
				series[i] = c.rho*series[i-1] + random.NormFloat64()
			}
			e := c.estimate(series)
			scores, variances, claimed = append(scores, e.Mean/e.Error), append(variances, e.Variance), append(claimed, e.VarianceError)
			if want := (1 + c.rho) / (1 - c.rho) / 2; math.Abs(e.Time/want-1) > 6*e.VarianceError {
				t.Errorf("ρ = %v: time %v, want %v", c.rho, e.Time, want)
			}
		}
		if spread := stat.StdDev(scores, nil); math.Abs(spread-1) > 0.15 {
			t.Errorf("ρ = %v: the means scatter by %v error bars", c.rho, spread)
		}
		if ratio := stat.StdDev(variances, nil) / stat.Mean(variances, nil) / stat.Mean(claimed, nil); ratio < 0.5 || ratio > 1.5 {
			t.Errorf("ρ = %v: the variances scatter by %v error bars", c.rho, ratio)
		}
	}
}
