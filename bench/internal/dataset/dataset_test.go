package dataset

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func TestParetoFrontAgainstAllPairs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var records []record.Record
		for _, n := range rapid.SliceOfDistinct(rapid.IntRange(0, 127), rapid.ID).Draw(t, "cases") {
			records = append(records, record.Record{
				Case: record.Case{Suite: record.Memory, Width: n, J: float64(n >> 6)}, Valid: rapid.Bool().Draw(t, "valid"),
				Score: record.Score{PeakResidentBytes: int64(1 + n&7)}, Errors: &record.Errors{Total: float64(1 + n>>3&7)},
			})
		}
		New(records)
		for _, r := range records {
			beaten := slices.ContainsFunc(records, func(other record.Record) bool {
				return other.Valid && other.J == r.J && other.Errors != r.Errors &&
					other.PeakResidentBytes <= r.PeakResidentBytes && other.Errors.Total <= r.Errors.Total
			})
			if r.Pareto != (r.Valid && !beaten) {
				t.Fatalf("%d bytes with error %v: Pareto is %v", r.PeakResidentBytes, r.Errors.Total, r.Pareto)
			}
		}
	})
}

func TestBackendsAreOrderedAndNamedByTheirTraits(t *testing.T) {
	want := []string{"mpi/v", "simd/v", "cuda/v", "opencl/v", "blas/v", "purego", "dense", "numpy/v", "qsim/v"}
	var cases []record.Case
	for _, name := range append([]string{"qsim", "numpy"}, backends.Names(nil)...) {
		cases = append(cases, record.Case{Backend: name, Variant: "v"})
	}
	var got []string
	for _, c := range slices.SortedFunc(slices.Values(cases), CompareSeries) {
		got = append(got, Series(c))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
