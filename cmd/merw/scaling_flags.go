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
	cmd.Flags().Lookup("boundary").Hidden = true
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
func pointToPlane(reason string, r request, advice string) string {
	plane, err := r.onPlane()
	if err == nil {
		_, err = merw.NewPlan(plane.model, merw.Options{})
	}
	if err != nil {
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
	parameters := map[string]any{}
	custom, own := r.model.(merw.Custom)
	if own {
		all = append(all, map[string]any{"name": custom.Name})
	}
	for _, s := range r.settings {
		if _, ofFile := custom.Parameters[s.name]; ofFile {
			parameters[s.name] = s.value
		} else {
			all = append(all, map[string]any{s.name: s.value})
		}
	}
	if len(parameters) > 0 {
		all = append(all, map[string]any{"parameters": parameters})
	}
	return writeJSONLine(w, r, append(all, parts...)...)
}
