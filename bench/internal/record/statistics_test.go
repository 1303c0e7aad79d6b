package record

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func TestIntervalIsThatOfTheSignTest(t *testing.T) {
	for _, c := range []struct {
		samples                       []float64
		median, low, high, confidence float64
	}{
		{[]float64{7}, 7, 0, 0, 0},
		{[]float64{3, 1, 2}, 2, 1, 3, 1 - 2.0/8},
		{[]float64{9, 8, 7, 6, 5, 4, 3, 2, 1}, 5, 2, 8, 1 - 2*(1+9.0)/512},
	} {
		s := NewScore(c.samples)
		if miss := s.Confidence - c.confidence; s.Seconds != c.median || s.SecondsLow != c.low || s.SecondsHigh != c.high || miss*miss > 1e-20 {
			t.Errorf("%v: got %+v", c.samples, s)
		}
	}
}

func TestIntervalCoversTheMedianAsOftenAsItSays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, levels := rapid.IntRange(2, 300).Draw(t, "n"), rapid.IntRange(1, 300).Draw(t, "levels")
		ranks, tied := make([]float64, n), make([]float64, n)
		for i := range n {
			ranks[i], tied[i] = float64(i), float64(1+i*levels/n)
		}
		ofRanks := NewScore(ranks)
		low, high := ofRanks.SecondsLow, ofRanks.SecondsHigh
		below := distuv.Binomial{N: float64(n), P: 0.5} // the samples below the true median
		coverage := below.CDF(high) - below.CDF(low)

		// Ties only raise the coverage of a closed interval between the same order statistics.
		s := NewScore(rapid.Permutation(tied).Draw(t, "samples"))
		if s.SecondsLow != tied[int(low)] || s.SecondsHigh != tied[int(high)] || math.Abs(s.Seconds-(tied[(n-1)/2]+tied[n/2])/2) > 1e-12 {
			t.Fatalf("got %+v, want the samples of rank %v and %v", s, low, high)
		}
		// Above 30 samples benchmath approximates the confidence, from below.
		if spare := coverage - s.Confidence; spare < -1e-12 || spare > 0.002 || (s.Confidence >= 0.95) != (n >= 6) {
			t.Fatalf("confidence %v, coverage %v", s.Confidence, coverage)
		}
	})
}
