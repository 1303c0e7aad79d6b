package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func addAngleFlags(cmd *cobra.Command, o *merw.Options) {
	addFlag(cmd, &o.Basis, parseCount, "basis", "functions", "fix the basis of continuous spins (default: the least that meets --tol)")
	addFlag(cmd, &o.Density, parseCount, "density", "points", "also the joint density of continuous spins on so many angles, in JSON (default for --plot: 100)")
}

// continuous reports whether the spins are angles.
func (r request) continuous() bool {
	switch r.model.(type) {
	case merw.Angles, merw.XY:
		return true
	}
	return false
}

func angleColumns(r *merw.Result) []column {
	if r.Plane == nil || r.Plane.Basis == 0 {
		return nil
	}
	return []column{{"basis", r.Plane.Basis, "%d", 2}}
}

func writeAngles(text *strings.Builder, p *merw.Plane) {
	fmt.Fprintf(text, "\nEach angle is held in a basis of %d functions.\n", p.Basis)
	if p.Density != nil {
		fmt.Fprintf(text, "The joint density has %d × %d entries; --json prints them.\n", len(p.Density), len(p.Density))
	}
}

// plotDensities refuses a picture that cannot be made, then solves, and then draws the joint density of each request.
// The coupling goes from left to right, and what changes faster from the bottom up.
func (f *solveFlags) plotDensities(cmd *cobra.Command, requests []request, solve func() error) error {
	const defaultPoints = 100
	f.options.Density = cmp.Or(f.options.Density, defaultPoints)
	maps := chart.HeatMaps{Rows: len(requests), Columns: 1, Points: f.options.Density, Quantity: "joint density"}
	varied := variables(requests)
	if len(varied) > 0 && len(requests)%varied[0].count == 0 {
		maps.Rows, maps.Columns = len(requests)/varied[0].count, varied[0].count
	}
	format, err := f.plot.checkFile(cmd)
	if err = cmp.Or(err, maps.Check()); err != nil {
		return err
	}
	if err := solve(); err != nil {
		return err
	}
	var panels []chart.AnglePanel
	for i, result := range f.plot.results {
		var title []string
		for _, s := range requests[i].settings {
			if s.name == "j" || s.name == "mu" || slices.ContainsFunc(varied, func(v variable) bool { return v.name == s.name }) {
				title = append(title, fmt.Sprintf("%s = %.4g", s.name, s.value))
			}
		}
		panels = append(panels, chart.AnglePanel{Title: strings.Join(title, ", "), Density: func(a, b int) float64 { return result.Plane.Density[a][b] }})
	}
	picture, err := maps.Draw(format, panels)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.plot.path, picture)
}
