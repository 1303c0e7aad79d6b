package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func samplingPart(_ *builder, records []*record.Record) document.Part {
	records = dataset.Filter(records, func(r *record.Record) bool { return r.Sampler != nil })
	if len(records) == 0 {
		return document.Part{}
	}
	slices.SortStableFunc(records, func(a, b *record.Record) int {
		return cmp.Or(cmp.Compare(a.J, b.J), cmp.Compare(a.Variant, b.Variant), cmp.Compare(a.After, b.After), cmp.Compare(a.Backend, b.Backend))
	})
	// Methods are set against one another only within a run.
	latest := slices.MaxFunc(records, dataset.ByRun)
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
	couplings := dataset.Firsts(records, func(r *record.Record) float64 { return r.J })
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

func samplingFigures(records []*record.Record, accuracy string) []document.Figure {
	_, widths := dataset.Settings{dataset.Width}.Split(dataset.Filter(records, isScan))
	name := func(r *record.Record) string {
		if isScan(r) && len(widths) > 0 {
			return samplingMethod(r) + ", " + widths.Describe(r.Case)
		}
		return samplingMethod(r)
	}
	// A method that has no point in a plot keeps its style in the others.
	acrossJ := func(label string, point func(*record.Record) chart.Point) chart.Chart {
		return chartAgainstJ(label, lines(records, name, point))
	}
	mean := acrossJ("time to the mean (s)", func(r *record.Record) chart.Point {
		return chart.Point{X: r.J, Y: r.Sampler.Seconds, Low: r.Sampler.SecondsLow, High: r.Sampler.SecondsHigh}
	})
	oneField := acrossJ("time to one field (s)", func(r *record.Record) chart.Point {
		return chart.Point{X: r.J, Y: fieldTask.seconds(r.Sampler)}
	})
	bias := acrossJ("size of the energy's bias (%)", func(r *record.Record) chart.Point {
		if !isScan(r) {
			return chart.Point{}
		}
		return chart.Point{X: r.J, Y: 100 * max(math.Abs(r.Sampler.Bias), r.Sampler.BiasError)}
	})
	bias.Rules = append(bias.Rules, chart.Rule{Name: "the accuracy (horizontal)", At: 100 * records[0].Sampler.Accuracy})
	const gaps = ". A method has no point where it does not get there."
	return []document.Figure{
		{Name: "mean", Caption: fmt.Sprintf(meanTask.caption, accuracy) + gaps, Chart: breakAtGaps(mean)},
		{Name: "field", Caption: fmt.Sprintf(fieldTask.caption, accuracy) + gaps, Chart: breakAtGaps(oneField)},
		{Name: "bias", Caption: "Bias of the scans. One below its standard error is drawn at that error.", Chart: bias},
	}
}

// breakAtGaps starts a new line after the couplings at which a method fails, so that none crosses them.
func breakAtGaps(c chart.Chart) chart.Chart {
	var pieces []chart.Series
	for _, s := range c.Series {
		name, drawn, first := s.Name, false, 0
		for k, p := range s.Points {
			if drawn && p.Y > 0 && s.Points[k-1].Y == 0 {
				pieces = append(pieces, chart.Series{Name: name, Style: s.Style, Points: s.Points[first:k]})
				name, first = "", k
			}
			drawn = drawn || p.Y > 0
		}
		pieces = append(pieces, chart.Series{Name: name, Style: s.Style, Points: s.Points[first:]})
	}
	c.Series = pieces
	return c
}
