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

// MarkPareto sets Pareto anew on the records of one machine.
func MarkPareto(records []Record) {
	var candidates []*Record
	for i := range records {
		r := &records[i]
		r.Pareto = false
		if r.Suite == Memory && r.Valid && r.Errors != nil && r.ResidentBytes() > 0 {
			candidates = append(candidates, r)
		}
	}
	slices.SortStableFunc(candidates, func(a, b *Record) int {
		return cmp.Or(cmp.Compare(a.ResidentBytes(), b.ResidentBytes()), cmp.Compare(a.Errors.Total, b.Errors.Total))
	})
	best := map[float64]float64{} // the smallest error so far, by J
	for _, r := range candidates {
		// More memory for a gain in the third digit is not a choice worth marking.
		if smallest, found := best[r.J]; !found || r.Errors.Total < 0.99*smallest {
			r.Pareto, best[r.J] = true, r.Errors.Total
		}
	}
}

// ResidentBytes is the peak of the process, or what the backend held where that is unknown.
func (s Score) ResidentBytes() int64 { return cmp.Or(s.PeakResidentBytes, s.PeakBytes) }
