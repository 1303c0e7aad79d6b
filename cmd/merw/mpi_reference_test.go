//go:build mpi

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/mpi"
)

// The test starts itself under mpirun, so that one job does all the solves.
func TestMPIReferenceValues(t *testing.T) {
	if jobSize() == 0 {
		for _, ranks := range []int{1, 3, 4} {
			startMPI(t, ranks, os.Args[0], "-test.run=^"+t.Name()+"$").output()
		}
		return
	}
	defer mpi.New().Traits().Join()()

	for _, c := range readReference[merw.Ising](t, "ising", "strips") {
		for _, solver := range []string{"lanczos", "power"} {
			got := solveOnRanks(t, c.model, merw.Options{Solver: solver, Before: &c.Before, After: &c.After})
			expectNear(t, fmt.Sprint(c.model, " against the reference"), figures(got), figures(&c.want), 1e-9)
		}
	}
	for _, c := range readReference[merw.Ising](t, "ising", "cylinders") {
		if c.model.Beta = 1; c.model.Width > 18 {
			continue
		}
		for _, options := range []merw.Options{{}, {NoSymmetry: true}, {Precision: "f32"}, {Precision: "f32", Solver: "power"}} {
			got := solveOnRanks(t, c.model, options)
			expectNear(t, fmt.Sprint(c.model, options), []float64{got.LogLambda}, []float64{c.want.LogLambda}, got.Tolerance)
			if got.Symmetry == options.NoSymmetry {
				t.Errorf("%+v: symmetry is %t", options, got.Symmetry)
			}
		}
	}
	for _, c := range readReference[merw.HardSquares](t, "models", "hard_squares") {
		c.model.Activity = 1
		expectLogLambda(t, c.model, c.want)
	}
	for _, c := range readReference[merw.Cubic](t, "models", "cubic") {
		c.model.Beta = 1
		expectLogLambda(t, c.model, c.want)
	}
	solveOnRanks(t, merw.Ising{Width: 13, Jh: 0.3, Jv: -0.4, J2: -0.1, Mu: 0.2, Beta: 1}, merw.Options{})
	solveOnRanks(t, merw.NewIsing(12, 0.4), merw.Options{Thermo: true, Gap: true})

	// These are long enough for every rank to hold a share.
	potts := merw.Potts{Width: 12, Q: 3, J: 0.9, Beta: 1}
	for _, c := range []struct {
		model   merw.Model
		options merw.Options
	}{
		{merw.NewIsing(20, 0.44), merw.Options{Reduction: "sublattice"}},
		{merw.NewIsing(20, 2), merw.Options{Reduction: "sublattice"}},
		{merw.NewIsing(20, 0.4), merw.Options{Reduction: "sublattice", Thermo: true, Gap: true}},
		{potts, merw.Options{Reduction: "sublattice", Thermo: true, Gap: true}},
		{potts, merw.Options{Reduction: "none", Solver: "power"}},
		{merw.HardSquares{Width: 24, Activity: 2}, merw.Options{}},
	} {
		if got := solveOnRanks(t, c.model, c.options); got.Ranks != jobSize() {
			t.Errorf("%+v ran on %d ranks of %d", c, got.Ranks, jobSize())
		}
	}
}

// jobSize is 0 without a launcher.
func jobSize() int {
	size, _ := strconv.Atoi(cmp.Or(os.Getenv("OMPI_COMM_WORLD_SIZE"), os.Getenv("PMI_SIZE")))
	return size
}

type referenceCase[M any] struct {
	model         M
	want          merw.Result
	Before, After int
}

func readReference[M any](t *testing.T, file, group string) (cases []referenceCase[M]) {
	var groups map[string]json.RawMessage
	var entries []struct{ Input, Want json.RawMessage }
	text, err := os.ReadFile("../../testdata/" + file + ".json")
	if err != nil || json.Unmarshal(text, &groups) != nil || json.Unmarshal(groups[group], &entries) != nil || len(entries) == 0 {
		t.Fatalf("no cases in %s: %v", group, err)
	}
	for _, entry := range entries {
		var c referenceCase[M]
		if json.Unmarshal(entry.Input, &c) != nil || json.Unmarshal(entry.Input, &c.model) != nil || json.Unmarshal(entry.Want, &c.want) != nil {
			t.Fatalf("cannot read %s", entry.Input)
		}
		cases = append(cases, c)
	}
	return cases
}

// solveOnRanks also compares a result in f64 with that of one process.
func solveOnRanks(t *testing.T, model merw.Model, options merw.Options) *merw.Result {
	t.Helper()
	solve := func(backend string) *merw.Result {
		options.Backend = backend
		result, err := merw.Solve(t.Context(), model, options)
		if err != nil {
			t.Fatalf("%+v on %s: %v", model, backend, err)
		}
		return result
	}
	got := solve("mpi")
	if got.Precision == "f64" {
		alone, what := solve(backends.Local().Traits().Name), fmt.Sprintf("%+v by %s against one process", model, got.Solver)
		expectNear(t, what, figures(got), figures(alone), 1e-12)
		if options.Thermo {
			derived := func(r *merw.Result) []float64 {
				return []float64{*r.Thermo.SpecificHeat, *r.Thermo.Susceptibility, r.Gap.LogLambda}
			}
			expectNear(t, what, derived(got), derived(alone), 1e-9)
		}
	}
	return got
}

func expectLogLambda(t *testing.T, model merw.Model, want merw.Result) {
	t.Helper()
	expectNear(t, fmt.Sprint(model), []float64{solveOnRanks(t, model, merw.Options{}).LogLambda}, []float64{want.LogLambda}, 1e-12)
}

func figures(r *merw.Result) []float64 {
	return append([]float64{r.LogLambda, r.Energy, r.Entropy, r.Magnetization}, r.Table...)
}

func expectNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool {
		return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
	}) {
		t.Errorf("%s: more than %g between\n%v and\n%v", what, tolerance, got, want)
	}
}
