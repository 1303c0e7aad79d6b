// Package compare sets two runs, machines or backends side by side, and tells a difference from noise.
package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Verdict is what can be said of a case.
type Verdict string

// The verdicts.
const (
	Slower     Verdict = "slower"
	Faster     Verdict = "faster"
	Noise      Verdict = "noise"
	TooFew     Verdict = "too few samples" // no timings of these counts could differ significantly
	Invalid    Verdict = "invalid"         // on the new side
	WasInvalid Verdict = "was invalid"
	OnlyOld    Verdict = "only old"
	OnlyNew    Verdict = "only new"
)

// Comparison has a row for each case of either side.
type Comparison struct {
	OldMachine string `json:"old_machine"`
	NewMachine string `json:"new_machine"`
	Rows       []Row  `json:"rows"`
}

// Row compares one case. Change and P are present where both sides are valid.
type Row struct {
	Old     *Measurement `json:"old,omitempty"`
	New     *Measurement `json:"new,omitempty"`
	Change  *float64     `json:"change,omitempty"` // of the median time: 0.1 is 10% slower
	P       *float64     `json:"p,omitempty"`      // of the Mann-Whitney U test
	Verdict Verdict      `json:"verdict"`
}

// Measurement is one side of a row.
type Measurement struct {
	record.Case
	Run     string  `json:"run"`
	Valid   bool    `json:"valid"`
	Failure string  `json:"failure,omitempty"`
	Seconds float64 `json:"seconds,omitempty"`
	Samples int     `json:"samples,omitempty"`
	times   []float64
}

// Sides compares equal cases. Between two backends or two machines, cases may differ in what those
// decide. It refuses sides that have no case in common.
func Sides(oldSide, newSide Side) (*Comparison, error) {
	before, err := oldSide.choose("old")
	if err != nil {
		return nil, err
	}
	after, err := newSide.choose("new")
	if err != nil {
		return nil, err
	}
	c := &Comparison{OldMachine: before[0].Machine.Label, NewMachine: after[0].Machine.Label}
	key := func(c record.Case) record.Case { return c }
	if !strings.EqualFold(oldSide.Backend, newSide.Backend) {
		if err := cmp.Or(oneSeries("old", before), oneSeries("new", after)); err != nil {
			return nil, err
		}
		key = dataset.Problem
	}
	keys := []func(record.Case) record.Case{key}
	if !strings.EqualFold(oldSide.Backend, newSide.Backend) { // a backend decides its reduction, and a row shows both
		keys = append(keys, func(c record.Case) record.Case { return withoutReduction(key(c)) })
	}
	if c.OldMachine != c.NewMachine {
		keys = append(keys,
			func(c record.Case) record.Case { return withoutThreads(key(c)) },
			func(c record.Case) record.Case { return withoutHardware(key(c)) })
	}
	for _, row := range match(append(latest(before, true), latest(after, false)...), keys...) {
		c.Rows = append(c.Rows, row.judged())
	}
	if !slices.ContainsFunc(c.Rows, func(row Row) bool { return row.Old != nil && row.New != nil }) {
		if note := c.reductionNote(); note != "" {
			return nil, refusal.Errorf("no case is on both sides; %s", note)
		}
		return nil, refusal.Errorf("no case is on both sides (old has %s; new has %s): run the same cases, or give --old-backend and --new-backend",
			describe(before[0].Case), describe(after[0].Case))
	}
	return c, nil
}

// reductionNote is empty unless cases would have been compared but for their reductions.
func (c *Comparison) reductionNote() string {
	apart := dataset.Filter(match(c.with(OnlyOld, OnlyNew), withoutReduction), func(row Row) bool { return row.Old != nil && row.New != nil })
	if len(apart) == 0 {
		return ""
	}
	return fmt.Sprintf("left out for another reduction, such as %[2]s and %[3]s: %[1]s; to compare like with like, run merw bench --reduction %[2]s",
		plain.Count(len(apart), "case"), console.Line(apart[0].Old.Reduction, 40), console.Line(apart[0].New.Reduction, 40))
}

func oneSeries(name string, records []*record.Record) error {
	if names := dataset.Distinct(records, series); len(names) > 1 {
		return refusal.Errorf("the %s side has %d backends, not 1: give --%s-backend one of %s", name, len(names), name, list(records, series))
	}
	return nil
}

func describe(c record.Case) string {
	return console.Line(c.Suite+" of "+dataset.AllSettings.Describe(c), 200)
}

func newMeasurement(r *record.Record) *Measurement {
	m := &Measurement{Case: r.Case, Run: r.Run, Valid: r.Valid, Failure: r.Failure, times: dataset.Samples(r)}
	if r.Valid {
		m.Seconds, m.Samples = r.Seconds, len(m.times)
	}
	return m
}

// judged is the row with its verdict.
func (row Row) judged() Row {
	const alpha = 0.05 + 1e-12 // a p of exactly 0.05 may round to either side of it
	if row.Old != nil && row.Old.Valid && row.New != nil && row.New.Valid {
		row.Change, row.P = new(row.New.Seconds/row.Old.Seconds-1), new(rankSumP(row.Old.times, row.New.times))
	}
	switch {
	case row.New == nil:
		row.Verdict = OnlyOld
	case !row.New.Valid:
		row.Verdict = Invalid
	case row.Old == nil:
		row.Verdict = OnlyNew
	case !row.Old.Valid:
		row.Verdict = WasInvalid
	case smallestP(row.Old.Samples, row.New.Samples) > alpha:
		row.Verdict = TooFew
	case *row.P > alpha || *row.Change == 0:
		row.Verdict = Noise
	case *row.Change > 0:
		row.Verdict = Slower
	default:
		row.Verdict = Faster
	}
	return row
}

// smallestP is the p of two samples that do not overlap, and ties give no smaller one.
// benchmath's own warning assumes equal counts.
func smallestP(m, n int) float64 {
	p := 2.0
	for i := 1; i <= m; i++ {
		p *= float64(i) / float64(n+i)
	}
	return p
}

func (c *Comparison) with(verdicts ...Verdict) []Row {
	return dataset.Filter(c.Rows, func(row Row) bool { return slices.Contains(verdicts, row.Verdict) })
}
