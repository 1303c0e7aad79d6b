package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/model/chain"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type chainFlags struct {
	j, h                   []float64
	points, basis, samples int
	seed                   uint64
	csv, plot, out         string
	conditional, json      bool
}

func newChainCommand() *cobra.Command {
	f := &chainFlags{j: []float64{1}, h: []float64{0}, points: 100, seed: uint64(rand.Uint32())}
	cmd := &cobra.Command{
		Use:   "chain [--j J] [--h H]",
		Short: "Solve the chain of continuous spin angles in a transverse field",
		Long: `Solve the classical chain with energy -J·Σ sin α·sin α' - h·Σ cos α, on a grid of angles or in
a basis of cosines. Ranges and lists of --j and --h give a table, and a grid of heat maps.`,
		Example: `  merw chain --j 2 --h 1 --points 100 --json
  merw chain --j 2 --h 1 --basis 16 --conditional --csv next.csv
  merw chain --j 2 --h 1 --basis 16 --samples 1000 --seed 1 --out angles.csv
  merw chain --j -2:2:1 --h -2:2:1 --plot figure3.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &f.j, parseNumbers, "j", "values", "coupling: 2, -2:2:0.5 or a list (default 1)")
	addFlag(cmd, &f.h, parseNumbers, "h", "values", "transverse field (default 0)")
	addFlag(cmd, &f.points, parseCount, "points", "count", "angles on the circle (default 100)")
	addFlag(cmd, &f.basis, parseCount, "basis", "count", "solve for continuous angles in so many cosines; the points then serve only --csv and --plot")
	flags.StringVar(&f.csv, "csv", "", "write the joint distribution of neighbours to this `file`, or to stdout for -")
	flags.StringVar(&f.plot, "plot", "", "draw it as heat maps in this .png, .svg or .pdf `file`")
	flags.BoolVar(&f.conditional, "conditional", false, "make those two show the density of the next angle, given this one")
	addFlag(cmd, &f.samples, parseCount, "samples", "count", "draw so many successive angles, as CSV")
	addFlag(cmd, &f.seed, parseSeed, "seed", "number", "seed of the samples (default a new one, which is printed)")
	flags.StringVar(&f.out, "out", "", "write the samples to this `file` (default stdout)")
	flags.BoolVar(&f.json, "json", false, "print one JSON object to a line")
	return cmd
}

func (f *chainFlags) models() (models []chain.Model, err error) {
	if len(f.j)*len(f.h) > maxRows {
		return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
	}
	for _, j := range f.j {
		for _, h := range f.h {
			model := chain.Model{J: j, H: h, Points: f.points, Basis: f.basis}
			if err := model.Check(); err != nil {
				return nil, err
			}
			models = append(models, model)
		}
	}
	return models, nil
}

func (f *chainFlags) run(cmd *cobra.Command) error {
	models, err := f.models()
	if err != nil {
		return err
	}
	if err := f.checkFiles(cmd); err != nil {
		return err
	}
	var solutions []*chain.Solution
	bar := console.NewProgress(os.Stderr, len(models))
	for i, model := range models {
		bar.Show(i, fmt.Sprintf("j %g, h %g", model.J, model.H))
		solution, err := chain.Solve(cmd.Context(), model)
		bar.Clear()
		if err == nil && !f.fileTakesStdout() {
			err = f.print(cmd.OutOrStdout(), solution, i == 0)
		}
		if err != nil {
			return err
		}
		if r := solution.Residual; r != nil && *r > 1e-6 {
			warner(cmd)(fmt.Sprintf("j %g, h %g: a basis of %d leaves a residual of %.1e; a larger --basis lowers it", model.J, model.H, model.Basis, *r))
		}
		if f.csv != "" || f.plot != "" || f.samples > 0 {
			solutions = append(solutions, solution)
		}
	}
	return f.writeFiles(cmd, solutions)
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
	cells := []console.Cell{
		{"j", 8, fmt.Sprint(s.J)}, {"h", 8, fmt.Sprint(s.H)}, {"points", 0, fmt.Sprint(s.Points)}, {"ln lambda", 18, fmt.Sprintf("%.12f", s.LogLambda)},
		{"mean sx", 15, mean(s.MeanSx)}, {"mean sz·sz", 15, mean(s.MeanSzSz)}, {"ln Z", 18, mean(s.LogZ)},
	}
	if s.Residual != nil {
		cells = append(cells, console.Cell{"basis", 0, fmt.Sprint(s.Basis)}, console.Cell{"residual", 0, fmt.Sprintf("%.1e", *s.Residual)})
	}
	return console.WriteRow(w, cells, first)
}
