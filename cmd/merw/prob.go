package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type probFlags struct {
	modelFlags
	modelIn   string
	questions merw.Questions
	options   merw.Options
	format    string
	json      bool
}

func newProbCommand() *cobra.Command {
	f := &probFlags{}
	cmd := &cobra.Command{
		Use:   "prob (--width W | --model-in FILE) [--pattern P] [--correlations N] [--vertical]",
		Short: "Probability of a pattern, spin correlations, and the vertical scanning model",
		Long: `Solve a strip and ask about several of its rows at once.

A pattern lists rows from the top down, with / between them. Spins are + and -, and other symbols
are their numbers 0-9 and a-f, unless a model file names each by one character. A ? matches any
symbol, and [02] one of those. Quote the pattern, or the shell may expand it.`,
		Example: `  merw prob --width 16 --j 0.44 --pattern '+?-/++?'
  merw prob --model hard-squares --width 20 --pattern '1?/?1' --pattern '000/000'
  merw prob --width 12 --boundary open --mu 0.1 --pattern '+/+/+' --column 0 --json
  merw prob --width 20 --j critical --correlations 40 --gap
  merw prob --width 8-16:4 --j 0.2,0.4 --vertical --before 4 --after 4`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	q, o, flags := &f.questions, &f.options, cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&q.Patterns, "pattern", nil, "`rows` to find the probability of, such as '+?-/++?'; may be repeated")
	addFlag(cmd, &q.Column, parseSites, "column", "site", "site of a pattern's first column, from 0 (default centred on the middle site)")
	addFlag(cmd, &q.Distance, parseCount, "correlations", "distance", "correlate spins up to so many sites apart, along and across the strip")
	flags.BoolVar(&q.Vertical, "vertical", false, "calculate the scanning model with its context along the strip")
	addFlag(cmd, &o.Before, parseSites, "before", "sites", "context of --vertical in the same column (default as for solve, or as saved)")
	addFlag(cmd, &o.After, parseSites, "after", "sites", "context of --vertical in the previous column (default as for solve, or as saved)")
	flags.BoolVar(&o.Gap, "gap", false, "also the next eigenvalue and the correlation length")
	f.add(cmd)
	addModelIn(cmd, &f.modelIn)
	addEngineFlags(cmd, o)
	addChoice(cmd, &o.Precision, "precision", "number type of the vectors", precisionNames...)
	addFlag(cmd, &o.Tolerance, parseTolerance, "tol", "number", "relative residual to reach (default 1e-12, or 2e-6 in f32)")
	flags.BoolVar(&o.NoSymmetry, "no-symmetry", false, "keep whole vectors, as this command always does")
	flags.StringVar(&o.Checkpoint, "checkpoint", "", "keep the eigenvector in this `file`, so that later questions skip the solve")
	flags.DurationVar(&o.CheckpointInterval, "checkpoint-interval", 10*time.Minute, "time between checkpoints")
	addChoice(cmd, &f.format, "format", "output", "text", "csv", "json")
	flags.BoolVar(&f.json, "json", false, "same as --format json: one object to a line")
	cmd.MarkFlagsOneRequired("width", "model-in")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	return cmd
}

func (f *probFlags) run(cmd *cobra.Command) error {
	if err := f.checkQuestions(); err != nil {
		return err
	}
	requests, err := f.strips()
	if err != nil {
		return err
	}
	if !f.questions.Vertical { // nothing prints the scanning model, so it is the cheapest one
		f.options.Before, f.options.After = new(0), new(0)
	}
	if f.json {
		f.format = "json"
	}
	out, err := newSolveOutput(cmd.OutOrStdout(), warner(cmd), f.format, requests)
	if err == nil && len(requests) > 1 {
		err = f.checkTable(cmd.Context(), requests)
	}
	if err != nil {
		return err
	}
	for _, r := range requests {
		if err := f.ask(cmd.Context(), r, out); err != nil && len(requests) > 1 {
			return fmt.Errorf("%v: %w", r, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkQuestions refuses a flag that would be ignored.
func (f *probFlags) checkQuestions() error {
	switch q := f.questions; {
	case q.Patterns == nil && q.Distance == 0 && !q.Vertical:
		return refusal.Errorf("nothing is asked: give --pattern, --correlations or --vertical")
	case q.Column != nil && q.Patterns == nil:
		return refusal.Errorf("--column places a pattern: give --pattern too, or drop it")
	case cmp.Or(f.options.Before, f.options.After) != nil && !q.Vertical:
		return refusal.Errorf("--before and --after size the vertical model: give --vertical too, or drop them")
	}
	return nil
}

// strips are those of the model flags, or the one of the saved model, which also sets the default context.
func (f *probFlags) strips() ([]request, error) {
	if !f.cmd.Flags().Changed("model-in") {
		return f.models()
	}
	for _, flag := range append([]string{"model", "model-file", "width", "boundary"}, slices.Sorted(maps.Keys(f.values))...) {
		if f.cmd.Flags().Changed(flag) {
			return nil, refusal.Errorf("--model-in holds the whole strip: drop --%s, or give the model by its flags", flag)
		}
	}
	saved, err := savedmodel.Load(f.modelIn)
	if err != nil {
		return nil, err
	}
	f.options.Before, f.options.After = cmp.Or(f.options.Before, &saved.Before), cmp.Or(f.options.After, &saved.After)
	r := request{name: saved.Kind, model: solvedModel(saved.Lattice), width: saved.Width}
	r.settings = []setting{{"width", saved.Width}}
	for _, name := range slices.Sorted(maps.Keys(saved.Parameters)) {
		r.settings = append(r.settings, setting{name, saved.Parameters[name]})
	}
	boundary := map[bool]merw.Boundary{true: merw.Cyclic, false: merw.Open}[saved.Cyclic]
	r.settings = append(r.settings, setting{"beta", saved.Beta}, setting{"boundary", boundary})
	return []request{r}, nil
}

// checkTable refuses a table as a whole, before its first row is solved.
func (f *probFlags) checkTable(ctx context.Context, requests []request) error {
	if f.options.Checkpoint != "" {
		return refusal.Errorf("--checkpoint holds one strip, not %d: drop the ranges", len(requests))
	}
	ended, end := context.WithCancel(ctx)
	end()
	for _, r := range requests {
		if _, err := merw.Ask(ended, r.model, f.questions, f.options); !errors.Is(err, context.Canceled) || ctx.Err() != nil {
			return err
		}
	}
	return nil
}

func (f *probFlags) ask(ctx context.Context, r request, out *solveOutput) error {
	bar := newProgress(-1)
	f.options.Progress = func(p merw.Progress) {
		bar.show(p.Matvecs, fmt.Sprintf("width %d: %d products", r.width, p.Matvecs))
	}
	answers, err := merw.Ask(ctx, r.model, f.questions, f.options)
	bar.clear()
	if err != nil {
		return err
	}
	out.warnUnresolved(r, answers.Solution)
	switch {
	case out.format == "json":
		return out.writeJSON(r, answers)
	case out.format == "text" && len(out.requests) == 1:
		return writeAnswers(out.w, r, answers)
	}
	return writeAnswerRows(out, r, answers)
}
