package record

import (
	"cmp"
	"math"
	"slices"

	"golang.org/x/perf/benchmath"
)

// NewScore summarizes timings, assuming nothing about their distribution.
func NewScore(samples []float64) Score {
	sample := benchmath.NewSample(slices.Clone(samples), &benchmath.DefaultThresholds)
	summary := benchmath.AssumeNothing.Summary(sample, 0.95)
	score := Score{Seconds: summary.Center, Samples: samples}
	switch {
	case len(samples) == 1:
	case math.IsInf(summary.Lo, 0) || math.IsInf(summary.Hi, 0):
		score.SecondsLow, score.SecondsHigh = slices.Min(samples), slices.Max(samples)
		score.Confidence = 1 - math.Ldexp(1, 1-len(samples))
	default:
		score.SecondsLow, score.SecondsHigh, score.Confidence = summary.Lo, summary.Hi, summary.Confidence
	}
	return score
}

// ResidentBytes is the peak of the process, or what the backend held where that is unknown.
func (s Score) ResidentBytes() int64 { return cmp.Or(s.PeakResidentBytes, s.PeakBytes) }
