package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/model/chain"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/chart"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type chainFlags struct {
	j, h      []float64
	points    int
	csv, plot string
	json      bool
}

func newChainCommand() *cobra.Command {
	f := &chainFlags{j: []float64{1}, h: []float64{0}, points: 100}
	cmd := &cobra.Command{
		Use:   "chain [--j J] [--h H]",
		Short: "Solve the chain of continuous spin angles in a transverse field",
		Long: `Solve the classical chain with energy -J·Σ sin α·sin α' - h·Σ cos α on a grid of angles.
Ranges and lists of --j and --h give a table, and a grid of heat maps.`,
		Example: `  merw chain --j 2 --h 1 --points 100 --json
  merw chain --j 2 --h 1 --csv joint.csv
  merw chain --j -2:2:1 --h -2:2:1 --plot figure3.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &f.j, parseNumbers, "j", "values", "coupling: 2, -2:2:0.5 or a list (default 1)")
	addFlag(cmd, &f.h, parseNumbers, "h", "values", "transverse field (default 0)")
	addFlag(cmd, &f.points, parseCount, "points", "count", "angles on the circle (default 100)")
	flags.StringVar(&f.csv, "csv", "", "write the joint distribution of neighbours to this `file`, or to stdout for -")
	flags.StringVar(&f.plot, "plot", "", "draw it as heat maps in this .png, .svg or .pdf `file`")
	flags.BoolVar(&f.json, "json", false, "print one JSON object to a line")
	return cmd
}

func (f *chainFlags) models() (models []chain.Model, err error) {
	if len(f.j)*len(f.h) > maxRows {
		return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
	}
	for _, j := range f.j {
		for _, h := range f.h {
			model := chain.Model{J: j, H: h, Points: f.points}
			if err := model.Check(); err != nil {
				return nil, err
			}
			models = append(models, model)
		}
	}
	return models, nil
}

// checkFiles refuses what would fail after the work.
func (f *chainFlags) checkFiles() (figure chart.HeatMaps, err error) {
	if f.csv == "-" && f.json {
		return figure, refusal.Errorf("--csv - and --json both need stdout: give --csv a file name")
	}
	if f.plot != "" {
		if filepath.Clean(f.plot) == filepath.Clean(f.csv) {
			return figure, refusal.Errorf("%s is named for both --csv and --plot: use two files", f.plot)
		}
		figure = chart.HeatMaps{Rows: len(f.h), Columns: len(f.j), Points: f.points, Quantity: "probability"}
		if _, err := chart.FormatOf(f.plot); cmp.Or(err, figure.Check()) != nil {
			err = cmp.Or(err, figure.Check())
			return figure, err
		}
	}
	for _, path := range []string{f.csv, f.plot} {
		if path == "" || path == "-" {
			continue
		}
		if err := atomicfile.CheckWritable(path); err != nil {
			return figure, err
		}
	}
	return figure, nil
}

func (f *chainFlags) run(cmd *cobra.Command) error {
	models, err := f.models()
	if err != nil {
		return err
	}
	figure, err := f.checkFiles()
	if err != nil {
		return err
	}
	var solutions []*chain.Solution
	bar := console.NewProgress(os.Stderr, len(models))
	for i, model := range models {
		bar.Show(i, fmt.Sprintf("j %g, h %g", model.J, model.H))
		solution, err := chain.Solve(cmd.Context(), model)
		bar.Clear()
		if err == nil && f.csv != "-" {
			err = f.print(cmd.OutOrStdout(), solution, i == 0)
		}
		if err != nil {
			return err
		}
		if f.csv != "" || f.plot != "" {
			solutions = append(solutions, solution)
		}
	}

	writeCSV := func(w io.Writer) error { return chain.WriteCSV(cmd.Context(), w, solutions) }
	if f.csv == "-" {
		err = writeCSV(cmd.OutOrStdout())
	} else if f.csv != "" {
		err = atomicfile.Write(f.csv, writeCSV)
	}
	if err != nil || f.plot == "" {
		return err
	}
	var panels []chart.AnglePanel
	for _, s := range solutions {
		panels = append(panels, chart.AnglePanel{Title: fmt.Sprintf("J = %g, h = %g", s.J, s.H), Density: s.Joint})
	}
	format, _ := chart.FormatOf(f.plot)
	picture, err := figure.Draw(format, panels)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.plot, picture)
}

func (f *chainFlags) print(w io.Writer, s *chain.Solution, first bool) error {
	if f.json {
		return json.NewEncoder(w).Encode(s)
	}
	mean := func(value float64) string {
		if math.Abs(value) < 5e-13 {
			value = 0 // and not -0.000000000000
		}
		return fmt.Sprintf("%.12f", value)
	}
	return console.WriteRow(w, []console.Cell{
		{"j", 8, fmt.Sprint(s.J)}, {"h", 8, fmt.Sprint(s.H)}, {"points", 0, fmt.Sprint(s.Points)},
		{"ln lambda", 18, fmt.Sprintf("%.12f", s.LogLambda)},
		{"mean sx", 15, mean(s.MeanSx)}, {"mean sz·sz", 15, mean(s.MeanSzSz)},
	}, first)
}
