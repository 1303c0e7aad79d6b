package bench

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// benchModel is a lattice model at parameters where a closed form can check it.
type benchModel struct {
	name        string
	j           float64
	quick, full []int // the widths of the solve suite
	build       func(record.Case) merw.Model
	flags       func(record.Case) string // of merw solve, for the same model
}

const (
	ising       = "ising"
	hardSquares = "hard-squares"
	potts       = "potts"
	pottsStates = 3
)

var models = []benchModel{
	{
		name: ising, j: merw.CriticalJ, quick: []int{10, 12, 16, 20, 22}, full: even(10, 24),
		build: func(c record.Case) merw.Model {
			strip := merw.NewIsing(c.Width, c.J)
			strip.Mu = c.Mu
			return strip
		},
		flags: func(c record.Case) string { return fmt.Sprintf("--j=%v --mu=%v", c.J, c.Mu) },
	},
	{
		name: hardSquares, quick: []int{24}, full: []int{16, 20, 24, 28, 32},
		build: func(c record.Case) merw.Model { return merw.HardSquares{Width: c.Width, Activity: 1} },
		flags: func(record.Case) string { return "--activity=1" },
	},
	{
		name: potts, j: math.Log1p(math.Sqrt(pottsStates)), quick: []int{11}, full: even(8, 14),
		build: func(c record.Case) merw.Model { return merw.Potts{Width: c.Width, Q: pottsStates, J: c.J, Beta: 1} },
		flags: func(c record.Case) string { return fmt.Sprintf("--q=%d --j=%v", pottsStates, c.J) },
	},
}

// Models lists the models that the solve and widest suites take.
func Models() (names []string) {
	for _, m := range models {
		names = append(names, m.name)
	}
	return names
}

// findModel returns the zero model for an unknown name.
func findModel(name string) benchModel {
	for _, m := range models {
		if m.name == name {
			return m
		}
	}
	return benchModel{}
}

// of turns an Ising case into one of this model.
func (m benchModel) of(c record.Case) record.Case {
	c.Model, c.J = m.name, m.j
	return c
}

// checkModels refuses a model that is unknown, or that a suite would silently replace by Ising.
func (p *plan) checkModels() error {
	for _, name := range p.Models {
		if findModel(name).build == nil {
			return refusal.Errorf("the benchmark has no model %q: use %s", name, strings.Join(Models(), ", "))
		}
	}
	for _, suite := range p.Suites {
		if len(p.Models) > 0 && !slices.Contains(p.Models, ising) && suite != record.Solve && suite != record.Widest {
			return refusal.Errorf("suite %s runs only the Ising model: use --suite solve or widest with --model %s", suite, p.Models[0])
		}
	}
	return nil
}

// chosenModels is the models asked for, or else the defaults of a suite. A width means another size
// for each model, so widths alone ask for Ising.
func (p *plan) chosenModels(defaults ...benchModel) []benchModel {
	switch {
	case len(p.Models) > 0:
		return slices.DeleteFunc(slices.Clone(models), func(m benchModel) bool { return !slices.Contains(p.Models, m.name) })
	case len(p.Widths) > 0:
		return []benchModel{findModel(ising)}
	}
	return defaults
}
