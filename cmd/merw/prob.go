package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type probFlags struct {
	stripFlags
	modelIn   string
	questions merw.Questions
}

func newProbCommand() *cobra.Command {
	f := &probFlags{}
	cmd := &cobra.Command{
		Use:   "prob (--width W | --model-in FILE) [--pattern P] [--correlations N] [--vertical]",
		Short: "Probability of a pattern, spin correlations, and the vertical scanning model",
		Long: `Solve a strip, or with --width inf the plane, and ask about several of its rows at once.

A pattern lists rows from the top down, with / between them. Spins are + and -, and other symbols
are their numbers 0-9 and a-f, unless a model file names each by one character. A ? matches any
symbol, and [02] one of those. Quote the pattern, or the shell may expand it.`,
		Example: `  merw prob --width 16 --j 0.44 --pattern '+?-/++?'
  merw prob --model hard-squares --width 20 --pattern '1?/?1' --pattern '000/000'
  merw prob --width 12 --boundary open --mu 0.1 --pattern '+/+/+' --column 0 --json
  merw prob --width 20 --j critical --correlations 40 --gap
  merw prob --width 8-16:4 --j 0.2,0.4 --vertical --before 4 --after 4`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return f.run() },
	}
	q, o, flags := &f.questions, &f.options, cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&q.Patterns, "pattern", nil, "`rows` to find the probability of, such as '+?-/++?'; may be repeated")
	addFlag(cmd, &q.Column, parseSites, "column", "site", "site of a pattern's first column, from 0 (default centred on the middle site)")
	addFlag(cmd, &q.Distance, parseCount, "correlations", "distance", "correlate spins up to so many sites apart, along and across the strip")
	flags.BoolVar(&q.Vertical, "vertical", false, "calculate the scanning model with its context along the strip")
	addFlag(cmd, &o.Before, parseSites, "before", "sites", "context of --vertical in the same column (default as for solve, or as saved)")
	addFlag(cmd, &o.After, parseSites, "after", "sites", "context of --vertical in the previous column (default as for solve, or as saved)")
	flags.StringVar(&q.SaveVertical, "save-model", "", "write the model of --vertical to this JSON `file`, for --model-in")
	f.add(cmd)
	addModelIn(cmd, &f.modelIn)
	f.addSolverFlags(cmd, "keep whole vectors, as this command always does", "keep the eigenvector in this `file`, so that later questions skip the solve")
	cmd.MarkFlagsOneRequired("width", "model-in")
	return cmd
}

func (f *probFlags) run() error {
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
	if f.options.Checkpoint != "" && len(requests) > 1 {
		return refusal.Errorf("--checkpoint holds one strip, not %d: drop the ranges", len(requests))
	}
	if f.questions.SaveVertical != "" && len(requests) > 1 {
		return refusal.Errorf("--save-model holds one strip, not %d: drop the ranges", len(requests))
	}
	if err := atomicfile.CheckApart(f.questions.SaveVertical, f.modelIn, f.cmd.Flag("model-file").Value.String()); err != nil {
		return err
	}
	defer watchSavedModel(f.cmd, f.questions.SaveVertical)()
	return f.each(requests, f.check, f.ask)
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
	for _, flag := range f.names() {
		if f.cmd.Flags().Changed(flag) {
			return nil, refusal.Errorf("--model-in holds the whole strip: drop --%s, or give the model by its flags", flag)
		}
	}
	saved, err := savedmodel.Load(f.modelIn)
	if err != nil {
		return nil, err
	}
	f.options.Before, f.options.After = cmp.Or(f.options.Before, &saved.Before), cmp.Or(f.options.After, &saved.After)
	r := request{name: saved.Kind, model: solvedModel(saved.Lattice), width: solvedWidth(saved.Lattice)}
	r.settings = []setting{widthSetting(r.width)}
	for _, name := range slices.Sorted(maps.Keys(saved.Parameters)) {
		r.settings = append(r.settings, settingOf(model.FindKind(saved.Kind), name, saved.Parameters[name]))
	}
	boundary := map[bool]merw.Boundary{true: merw.Cyclic, false: merw.Open}[saved.Cyclic]
	r.settings = append(r.settings, setting{"beta", saved.Beta}, setting{"boundary", boundary})
	return []request{r}, nil
}

// check asks with a context that has ended, which tells what would be refused.
func (f *probFlags) check(r request) error {
	ended, end := context.WithCancel(f.cmd.Context())
	end()
	if _, err := merw.Ask(ended, r.model, f.questions, f.optionsFor(r, nil)); !errors.Is(err, context.Canceled) {
		return err
	}
	return f.cmd.Context().Err()
}

func (f *probFlags) ask(r request, out *solveOutput) error {
	bar := console.NewProgress(os.Stderr, -1)
	answers, err := merw.Ask(f.cmd.Context(), r.model, f.questions, f.optionsFor(r, bar))
	bar.Clear()
	if answers == nil {
		return err
	}
	return cmp.Or(f.write(r, answers, out), err)
}

func (f *probFlags) write(r request, answers *merw.Answers, out *solveOutput) error {
	out.warnUnresolved(r, answers.Solution)
	switch {
	case out.format == "json":
		return writeJSONLine(out.w, r, r.model, struct {
			*merw.Answers
			Solution resultJSON `json:"solution"`
		}{answers, newResultJSON(answers.Solution)})
	case out.format == "text" && len(out.requests) == 1:
		return writeAnswers(out.w, r, answers)
	}
	return writeAnswerRows(out, r, answers)
}
