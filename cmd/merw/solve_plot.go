package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/chart"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// solvePlot draws the rows of a table.
type solvePlot struct {
	path    string
	results []*merw.Result // by request, so far
}

func (p *solvePlot) addFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.path, "plot", "", "draw the observables against the varied parameter, or the joint density of continuous spins, in this .png, .svg or .pdf `file`")
}

// keep takes each result in the order of the requests.
func (p *solvePlot) keep(result *merw.Result) {
	if p.path != "" && result != nil {
		short := *result
		short.Table = nil // which can take gigabytes
		p.results = append(p.results, &short)
	}
}

// around refuses a picture that cannot be made, then solves, and then draws.
func (p *solvePlot) around(cmd *cobra.Command, requests []request, solve func() error) error {
	if !cmd.Flags().Changed("plot") {
		return solve()
	}
	format, err := p.checkFile(cmd)
	if err != nil {
		return err
	}
	layout, err := newPlotLayout(requests)
	if err != nil {
		return err
	}
	if err := solve(); err != nil {
		return err
	}
	charts, thinned := layout.charts(p.results)
	if len(charts) == 0 {
		return fmt.Errorf("cannot draw %s: the values are too large for an axis", p.path)
	}
	if thinned {
		warner(cmd)("the plot shows only a part of the rows or curves: a panel holds 16 curves of 250 points")
	}
	picture, err := format.Draw(charts...)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(p.path, picture)
}

func (p *solvePlot) checkFile(cmd *cobra.Command) (chart.Format, error) {
	if cmd.Flag("dry-run").Value.String() == "true" {
		return "", refusal.Errorf("--dry-run solves nothing to plot: drop it or --plot")
	}
	format, err := chart.FormatOf(p.path)
	for _, other := range []string{"checkpoint", "save-vector", "save-model"} {
		if err == nil && filepath.Clean(cmd.Flag(other).Value.String()) == filepath.Clean(p.path) {
			err = refusal.Errorf("%s is named for both --%s and --plot: use two files", p.path, other)
		}
	}
	return format, cmp.Or(err, atomicfile.CheckApart(p.path, cmd.Flag("model-file").Value.String()), atomicfile.CheckWritable(p.path))
}

// plotLayout places each request: along the horizontal axis, and on a line.
type plotLayout struct {
	requests []request
	axis     chart.Axis
	x        []float64 // by request; NaN for the plane on an axis of widths
	lines    []plotLine
}

// plotLine is the requests that differ only along the axis, from left to right.
type plotLine struct {
	width, others string // the settings that tell it from the other lines
	rows          []int
}

// variable is a setting that differs between the rows.
type variable struct {
	name   string
	values []any // by request
	count  int   // of different ones
}

// variables merges jh and jv into j where they go together.
func variables(requests []request) (all []variable) {
	for i, s := range requests[0].settings {
		v, seen := variable{name: s.name}, map[any]bool{}
		for _, r := range requests {
			v.values, seen[r.settings[i].value] = append(v.values, r.settings[i].value), true
		}
		v.count = len(seen)
		if last := len(all) - 1; v.name == "jv" && last >= 0 && all[last].name == "jh" && slices.Equal(all[last].values, v.values) {
			all[last].name = "j"
		} else if v.count > 1 {
			all = append(all, v)
		}
	}
	return all
}

// decides reports whether the other variable follows from this one, as a critical coupling does from β.
func (v variable) decides(other variable) bool {
	following := map[any]any{}
	for i, value := range v.values {
		if known, seen := following[value]; seen && known != other.values[i] {
			return false
		}
		following[value] = other.values[i]
	}
	return true
}

// newPlotLayout puts on the axis the parameter with the most values, or else the width. In a tie that is the later one,
// and so β rather than a critical coupling.
func newPlotLayout(requests []request) (*plotLayout, error) {
	const maxLines = 12
	varied := variables(requests)
	if len(varied) == 0 {
		return nil, refusal.Errorf("--plot draws a range, and this is one case: give one such as --j 0.3:0.6:0.01 or --width 8-20")
	}
	along := varied[0]
	for _, v := range varied {
		_, number := v.values[0].(float64)
		inverse := along.name == temperatureFlag && v.name == "beta"
		if number && !inverse && (v.count >= along.count || along.name == "width") {
			along = v
		}
	}
	if varied[0].name == "width" && varied[0].decides(along) {
		along = varied[0]
	}
	varied = slices.DeleteFunc(varied, along.decides)

	l := &plotLayout{requests: requests, axis: chart.Axis{Label: along.name, Whole: along.name == "width"}}
	for row, r := range requests {
		x := math.NaN()
		switch value := along.values[row].(type) {
		case float64:
			x = value
		case int:
			x = float64(value)
		}
		l.x = append(l.x, x)
		var line plotLine
		if along.name != "width" || r.plane() {
			line.width = fmt.Sprint("width ", widthSetting(r.width).value)
		}
		for _, v := range varied {
			if number, ok := v.values[row].(float64); ok { // sizes go with the width
				line.others += fmt.Sprintf(", %s %.6g", v.name, number)
			}
		}
		i := slices.IndexFunc(l.lines, func(other plotLine) bool { return other.width == line.width && other.others == line.others })
		if i < 0 {
			i, l.lines = len(l.lines), append(l.lines, line)
		}
		if l.lines[i].rows = append(l.lines[i].rows, row); len(l.lines) > maxLines {
			return nil, refusal.Errorf("a plot against %s has room for %d lines: use fewer values of the other ranges", along.name, maxLines)
		}
	}
	for _, line := range l.lines {
		slices.SortStableFunc(line.rows, func(a, b int) int { return cmp.Compare(l.x[a], l.x[b]) })
	}
	return l, nil
}

func (l plotLine) name() string { return strings.TrimPrefix(l.width+l.others, ", ") }
