package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/chart"
)

// plotted solves what the flags say, and returns the panels by their names.
func plotted(t *testing.T, arguments string) map[string]chart.Chart {
	t.Helper()
	var f modelFlags
	cmd := &cobra.Command{}
	f.add(cmd)
	if err := cmd.ParseFlags(strings.Fields(arguments)); err != nil {
		t.Fatal(err)
	}
	requests, err := f.models()
	if err != nil {
		t.Fatal(err)
	}
	layout, err := newPlotLayout(requests)
	if err != nil {
		t.Fatal(err)
	}
	var results []*merw.Result
	for _, r := range requests {
		result, err := merw.Solve(t.Context(), r.model, merw.Options{Thermo: true, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, result)
	}
	charts, _ := layout.charts(results)
	panels := map[string]chart.Chart{}
	for _, c := range charts {
		panels[c.Y.Label] = c
	}
	return panels
}

func TestPlotFindsItsAxisAndLines(t *testing.T) {
	for arguments, want := range map[string]string{
		"--width 4,6 --j 0.1:0.3:0.1":                   "j: width 4; width 6; exact, on the plane",
		"--width 4 --jh 0.1,0.2 --jv 0.3":               "jh: width 4; exact, on the plane",
		"--width 4 --j critical --beta 1,2":             "beta: width 4; exact, on the plane",
		"--width 4 --j 0.1:0.3:0.1 --mu 0,1":            "j: width 4, mu 0; width 4, mu 1; exact, on the plane, mu 0",
		"--width 4 --j 0.2 --mu 1,2":                    "mu: width 4",
		"--width 4-6,inf --j 0.2":                       "width: ; width inf; exact, on the plane",
		"--model potts --width 3,4 --j 0.1,0.2":         "j: width 3; width 4",
		"--model hard-squares --width 4 --activity 1,2": "activity: width 4; exact, on the plane",
	} {
		c := plotted(t, arguments)["ln Z per site"]
		var names []string
		for _, series := range c.Series {
			names = append(names, series.Name)
		}
		if got := c.X.Label + ": " + strings.Join(names, "; "); got != want {
			t.Errorf("%s: got %q, want %q", arguments, got, want)
		}
	}
}

// The middle row of three is what the exact curve of the outer two must pass through.
func TestExactCurvesMeetTheSolvedPlane(t *testing.T) {
	for _, ranges := range [][2]string{
		{"--j 0.9,0.3", "--j 0.3,0.6,0.9"},
		{"--jh -1 --jv 0.5 --beta 0.2,1.8", "--jh -1 --jv 0.5 --beta 0.2,1,1.8"},
	} {
		outer, all := plotted(t, "--width inf "+ranges[0]), plotted(t, "--width inf "+ranges[1])
		for _, name := range []string{"ln Z per site", "energy per site", "spontaneous magnetization", "specific heat"} {
			solved, curve := all[name].Series[0].Points[1], outer[name].Series[1].Points
			i := slices.IndexFunc(curve, func(p chart.Point) bool { return math.Abs(p.X-solved.X) < 1e-12 })
			if i < 0 || !(math.Abs(curve[i].Y-solved.Y) < 1e-6) {
				t.Errorf("%s: the curve of %s misses %v: %v", ranges[0], name, solved, curve[max(i, 0)])
			}
		}
		if _, drawn := all["magnetization"]; drawn {
			t.Errorf("%s: a magnetization of 0 has a panel", ranges[1])
		}
	}
}
