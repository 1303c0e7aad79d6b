package report

import (
	"slices"
	"testing"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
)

func TestSamplingShowsWinnersAndFailures(t *testing.T) {
	var records []record.Record
	add := func(run, method string, j float64, s record.Sampler) {
		r := reporttest.Timed(run, record.Sampling, method, 20, 1)
		r.J, r.Sampler, s.Accuracy = j, &s, 0.002
		if method == record.Scan {
			r.Before, r.After = 3, 3
		}
		records = append(records, r)
	}
	add("b", record.Scan, 0.3, record.Sampler{Outcome: record.Reached, Seconds: 2, FieldSeconds: 1, FieldSettled: true, SolveSeconds: 5})
	add("b", record.Metropolis, 0.3, record.Sampler{Outcome: record.Reached, Seconds: 1, FieldSeconds: 3, FieldSettled: true})
	add("a", record.Wolff, 0.3, record.Sampler{Outcome: record.Reached, Seconds: 0.1}) // of another run, and so no rival
	add("b", record.Scan, 0.4, record.Sampler{Outcome: record.Biased, Bias: 0.02, FieldSeconds: 1})
	add("b", record.Metropolis, 0.4, record.Sampler{Outcome: record.Unresolved, FieldSeconds: 4})
	records = append(records, reporttest.Timed("b", record.Sampling, "unknown", 20, 1))

	part := newBuilder(dataset.New(records)).parts(section{suite: record.Sampling, part: samplingPart})[0]
	for i, want := range [][][]string{
		{{"0.3", "metropolis", "1.00 s", "2.00 s", "scan 3+3", "5.00 s"}, {"0.4", "none", "unresolved", "biased", "–", "–"}},
		{{"0.3", "scan 3+3", "3.00 s", "1.00 s", "scan 3+3", "5.00 s"}, {"0.4", "none", "over 4.00 s", "biased", "–", "–"}},
	} {
		if got := part.Tables[i].Rows; !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("table %d has %q, want %q", i, got, want)
		}
	}
	if rows, figures := len(part.Tables[2].Rows), len(part.Figures); rows != 5 || figures != 3 {
		t.Errorf("%d rows of detail and %d figures, want 5 and 3", rows, figures)
	}
}
