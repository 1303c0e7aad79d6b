package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/solve/scaling"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newCriticalCommand() *cobra.Command {
	f := &scalingFlags{}
	cmd := &cobra.Command{
		Use:   "critical [--model NAME] [--width A-B]",
		Short: "Locate the critical point from crossings of ξ/w",
		Long: `Find where the correlation length over the width is the same for successive widths, and take
those crossings to infinite width. What is sought is the coupling j of ising and potts, the
activity of hard-squares, or beta for a model file.`,
		Example: `  merw critical
  merw critical --model potts --q 3 --json
  merw critical --jh 0.3 --width 8-18
  merw critical --model-file examples/blume-capel.toml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runCritical(cmd, f) },
	}
	f.add(cmd, "six or more evenly spaced widths (default those that take seconds)", "1e-12")
	for _, sought := range []string{"j", "activity"} {
		cmd.Flags().Lookup(sought).Hidden = true
	}
	return cmd
}

// criticalSearch is the parameter that is sought, and the models that vary with it.
type criticalSearch struct {
	parameter string
	family    scaling.Family
	sample    request
}

func newCriticalSearch(f *modelFlags) (s criticalSearch, err error) {
	kind, err := f.chosen()
	if err != nil {
		return s, err
	}
	s.parameter = kind.Parameters[0].Name
	if kind.file != nil {
		s.parameter = "beta"
	}
	point := map[string]value{}
	for _, parameter := range kind.Parameters {
		p := parameter.Name
		switch values := kind.values[p]; {
		case p == s.parameter && f.cmd.Flags().Changed(p):
			return s, refusal.Errorf("%s is what this command looks for: drop --%[1]s", p)
		case p == s.parameter || values == nil:
		case len(values) > 1 || values[0].critical:
			return s, refusal.Errorf("--%s is held fixed during the search: give it one number", p)
		default:
			point[p] = values[0]
		}
	}
	switch {
	case *f.values["jh"] != nil && *f.values["jv"] != nil:
		return s, refusal.Errorf("--jh and --jv together leave no coupling to look for: drop one")
	case kind.file == nil && point["mu"].number != 0 && point["beta"].number > 0:
		return s, refusal.Errorf("a ferromagnet in a field of %g has no critical point: drop --mu, or give --beta -1 for the antiferromagnet", point["mu"].number)
	}
	at := func(width int, parameter float64) (request, error) {
		point[s.parameter] = value{number: parameter}
		return kind.request(width, point)
	}
	s.family = func(width int, parameter float64) (merw.Model, error) {
		r, err := at(width, parameter)
		return r.model, err
	}
	s.sample, err = at(0, math.NaN())
	s.sample = s.sample.without("width")
	s.sample.settings = slices.DeleteFunc(s.sample.settings, func(s setting) bool {
		number, isNumber := s.value.(float64)
		return isNumber && math.IsNaN(number) // it varies with the parameter
	})
	return s, err
}

func runCritical(cmd *cobra.Command, f *scalingFlags) error {
	search, err := newCriticalSearch(&f.model)
	if err != nil {
		return err
	}
	bar := console.NewProgress(os.Stderr, -1)
	transition, err := f.solver(bar).Locate(cmd.Context(), search.family, f.model.widths)
	bar.Clear()
	if err != nil {
		return err
	}
	if transition.Verdict == scaling.CannotTell {
		transition.Reason = pointToPlane(transition.Reason, search.sample, "over a range of "+search.parameter+" shows where order sets in")
	}
	if !f.json {
		return search.writeText(cmd.OutOrStdout(), transition)
	}
	found := map[string]any{search.parameter: nil, search.parameter + "_error": nil}
	if v := transition.Value; v != nil {
		found[search.parameter], found[search.parameter+"_error"] = v.Value, v.Error
	}
	return writeScalingJSON(cmd.OutOrStdout(), search.sample, found, transition)
}

func (s criticalSearch) writeText(w io.Writer, t *scaling.Transition) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%v\n\n", s.sample)
	if len(t.Crossings) > 0 {
		fmt.Fprintf(&text, "%6s  %16s  %10s\n", "widths", s.parameter, "ξ/w")
		for _, c := range t.Crossings {
			fmt.Fprintf(&text, "%2d, %2d  %16.12f  %10.6f\n", c.Widths[0], c.Widths[1], c.Value, c.Ratio)
		}
		text.WriteString("\n")
	}
	if t.Value == nil {
		fmt.Fprintf(&text, "%s: %s\n", t.Verdict, t.Reason)
	} else {
		fmt.Fprintf(&text, "critical %s  %.12f ± %.1e\n", s.parameter, t.Value.Value, t.Value.Error)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
