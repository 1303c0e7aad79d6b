package differential_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime/debug"
	"slices"
	"time"

	"github.com/merw-bench/merw"
)

// outcome is the kind of a finding, as the summary names it.
type outcome string

const (
	wrong         outcome = "wrong"
	declinedWhole outcome = "declined"
	declinedValue outcome = "declined a value"
	documented    outcome = "documented null"
	coarse        outcome = "right, but coarse"
	ambiguous     outcome = "ψ not unique"
)

var outcomes = []outcome{wrong, declinedWhole, declinedValue, documented, coarse, ambiguous}

type finding struct {
	outcome        outcome
	reason, detail string
}

// verdict is what became of a trial.
type verdict struct {
	trial    *trial
	findings []finding          // the first for each outcome and reason
	errors   map[string]float64 // the worst of each quantity, as a share of its tolerance
}

func (v *verdict) note(o outcome, reason, format string, args ...any) {
	if !slices.ContainsFunc(v.findings, func(f finding) bool { return f.outcome == o && f.reason == reason }) {
		v.findings = append(v.findings, finding{o, reason, fmt.Sprintf(format, args...)})
	}
}

func (v *verdict) has(among ...outcome) bool {
	return slices.ContainsFunc(v.findings, func(f finding) bool { return slices.Contains(among, f.outcome) })
}

func (v *verdict) String() string {
	text := fmt.Sprintf("-case %d (%s): %s", v.trial.index, v.trial.family, v.trial.command())
	for _, f := range v.findings {
		text += fmt.Sprintf("\n    %s: %s%s", f.outcome, f.reason, f.detail)
	}
	return text
}

var numerals = regexp.MustCompile(`[-+]?\b\d[\d.]*(e[-+]?\d+)?`)

// judge runs the trial and compares all that it answers.
func judge(t *trial) (v *verdict) {
	v = &verdict{trial: t, errors: map[string]float64{}}
	defer func() {
		if cause := recover(); cause != nil {
			v.note(wrong, "panic", ": %v\n%s", cause, debug.Stack())
		}
	}()
	answers, err := t.run()
	if t.strip.allowsNothing() {
		if !errors.Is(err, merw.ErrRefused) {
			v.note(wrong, "a rule that allows nothing", " gives the error %v", err)
		}
		return v
	}
	c := comparison{newOracle(t.strip, leastBits), v, tolerances[t.options.Precision]}
	if c.psi == nil {
		v.note(ambiguous, "only log_lambda is checked", "")
	}
	switch {
	case err == nil:
		c.compareResult(answers.Solution, t.options)
		if t.questions != nil {
			c.compareAnswers(answers, *t.questions, t.options)
		}
	case !errors.Is(err, merw.ErrNoConvergence):
		v.note(wrong, "error", ": %v", err)
	case c.psi != nil:
		v.note(declinedWhole, fmt.Sprintf("%s: %.70s", t.options.Solver, numerals.ReplaceAllString(err.Error(), "#")), "\n      %v", err)
	}
	return v
}

func (t *trial) run() (*merw.Answers, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if t.questions != nil {
		return merw.Ask(ctx, t.model, *t.questions, t.options)
	}
	result, err := merw.Solve(ctx, t.model, t.options)
	return &merw.Answers{Solution: result}, err
}
