package record

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/seeded"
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

func TestParetoFrontAgainstAllPairs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var records []Record
		for _, n := range rapid.SliceOfDistinct(rapid.IntRange(0, 127), rapid.ID).Draw(t, "cases") {
			records = append(records, Record{
				Case: Case{Suite: Memory, J: float64(n >> 6)}, Valid: rapid.Bool().Draw(t, "valid"),
				Score: Score{PeakResidentBytes: int64(1 + n&7)}, Errors: &Errors{Total: float64(1 + n>>3&7)},
			})
		}
		MarkPareto(records)
		for _, r := range records {
			beaten := slices.ContainsFunc(records, func(other Record) bool {
				return other.Valid && other.J == r.J && other.Errors != r.Errors &&
					other.PeakResidentBytes <= r.PeakResidentBytes && other.Errors.Total <= r.Errors.Total
			})
			if r.Pareto != (r.Valid && !beaten) {
				t.Fatalf("%d bytes with error %v: Pareto is %v", r.PeakResidentBytes, r.Errors.Total, r.Pareto)
			}
		}
	})
}
