package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/backends/registry"
	"github.com/merw-bench/merw/internal/refusal"
)

type solveFlags struct {
	widths           []int
	j, jh, jv        []value
	mu, beta         []float64
	boundary, format string
	json, dryRun     bool
	options          merw.Options
}

func newSolveCommand() *cobra.Command {
	f := &solveFlags{j: []value{{critical: true}}, mu: []float64{0}, beta: []float64{1}}
	cmd := &cobra.Command{
		Use:   "solve --width W [--j J]",
		Short: "Solve an Ising strip: eigenvalue, energy, entropy and scanning model",
		Long: `Solve an Ising strip of width W. Without a field, the errors against Kaufman's and Onsager's
closed forms are printed beside the results. Ranges and lists of values give a table.`,
		Example: `  merw solve --width 20 --j 0.44
  merw solve --width 8-20:4 --j 0.1:1:0.05 --format csv
  merw solve --width 30 --j critical --max-memory 8GiB --dry-run
  merw solve --width 28 --j 0.5 --mu 0.01 --checkpoint run.ckpt --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	o, flags := &f.options, cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &f.widths, parseWidths, "width", "widths", "sites in a row: 20, 8-20, 8-20:2 or a list")
	addFlag(cmd, &f.j, parseCouplings, "j", "values", "coupling: 0.44, critical, 0.1:1:0.05 or a list (default critical)")
	addFlag(cmd, &f.jh, parseCouplings, "jh", "values", "coupling along a row (default --j)")
	addFlag(cmd, &f.jv, parseCouplings, "jv", "values", "coupling between rows (default --j)")
	addFlag(cmd, &f.mu, parseNumbers, "mu", "values", "field (default 0)")
	addFlag(cmd, &f.beta, parseNumbers, "beta", "values", "inverse temperature (default 1)")
	addChoice(cmd, &f.boundary, "boundary", "how a row ends", "cyclic", "open")
	addFlag(cmd, &o.Before, parseSites, "before", "sites", "context in the same row (default 3, or what fits)")
	addFlag(cmd, &o.After, parseSites, "after", "sites", "context in the previous row (default 3, or what fits)")
	addChoice(cmd, &o.Backend, "backend", "what does the arithmetic", append([]string{"auto"}, registry.Names()...)...)
	addChoice(cmd, &o.ISA, "isa", "force an instruction set of simd", isaNames...)
	addDevice(cmd, &o.Device)
	addChoice(cmd, &o.Solver, "solver", "iteration", "auto", "lanczos", "power")
	addChoice(cmd, &o.Precision, "precision", "number type of the vectors", precisionNames...)
	addFlag(cmd, &o.Tolerance, parseTolerance, "tol", "number", "relative residual to reach (default 1e-12, or 2e-6 in f32)")
	addFlag(cmd, &o.MaxMatvecs, parseCount, "max-matvecs", "count", "products before giving up (default 20000)")
	addThreads(cmd, &o.Threads)
	addMaxMemory(cmd, &o.MaxMemory)
	flags.BoolVar(&o.NoSymmetry, "no-symmetry", false, "keep whole vectors even without a field")
	flags.StringVar(&o.Checkpoint, "checkpoint", "", "save to this `file` at intervals and on interruption, and resume from it")
	flags.DurationVar(&o.CheckpointInterval, "checkpoint-interval", 10*time.Minute, "time between checkpoints")
	flags.StringVar(&o.SaveVector, "save-vector", "", "write the eigenvector to this .npy `file`")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the plan, its memory and a time estimate, and stop")
	addChoice(cmd, &f.format, "format", "output", "text", "csv", "json")
	flags.BoolVar(&f.json, "json", false, "same as --format json: one object to a line")
	cobra.CheckErr(cmd.MarkFlagRequired("width"))
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	return cmd
}

// models lists every combination of the values given, with the width changing slowest.
func (f *solveFlags) models() ([]merw.Ising, error) {
	if f.jh != nil && f.jv != nil {
		f.j = f.j[:1]
	}
	counts := []int{len(f.beta), len(f.mu), max(1, len(f.jv)), max(1, len(f.jh)), len(f.j), len(f.widths)}
	rows := 1
	for _, count := range counts {
		if rows *= count; rows > maxRows {
			return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
		}
	}
	models := make([]merw.Ising, rows)
	for row := range models {
		var at [6]int
		rest := row
		for i, count := range counts {
			at[i], rest = rest%count, rest/count
		}
		m := merw.Ising{Width: f.widths[at[5]], Beta: f.beta[at[0]], Mu: f.mu[at[1]], Boundary: merw.Boundary(cmp.Or(f.boundary, "cyclic"))}
		for i, target := range []*float64{&m.Jv, &m.Jh} {
			coupling := f.j[at[4]]
			if own := [2][]value{f.jv, f.jh}[i]; own != nil {
				coupling = own[at[2+i]]
			}
			if *target = coupling.number; coupling.critical {
				if m.Beta == 0 {
					return nil, refusal.Errorf("no coupling is critical at beta 0: give --j a number")
				}
				*target = merw.CriticalJ / m.Beta
			}
		}
		models[row] = m
	}
	return models, nil
}

func (f *solveFlags) run(cmd *cobra.Command) error {
	models, err := f.models()
	if err != nil {
		return err
	}
	if f.json {
		f.format = "json"
	}
	out, err := newSolveOutput(cmd.OutOrStdout(), f.format, models)
	if err != nil {
		return err
	}
	if len(models) > 1 && (f.options.Checkpoint != "" || f.options.SaveVector != "") {
		return refusal.Errorf("--checkpoint and --save-vector hold one strip, not %d: drop the ranges", len(models))
	}
	// A table is refused as a whole, before its first row is solved.
	plans := make([]merw.Plan, len(models))
	for i, model := range models {
		if plans[i], err = merw.NewPlan(model, f.options); err != nil {
			return err
		}
	}

	bar := newProgress(-1)
	for i, model := range models {
		if f.dryRun {
			estimate, err := merw.Estimate(cmd.Context(), model, f.options)
			if err = cmp.Or(err, cmd.Context().Err()); err == nil {
				err = out.plan(model, plans[i], estimate)
			}
			if err != nil {
				return err
			}
			continue
		}
		f.options.Progress = func(p merw.Progress) {
			bar.show(p.Matvecs, fmt.Sprintf("width %d: %d products, residual %.1e", model.Width, p.Matvecs, p.Residual))
		}
		result, err := merw.Solve(cmd.Context(), model, f.options)
		bar.clear()
		if err != nil && len(models) > 1 {
			err = fmt.Errorf("%s: %w", describeModel(model), err)
		}
		if err == nil {
			err = out.result(model, result)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
