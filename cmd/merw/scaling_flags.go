package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/solve/scaling"
	"github.com/merw-bench/merw/internal/sys/console"
)

// scalingFlags are the flags of the commands that solve a range of widths.
type scalingFlags struct {
	model   modelFlags
	options merw.Options
	json    bool
}

func (f *scalingFlags) add(cmd *cobra.Command, widthUsage, defaultTolerance string) {
	cmd.Flags().SortFlags = false
	f.model.add(cmd)
	cmd.Flags().Lookup("width").Usage = widthUsage
	cmd.Flags().Lookup("model").Usage = "lattice model: ising, hard-squares, potts"
	for _, refused := range []string{"depth", "boundary"} {
		cmd.Flags().Lookup(refused).Hidden = true
	}
	addEngineFlags(cmd, &f.options)
	addFlag(cmd, &f.options.Tolerance, parseTolerance, "tol", "number", "relative residual to reach (default "+defaultTolerance+")")
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object to a line")
}

func (f *scalingFlags) solver(bar *console.Progress) scaling.Solver {
	return scaling.Solver{Options: f.options, Progress: func(width int, p merw.Progress) {
		bar.Show(p.Matvecs, fmt.Sprintf("width %d: %d products, residual %.1e", width, p.Matvecs, p.Residual))
	}}
}

// pointToPlane adds to the reason why widths cannot tell, if the plane's solver takes the model.
func pointToPlane(reason string, f *modelFlags, point request, advice string) string {
	kind, err := f.chosen()
	if err != nil {
		return reason
	}
	values := map[string]float64{"beta": 1, "activity": 1, "q": 2}
	for _, s := range point.settings {
		if number, isNumber := s.value.(float64); isNumber {
			values[s.name] = number
		}
	}
	if _, err := merw.NewPlan(kind.New(merw.Infinite, "", values).(merw.Model), merw.Options{}); err != nil {
		return reason
	}
	return reason + "; merw solve --width inf " + advice
}

// without drops settings that do not hold for the whole result.
func (r request) without(names ...string) request {
	r.settings = slices.DeleteFunc(slices.Clone(r.settings), func(s setting) bool { return slices.Contains(names, s.name) })
	return r
}

// writeScalingJSON prints one object: the model, its settings, and the keys of each part.
func writeScalingJSON(w io.Writer, r request, parts ...any) error {
	var all []any
	if custom, own := r.model.(merw.Custom); own {
		all = append(all, map[string]any{"name": custom.Name})
	}
	for _, s := range r.settings {
		all = append(all, map[string]any{s.name: s.value})
	}
	return writeJSONLine(w, r, append(all, parts...)...)
}
