package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/bench/internal/report/plain"
)

var samplingSection = section{
	suite: record.Sampling, title: "The scan beside Monte Carlo", part: samplingPart,
	method: "The time on one thread until the energy per site is within an accuracy of Onsager's, as a root mean square error with the bias in it. " +
		"It follows from the variance, autocorrelation and bias of a longer run. Metropolis updates 64 spins at once; it and Wolff run on " +
		"the smallest torus that the accuracy allows, and their time includes settling. The time of a scan leaves out solving its model. " +
		"A biased method never gets there, and an unresolved one is too slow for the run to measure.",
}

func samplingPart(_ *builder, records []*record.Record) document.Part {
	records = dataset.Filter(records, func(r *record.Record) bool { return r.Sampler != nil })
	if len(records) == 0 {
		return document.Part{}
	}
	slices.SortStableFunc(records, func(a, b *record.Record) int {
		return cmp.Or(cmp.Compare(a.J, b.J), cmp.Compare(a.Variant, b.Variant), cmp.Compare(a.After, b.After), cmp.Compare(a.Backend, b.Backend))
	})
	// Methods are set against one another only within a run.
	latest := slices.MaxFunc(records, func(a, b *record.Record) int { return cmp.Compare(a.Run, b.Run) })
	rivals := dataset.Filter(records, func(r *record.Record) bool { return r.Run == latest.Run })
	accuracy := fmt.Sprintf("%g%%", 100*latest.Sampler.Accuracy)
	return document.Part{
		Tables:  []document.Table{meanTask.winners(rivals, accuracy), fieldTask.winners(rivals, accuracy), samplingDetail(records)},
		Figures: samplingFigures(rivals, accuracy),
	}
}

func isScan(r *record.Record) bool { return r.Backend == record.Scan }

// samplingTask is something that the methods race for.
type samplingTask struct {
	caption string
	// seconds is 0 for a method that does not get there, and text says why.
	seconds func(*record.Sampler) float64
	text    func(*record.Record) string
}

var (
	meanTask = samplingTask{
		"Time to the mean energy within %s",
		func(s *record.Sampler) float64 { return s.Seconds },
		func(r *record.Record) string {
			if r.Sampler.Outcome != record.Reached {
				return r.Sampler.Outcome
			}
			return plain.Seconds(r.Sampler.Seconds)
		},
	}
	fieldTask = samplingTask{
		"Time to one new 1024 × 1024 field, with a bias in the energy below %s",
		func(s *record.Sampler) float64 {
			if !s.FieldSettled {
				return 0
			}
			return s.FieldSeconds
		},
		func(r *record.Record) string {
			switch {
			case r.Sampler.FieldSettled:
				return plain.Seconds(r.Sampler.FieldSeconds)
			case isScan(r):
				return record.Biased
			}
			return "over " + plain.Seconds(r.Sampler.FieldSeconds)
		},
	}
)

// soonest is nil if none of the records gets there at the coupling.
func (t samplingTask) soonest(records []*record.Record, j float64) (best *record.Record) {
	for _, r := range records {
		if seconds := t.seconds(r.Sampler); r.J == j && seconds > 0 && (best == nil || seconds < t.seconds(best.Sampler)) {
			best = r
		}
	}
	return best
}

func samplingMethod(r *record.Record) string { return record.SamplingMethod(r.Case) }

func solveSeconds(r *record.Record) string { return plain.Seconds(r.Sampler.SolveSeconds) }

// winners has a row for each coupling.
func (t samplingTask) winners(records []*record.Record, accuracy string) document.Table {
	var couplings []*record.Record
	for _, alike := range dataset.GroupBy(records, func(r *record.Record) float64 { return r.J }) {
		couplings = append(couplings, alike[0])
	}
	best := func(among []*record.Record, cell func(*record.Record) string, none string) func(*record.Record) string {
		return func(at *record.Record) string {
			if r := t.soonest(among, at.J); r != nil {
				return cell(r)
			}
			return none
		}
	}
	chain := func(method string) func(*record.Record) string {
		return func(at *record.Record) string {
			if i := slices.IndexFunc(records, func(r *record.Record) bool { return r.J == at.J && r.Backend == method }); i >= 0 {
				return t.text(records[i])
			}
			return plain.Absent
		}
	}
	scans := dataset.Filter(records, isScan)
	return newTable(fmt.Sprintf(t.caption, accuracy)+".", couplings, []column{
		settingColumns(dataset.Coupling)[0],
		{"Fastest", document.Name, best(records, samplingMethod, "none")},
		numberColumn("Metropolis", chain(record.Metropolis)), numberColumn("Wolff", chain(record.Wolff)),
		numberColumn("Scan", best(scans, t.text, record.Biased)),
		{"Which scan", document.Name, best(scans, samplingMethod, plain.Absent)},
		numberColumn("Its solve", best(scans, solveSeconds, plain.Absent)),
	})
}

func samplingDetail(records []*record.Record) document.Table {
	table := newTable("Every method. The width is that of a scan's strip or a chain's torus. The bias has its standard error, τ is the "+
		"autocorrelation time in steps, and the interval is of two standard errors.", records, []column{
		settingColumns(dataset.Coupling)[0],
		{"Method", document.Name, samplingMethod},
		settingColumns(dataset.Width)[0],
		numberColumn("Bias (%)", func(r *record.Record) string {
			return fmt.Sprintf("%+.3f ± %.3f", 100*r.Sampler.Bias, 100*r.Sampler.BiasError)
		}),
		numberColumn("τ", func(r *record.Record) string { return plain.Number(r.Sampler.Autocorrelation) }),
		numberColumn("Step", medianColumn.cell),
		numberColumn("Mean", meanTask.text),
		numberColumn("Interval", func(r *record.Record) string {
			switch s := r.Sampler; {
			case s.Outcome != record.Reached:
				return plain.Absent
			case s.SecondsHigh == 0:
				return plain.Seconds(s.SecondsLow) + " or more"
			default:
				return plain.Seconds(s.SecondsLow) + " to " + plain.Seconds(s.SecondsHigh)
			}
		}),
		numberColumn("Field", fieldTask.text), numberColumn("Solve", solveSeconds),
	})
	table.Detail = true
	return table
}
