package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// benchModel is a lattice model at its critical point, or where a closed form can check it.
type benchModel struct {
	name        string
	quick, full []int // the widths of the solve suite
	build       func(record.Case) merw.Model
	flags       func(record.Case) string // of merw solve, for the same model
	file        string                   // a model file that goes with those, if it takes one
	// check sets the outcome of a whole job against something that its kernels had no part in. Where
	// there is no closed form it is nil, and scaling takes its place.
	check   func(record.Case, *outcome)
	scaling scalingCheck
}

const pottsStates = 3

var models = []benchModel{
	{
		name: record.Ising, quick: []int{10, 12, 16, 20, 22, 26}, full: even(10, 26), check: checkAgainstKaufman,
		build: func(c record.Case) merw.Model {
			strip := merw.NewIsing(c.SortedWidth(), c.J)
			strip.Mu = c.Mu
			return strip
		},
		flags: func(c record.Case) string { return fmt.Sprintf("--j=%v --mu=%v", c.J, c.Mu) },
	},
	{
		name: record.HardSquares, quick: []int{24}, full: []int{16, 20, 24, 28, 32}, check: checkAgainstBaxter,
		build: func(c record.Case) merw.Model { return merw.HardSquares{Width: c.Width, Activity: 1} },
		flags: func(record.Case) string { return "--model=hard-squares --activity=1" },
	},
	{
		name: record.Potts, quick: []int{11}, full: even(8, 14), check: checkSelfDuality,
		build: func(c record.Case) merw.Model { return merw.Potts{Width: c.Width, Q: pottsStates, J: c.J, Beta: 1} },
		flags: func(c record.Case) string { return fmt.Sprintf("--model=potts --q=%d --j=%v", pottsStates, c.J) },
	},
	{
		name: record.BlumeCapel, scaling: scalingCheck{[]int{8, 10, 12, 14}, []float64{0, 2, 4, 6}, 1, 5e-8},
		build: func(c record.Case) merw.Model {
			bond := [][]float64{{-1, 0, 1}, {0, 0, 0}, {1, 0, -1}}
			return merw.Custom{Width: c.Width, Values: []float64{-1, 0, 1}, Site: make([]float64, 3), Horizontal: bond, Vertical: bond, Beta: c.J}
		},
		flags: func(c record.Case) string { return fmt.Sprint("--beta=", c.J) },
		file: `symbols = [-1, 0, 1]
site = [0, 0, 0]
horizontal = [[-1, 0, 1], [0, 0, 0], [1, 0, -1]]
vertical = [[-1, 0, 1], [0, 0, 0], [1, 0, -1]]
`,
	},
	{
		name: record.Cubic, scaling: scalingCheck{[]int{3, 4, 5}, []float64{0, 3, 5}, 2, 5e-5},
		build: func(c record.Case) merw.Model { return merw.Cubic{Width: c.Width, Depth: c.Width, J: c.J, Beta: 1} },
		flags: func(c record.Case) string { return fmt.Sprint("--model=cubic --j=", c.J) },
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
	if i := slices.Index(Models(), name); i >= 0 {
		return models[i]
	}
	return benchModel{}
}

// chosenModels is the models asked for, or else the defaults of a suite. A width means another size
// for each model, so widths alone ask for Ising.
func (p *plan) chosenModels(defaults ...benchModel) []benchModel {
	switch {
	case len(p.Models) > 0:
		return slices.DeleteFunc(slices.Clone(models), func(m benchModel) bool { return !slices.Contains(p.Models, m.name) })
	case len(p.Widths) > 0:
		return []benchModel{findModel(record.Ising)}
	}
	return defaults
}

// tolerances are what iteration and rounding may cost ln λ, relatively, and the energy.
func tolerances(c record.Case) (logLambda, energy float64) {
	if c.Precision == string(eigen.Float32) {
		return 1e-6, 1e-4
	}
	return 1e-12, 1e-9
}

// checkAgainstBaxter allows for the cylinder's own distance from the plane, which falls by a factor
// of 0.46 or less with each site.
func checkAgainstBaxter(c record.Case, o *outcome) {
	width := float64(c.Width)
	rounding, _ := tolerances(c)
	o.Check, o.CheckTolerance = "Baxter", rounding+math.Pow(0.46, width)/width
	o.CheckError = math.Abs(o.Solution.LogLambda/width/math.Ln2/model.HardSquareCapacity - 1)
}

// checkSelfDuality uses the energy of the critical Potts model, which is the same on every cylinder.
// Its ln λ is known only up to a term in w^-3.6: Baxter's ln Z, plus that of central charge 4/5.
func checkSelfDuality(c record.Case, o *outcome) {
	const catalan, centralCharge = 0.915965594177219, 0.8
	width, root := float64(c.Width), math.Sqrt(pottsStates)
	rounding, energyTolerance := tolerances(c)
	o.Check, o.CheckTolerance = "self-duality", energyTolerance
	o.CheckError = math.Abs(o.Solution.Energy/(-c.J*(1+1/root)) - 1)

	logZ := 4*catalan/(3*math.Pi) + math.Log(2*root) + math.Log(2+root)/3 + math.Pi*centralCharge/(6*width*width)
	miss, tolerance := math.Abs(o.Solution.LogLambda/width-logZ), rounding*logZ+0.25*math.Pow(width, -3.6)
	if !(miss <= tolerance) {
		o.Failure = fmt.Sprintf("ln Z per site is %.3g from Baxter's, above the tolerance %.3g", miss, tolerance)
	}
}

// checkAgainstKaufman also splits up the error of the entropy.
func checkAgainstKaufman(c record.Case, o *outcome) {
	strip := isingOf(c)
	cylinder, _ := strip.Kaufman()
	plane, _ := strip.Onsager()
	s := o.Solution

	tolerance, energyTolerance := tolerances(c)
	o.Check, o.CheckTolerance, o.CheckError = "Kaufman", tolerance, math.Abs(s.LogLambda/cylinder.LogLambda-1)
	if miss := math.Abs(s.Energy - cylinder.Energy); !(miss <= energyTolerance) {
		o.Failure = fmt.Sprintf("the energy is %.3g from Kaufman's, above the tolerance %.3g", miss, energyTolerance)
	}

	entropy := func(logLambda, energy float64) float64 { return (logLambda/float64(c.Width) + energy) / math.Ln2 }
	computed, exact := entropy(s.LogLambda, s.Energy), entropy(cylinder.LogLambda, cylinder.Energy)
	e := &record.Errors{
		Iteration: math.Abs(computed - exact), Width: math.Abs(exact - plane.Entropy), Context: math.Abs(s.Entropy - computed),
		Entropy: math.Abs(s.Entropy - plane.Entropy), Energy: math.Abs(s.Energy - plane.Energy),
	}
	e.Total = e.Iteration + e.Width + e.Context
	o.Errors = e
}

// checkAgainstNarrowStrip is for a field, where no closed form exists. The field makes correlations
// short, so values per site are those of a much narrower strip, solved by other kernels.
func checkAgainstNarrowStrip(ctx context.Context, c record.Case, o *outcome) error {
	strip := merw.NewIsing(min(c.Width, 22), c.J)
	strip.Mu = c.Mu
	narrow, err := solveByReference(ctx, strip, c.Before, c.After)
	if err != nil {
		return err
	}
	s := o.Solution
	o.Check, o.CheckTolerance = fmt.Sprint(narrow.Backend, " at width ", strip.Width), 1e-8
	o.CheckError = oracle.WorstRelative(
		[]float64{s.LogLambda / float64(c.Width), s.Energy, s.Entropy, s.Magnetization},
		[]float64{narrow.LogLambda / float64(strip.Width), narrow.Energy, narrow.Entropy, narrow.Magnetization})
	return nil
}

// solveByReference shares no kernel with the fast backends, and no storage with a reduced job.
func solveByReference(ctx context.Context, m merw.Model, before, after int) (*merw.Result, error) {
	reference := backends.Names(func(t backends.Traits) bool { return t.Reference })[0]
	return merw.Solve(ctx, m, merw.Options{Backend: reference, Solver: "lanczos", NoSymmetry: true, Before: &before, After: &after})
}

// scalingCheck fits ln Z per site on narrow strips to inverse powers of the width, and carries that on.
type scalingCheck struct {
	widths     []int
	powers     []float64
	dimensions float64 // of a row
	tolerance  float64
}

// check solves a width that is not beyond those of the fit, and allows only for rounding then.
func (s scalingCheck) check(ctx context.Context, m benchModel, c record.Case, o *outcome) error {
	rounding, _ := tolerances(c)
	if c.Width <= slices.Max(s.widths) {
		s = scalingCheck{[]int{c.Width}, []float64{0}, s.dimensions, 0}
	}
	terms := func(width int) *mat.VecDense {
		terms := mat.NewVecDense(len(s.powers), nil)
		for i, power := range s.powers {
			terms.SetVec(i, math.Pow(float64(width), s.dimensions-power))
		}
		return terms
	}
	system, logLambdas := mat.NewDense(len(s.widths), len(s.powers), nil), mat.NewVecDense(len(s.widths), nil)
	for i, width := range s.widths {
		narrow := c
		narrow.Width = width
		result, err := solveByReference(ctx, m.build(narrow), 0, 0)
		if err != nil {
			return err
		}
		system.SetRow(i, terms(width).RawVector().Data)
		logLambdas.SetVec(i, result.LogLambda)
		o.Check = fmt.Sprintf("%s up to width %d", result.Backend, width)
	}
	var fit mat.VecDense
	err := fit.SolveVec(system, logLambdas)
	o.CheckTolerance, o.CheckError = rounding+s.tolerance, math.Abs(o.Solution.LogLambda/mat.Dot(&fit, terms(c.Width))-1)
	return err
}
