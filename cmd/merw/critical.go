package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/solve/scaling"
	"github.com/merw-bench/merw/internal/sys/console"
)

type criticalFlags struct {
	scalingFlags
	vary string
	near []value
}

func newCriticalCommand() *cobra.Command {
	f := &criticalFlags{}
	cmd := &cobra.Command{
		Use:   "critical [--model NAME] [--vary NAME] [--width A-B]",
		Short: "Locate the critical point from crossings of ξ/w",
		Long: `Find where the correlation length over the width is the same for successive widths, and take
those crossings to infinite width. --vary names what is sought, while all else stays fixed. By
default that is the coupling j, the activity of a lattice gas, or beta for a model file.`,
		Example: `  merw critical
  merw critical --model potts --q 3 --json
  merw critical --jh 0.3 --width 8-18
  merw critical --j -0.6 --vary mu
  merw critical --model-file examples/blume-capel.toml --temperature 1 --vary D`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().StringVar(&f.vary, "vary", "", "`name` of what to seek: a flag such as jd, mu or temperature, or a parameter of the model file")
	addFlag(cmd, &f.near, parseValues, "near", "number", "find the transition nearest this value, of either sign")
	f.add(cmd, "six or more evenly spaced widths, or three for square bars (default those that take seconds)", "1e-12")
	return cmd
}

func (f *criticalFlags) run(cmd *cobra.Command) error {
	search, err := f.newSearch()
	if err != nil {
		return err
	}
	bar := console.NewProgress(os.Stderr, -1)
	transition, err := search.locate(cmd.Context(), f.solver(bar), f.model.widths)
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
