package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// stripFlags are the flags of the commands that print a result for each strip.
type stripFlags struct {
	modelFlags
	options merw.Options
	format  string
	json    bool
}

// addSolverFlags takes the two help texts that differ between those commands.
func (f *stripFlags) addSolverFlags(cmd *cobra.Command, noSymmetry, checkpoint string) {
	o, flags := &f.options, cmd.Flags()
	addEngineFlags(cmd, o)
	addChoice(cmd, &o.Precision, "precision", "number type of the vectors", precisionNames...)
	addFlag(cmd, &o.Tolerance, parseTolerance, "tol", "number", "relative residual to reach (default 1e-12, or 2e-6 in f32); on the plane, the error of ln Z")
	addFlag(cmd, &o.Bond, parseCount, "bond", "states", "fix the bond dimension of the plane (default: it grows until --tol is met)")
	flags.BoolVar(&o.Gap, "gap", false, "also the next eigenvalue and the correlation length")
	flags.BoolVar(&o.NoSymmetry, "no-symmetry", false, noSymmetry)
	flags.StringVar(&o.Checkpoint, "checkpoint", "", checkpoint)
	o.CheckpointInterval = 10 * time.Minute
	addDuration(cmd, &o.CheckpointInterval, "checkpoint-interval", "time between checkpoints")
	addChoice(cmd, &f.format, "format", "output", "text", "csv", "json")
	flags.BoolVar(&f.json, "json", false, "same as --format json: one object to a line")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
}

// optionsFor leaves out what a list of widths has only for its other kind: the strips, or the plane.
func (f *stripFlags) optionsFor(r request, bar *console.Progress) merw.Options {
	o := f.options
	if len(f.widths) > 1 && slices.Contains(f.widths, merw.Infinite) {
		if r.plane() {
			o.Solver, o.Reduction, o.NoSymmetry, o.Levels = "", "", false, 0
		} else {
			o.Bond = 0
		}
	}
	if bar != nil {
		o.Progress = func(p merw.Progress) {
			work := fmt.Sprintf("width %d: %d products", r.width, p.Matvecs)
			if r.plane() {
				work = fmt.Sprintf("bond dimension %d: %d steps", p.Bond, p.Matvecs)
			}
			bar.Show(p.Matvecs, fmt.Sprintf("%s, residual %.1e", work, p.Residual))
		}
	}
	return o
}

// each does every request. A table is checked as a whole, before its first row is solved.
func (f *stripFlags) each(requests []request, check func(request) error, do func(request, *solveOutput) error) error {
	out := &solveOutput{w: f.cmd.OutOrStdout(), warn: warner(f.cmd), format: cmp.Or(f.format, "text"), requests: requests, levels: f.options.Levels}
	if f.json || f.format == "jsonl" {
		out.format = "json"
	}
	switch {
	case out.format != "text" && out.format != "csv" && out.format != "json":
		return refusal.Errorf("unknown format %q: use text, csv or json", f.format)
	case len(requests) == 1:
		return do(requests[0], out)
	}
	for _, r := range requests {
		if err := check(r); err != nil {
			return err
		}
	}
	for _, r := range requests {
		if err := do(r, out); err != nil {
			return fmt.Errorf("%v: %w", r, err)
		}
	}
	return nil
}
