package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type solveFlags struct {
	stripFlags
	dryRun bool
	plot   solvePlot
}

func newSolveCommand() *cobra.Command {
	f := &solveFlags{}
	cmd := &cobra.Command{
		Use:   "solve --width W [--j J]",
		Short: "Solve a strip or the plane: eigenvalue, energy, entropy and scanning model",
		Long: `Solve a strip of width W, by default of the Ising model. Where closed forms apply, the errors
against them are printed beside the results. Ranges and lists of values give a table.
With --width inf it solves the infinite plane, and estimates its errors.`,
		Example: `  merw solve --width 20 --j 0.44
  merw solve --width inf --j 0.43 --thermo
  merw solve --width inf --model angles --j -1:1:0.5 --mu -1:1:1 --plot density.png
  merw solve --width 8-20:4 --j 0.1:1:0.05 --format csv
  merw solve --width 6,10,14 --j 0.2:0.7:0.02 --thermo --plot curves.png
  merw solve --width 30 --j critical --max-memory 8GiB --dry-run
  merw solve --width 24 --j 0.5 --mu 0.01 --checkpoint run.ckpt --json
  merw solve --model hard-squares --width 24 --before 5 --after 5 --save-model squares.json
  merw solve --model potts --q 3 --width 10 --j critical --thermo --gap
  merw solve --width 16 --j critical --levels 9`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	o, flags := &f.options, cmd.Flags()
	flags.SortFlags = false
	f.add(cmd)
	addFlag(cmd, &o.Before, parseSites, "before", "sites", "context in the same row (default 3, or what fits)")
	addFlag(cmd, &o.After, parseSites, "after", "sites", "context in the previous row (default 3, or what fits)")
	flags.BoolVar(&o.Thermo, "thermo", false, "also free energy, thermodynamic entropy, specific heat and susceptibility")
	addFlag(cmd, &o.Levels, parseCount, "levels", "count", "also so many of the largest eigenvalues, with their sectors and scaling dimensions")
	f.addSolverFlags(cmd, "keep whole vectors: the same as --reduction none", "save to this `file` at intervals and on interruption, and resume from it")
	flags.StringVar(&o.SaveVector, "save-vector", "", "write the eigenvector to this .npy `file`")
	flags.StringVar(&o.SaveModel, "save-model", "", "write the scanning model to this JSON `file`, for --model-in")
	addAngleFlags(cmd, o)
	f.plot.addFlag(cmd)
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the plan, its memory and a time estimate, and stop")
	cobra.CheckErr(cmd.MarkFlagRequired("width"))
	return cmd
}

func (f *solveFlags) run(cmd *cobra.Command) error {
	requests, err := f.models()
	if err != nil {
		return err
	}
	for _, path := range []string{f.options.Checkpoint, f.options.SaveVector, f.options.SaveModel} {
		if path != "" && len(requests) > 1 {
			return refusal.Errorf("--checkpoint, --save-vector and --save-model hold one strip, not %d: drop the ranges", len(requests))
		}
		if err := atomicfile.CheckApart(path, cmd.Flag("model-file").Value.String()); err != nil {
			return err
		}
	}
	check := func(r request) error {
		_, err := merw.NewPlan(r.model, f.optionsFor(r, nil))
		return err
	}
	do := f.solve
	if f.dryRun {
		do = f.plan
	}
	defer watchSavedModel(cmd, f.options.SaveModel)()
	all := func() error { return f.each(requests, check, do) }
	if cmd.Flags().Changed("plot") && requests[0].continuous() {
		return f.plotDensities(cmd, requests, all)
	}
	return f.plot.around(cmd, requests, all)
}

func (f *solveFlags) plan(r request, out *solveOutput) error {
	plan, err := merw.NewPlan(r.model, f.optionsFor(r, nil))
	if err != nil {
		return err
	}
	estimate, err := merw.Estimate(f.cmd.Context(), r.model, f.optionsFor(r, nil))
	if err = cmp.Or(err, f.cmd.Context().Err()); err != nil {
		return err
	}
	return out.plan(r, plan, estimate)
}

func (f *solveFlags) solve(r request, out *solveOutput) error {
	bar := console.NewProgress(os.Stderr, -1)
	result, err := merw.Solve(f.cmd.Context(), r.model, f.optionsFor(r, bar))
	bar.Clear()
	f.plot.keep(result)
	if result == nil {
		return err
	}
	return cmp.Or(out.result(r, result), err)
}
