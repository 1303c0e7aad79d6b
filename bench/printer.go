package bench

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/console"
)

type cell = console.Cell

// printer shows a run as it goes.
type printer struct {
	stdout, stderr io.Writer
	json           bool
	bar            *console.Progress
	heading        string // that was printed last
}

func (p *printer) note(text string) {
	p.bar.Clear()
	fmt.Fprintln(p.stderr, text)
}

func (p *printer) starting(c record.Case, done, total int) {
	if p.bar == nil {
		p.bar = console.NewProgress(p.stderr, total)
	}
	p.bar.Show(done, fmt.Sprintf("%s, %s", c.Suite, c.Place()))
}

// finished prints records that belong side by side.
func (p *printer) finished(records []record.Record) error {
	p.bar.Clear()
	if p.json {
		return record.Write(p.stdout, records...)
	}
	fastest := 0.0
	for _, r := range records {
		if r.Valid {
			fastest = min(cmp.Or(fastest, r.Seconds), r.Seconds)
		}
	}
	for _, r := range records {
		if p.heading == "" {
			fmt.Fprintf(p.stdout, "%s; %s\n", r.Machine.Label, r.Build)
		}
		heading := strings.TrimSuffix(r.Suite+": "+r.Model, ": "+record.Ising)
		first := heading != p.heading
		if p.heading = heading; first {
			fmt.Fprintf(p.stdout, "\n%s\n", heading)
		}
		if err := console.WriteRow(p.stdout, rowCells(r, fastest), first); err != nil {
			return err
		}
	}
	return nil
}

func rowCells(r record.Record, fastest float64) []cell {
	backend, check := r.Backend, fmt.Sprintf("ok %.0e", r.CheckError)
	switch {
	case len(dataset.Traits(r.Backend).ISAs) > 0:
		backend += "/" + r.Variant
	case r.OnDevice():
		backend += "/" + r.DeviceKind
	case r.Ranks > 0:
		backend += ", " + plain.Count(r.Ranks, "rank")
	}
	if !r.Valid {
		check = "INVALID: " + r.Failure
	}
	if r.Suite == record.Sampling {
		return append(samplingCells(r), cell{"check", -5, check})
	}
	cells := []cell{{"width", 5, dataset.Width.Cell(r.Case)}, {"backend", -12, backend}, {"type", -4, r.Precision}}
	if r.Suite == record.PeerMatvec {
		cells[2].Width = -10
	}
	switch {
	case r.Suite == record.Plane || r.Suite == record.PeerPlane:
		cells = append(cells, cell{"J", -4, fmt.Sprint(r.J)}, cell{"bond", 4, dataset.Bond.Cell(r.Case)})
	case r.OnPlane():
		cells = append(cells, cell{"reduction", -10, fmt.Sprint("bond ", r.Bond)})
	case r.Reduction != "":
		cells = append(cells, cell{"reduction", -10, r.Reduction})
	}
	if slices.Contains([]string{record.Memory, record.Accuracy, record.Widest}, r.Suite) {
		cells = append(cells, accuracyCells(r)...)
	} else {
		cells = append(cells, speedCells(r, fastest)...)
	}
	return append(cells, cell{"memory", 8, console.Bytes(r.ResidentBytes())}, cell{"check", -5, check})
}

func speedCells(r record.Record, fastest float64) (cells []cell) {
	if r.Suite == record.Threads || r.Suite == record.Scaling {
		cells = append(cells, cell{"threads", 3, fmt.Sprint(r.Threads)})
	}
	interval, ratio := "-", "-"
	if r.Confidence > 0 {
		interval = fmt.Sprintf("-%.0f%% +%.0f%%", 100*(1-r.SecondsLow/r.Seconds), 100*(r.SecondsHigh/r.Seconds-1))
	}
	if r.Valid {
		ratio = fmt.Sprintf("%.1fx", r.Seconds/fastest)
	}
	comparison := cell{"vs best", 8, ratio}
	if r.Suite == record.Scaling { // its rows differ in width
		comparison = cell{"communication", 8, console.Seconds(r.CommunicationSeconds)}
	}
	return append(cells, cell{"median", 8, console.Seconds(r.Seconds)}, cell{"interval", 10, interval}, comparison,
		cell{"sweeps", 7, console.Figure("%.1f", r.Sweeps)}, cell{"GB/s", 6, console.Figure("%.2f", r.GBPerSecond)},
		cell{"GFLOP/s", 6, console.Figure("%.2f", r.GFLOPPerSecond)})
}

func accuracyCells(r record.Record) []cell {
	errors, solver, front := *cmp.Or(r.Errors, &record.Errors{}), r.Solver, ""
	if r.Solution != nil {
		solver = r.Solution.Solver
	}
	if r.Pareto {
		front = "*"
	}
	cells := []cell{
		{"solver", -7, solver}, {"J", -6, fmt.Sprintf("%.4g", r.J)}, {"mu", -3, fmt.Sprint(r.Mu)},
		{"context", 3, fmt.Sprintf("%d+%d", r.Before, r.After)}, {"err iter", 7, console.Figure("%.1e", errors.Iteration)},
		{"err width", 7, console.Figure("%.1e", errors.Width)}, {"err context", 7, console.Figure("%.1e", errors.Context)},
		{"time", 8, console.Seconds(r.Seconds)},
	}
	if r.Suite == record.Memory {
		cells = append(cells, cell{"Pareto", 1, front})
	}
	return cells
}

func samplingCells(r record.Record) []cell {
	s := cmp.Or(r.Sampler, &record.Sampler{})
	bias, needed, interval := "-", "-", "-"
	if r.Valid {
		bias, needed = fmt.Sprintf("%+.3f ±%.3f", 100*s.Bias, 100*s.BiasError), s.Outcome
	}
	if r.Valid && s.Outcome == record.Reached {
		needed, interval = console.Seconds(s.Seconds), console.Seconds(s.SecondsLow)+" or more"
		if s.SecondsHigh > 0 {
			interval = fmt.Sprintf("-%.0f%% +%.0f%%", 100*(1-s.SecondsLow/s.Seconds), 100*(s.SecondsHigh/s.Seconds-1))
		}
	}
	oneField := console.Seconds(s.FieldSeconds)
	if r.Valid && !s.FieldSettled {
		oneField = "> " + oneField
		if r.Backend == record.Scan {
			oneField = record.Biased
		}
	}
	return []cell{
		{"J", -6, fmt.Sprintf("%.4g", r.J)}, {"method", -21, record.SamplingMethod(r.Case)}, {"width", 5, fmt.Sprint(r.Width)},
		{"bias %", 13, bias}, {"tau", 6, console.Figure("%.1f", s.Autocorrelation)},
		{fmt.Sprintf("time to %g%%", 100*record.SamplingAccuracy), 12, needed}, {"interval", 15, interval},
		{"one field", 9, oneField}, {"solve", 8, console.Seconds(s.SolveSeconds)},
	}
}
