package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/bench"
	"github.com/merw-bench/merw/bench/internal/record"
)

func newBenchCommand() *cobra.Command {
	var run bench.Run
	var printer benchPrinter
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time the backends, validate every result, and save the records",
		Long: `Time the backends in turns and check each timed result against a closed form. A result that
fails gets no score and makes the exit status 1. Records are saved as they finish, and the same
command resumes an interrupted run.`,
		Example: `  merw bench
  merw bench --preset full --label "my workstation"
  merw bench --suite matvec --width 20-26:2 --backend simd,purego --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if run.Executable, err = os.Executable(); err != nil {
				return err
			}
			printer.stdout, printer.stderr, run.Observer = cmd.OutOrStdout(), cmd.ErrOrStderr(), &printer
			defer func() { printer.bar.clear() }()
			return run.Do(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addChoice(cmd, &run.Preset, "preset", "default suites, widths and samples", "quick", "full")
	addChoices(cmd, &run.Suites, "suite", "what to measure", record.Suites...)
	addFlag(cmd, &run.Widths, parseWidths, "width", "widths", "20, 10-26, 10-26:2 or a list (default from the preset)")
	addChoices(cmd, &run.Models, "model", "models of the solve and widest suites", bench.ModelNames()...)
	addChoices(cmd, &run.Backends, "backend", "backends to time (default all that run here)", registry.Names()...)
	addChoices(cmd, &run.ISAs, "isa", "instruction sets of simd", isaNames...)
	addDevice(cmd, &run.Device)
	addChoice(cmd, &run.Precision, "precision", "number type of the vectors", precisionNames...)
	addThreads(cmd, &run.Threads)
	addMaxMemory(cmd, &run.MaxMemory)
	addFlag(cmd, &run.Samples, parseCount, "samples", "count", "timings of each case (default from the preset)")
	flags.StringVar(&run.Label, "label", "", "`name` of this machine in the records (default from its CPU)")
	flags.StringVar(&run.Dir, "out", "results/local", "`folder` for the records")
	flags.BoolVar(&run.Fresh, "fresh", false, "start over, even if a run with these settings was interrupted")
	flags.StringArrayVar(&run.PeerRunner, "peer-runner", nil, "a `word` of the command that runs the peers; make peers sets it")
	flags.BoolVar(&printer.json, "json", false, "print the records, one to a line")
	return cmd
}

type benchPrinter struct {
	stdout, stderr io.Writer
	json           bool
	bar            *progress
	heading        string // that was printed last
}

func (p *benchPrinter) Note(text string) {
	p.bar.clear()
	fmt.Fprintln(p.stderr, text)
}

func (p *benchPrinter) Starting(c record.Case, done, total int) {
	if p.bar == nil {
		p.bar = newProgress(total)
	}
	p.bar.show(done, fmt.Sprintf("%s, width %d", c.Suite, c.Width))
}

func (p *benchPrinter) Finished(records []record.Record) error {
	p.bar.clear()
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
			fmt.Fprintf(p.stdout, "%s; %s\n", r.Machine.Label, versionLine())
		}
		heading := strings.TrimSuffix(r.Suite+": "+r.Model, ": ising")
		first := heading != p.heading
		if p.heading = heading; first {
			fmt.Fprintf(p.stdout, "\n%s\n", heading)
		}
		if err := writeRow(p.stdout, benchCells(r, fastest), first); err != nil {
			return err
		}
	}
	return nil
}

func benchCells(r record.Record, fastest float64) []cell {
	backend, check := r.Backend, fmt.Sprintf("ok %.0e", r.CheckError)
	if r.Backend == registry.SIMD().Name() {
		backend += "/" + r.Variant
	} else if r.Ranks > 0 {
		backend += ", " + plural(r.Ranks, "rank")
	}
	if !r.Valid {
		check = "INVALID: " + r.Failure
	}
	if r.Suite == record.Sampling {
		return append(samplingCells(r), cell{"check", -5, check})
	}
	cells := []cell{{"width", 5, fmt.Sprint(r.Width)}, {"backend", -12, backend}, {"type", -4, r.Precision}}
	if r.Suite == record.PeerMatvec {
		cells[2].width = -10
	}
	if slices.Contains([]string{record.Memory, record.Accuracy, record.Widest}, r.Suite) {
		cells = append(cells, accuracyCells(r)...)
	} else {
		cells = append(cells, speedCells(r, fastest)...)
	}
	return append(cells, cell{"memory", 8, formatBytes(r.ResidentBytes())}, cell{"check", -5, check})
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
		comparison = cell{"communication", 8, formatSeconds(r.CommunicationSeconds)}
	}
	return append(cells, cell{"median", 8, formatSeconds(r.Seconds)}, cell{"interval", 10, interval}, comparison,
		cell{"sweeps", 7, formatFigure("%.1f", r.Sweeps)}, cell{"GB/s", 6, formatFigure("%.2f", r.GBPerSecond)},
		cell{"GFLOP/s", 6, formatFigure("%.2f", r.GFLOPPerSecond)})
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
		{"context", 3, fmt.Sprintf("%d+%d", r.Before, r.After)}, {"err iter", 7, formatFigure("%.1e", errors.Iteration)},
		{"err width", 7, formatFigure("%.1e", errors.Width)}, {"err context", 7, formatFigure("%.1e", errors.Context)},
		{"time", 8, formatSeconds(r.Seconds)},
	}
	if r.Suite == record.Memory {
		cells = append(cells, cell{"Pareto", 1, front})
	}
	return cells
}
