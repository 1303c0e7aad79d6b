package merw_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

func TestRefusals(t *testing.T) {
	fine := merw.NewIsing(8, 0.4)
	for _, c := range []struct {
		message string
		model   merw.Model
		options merw.Options
	}{
		{"no model", nil, merw.Options{}},
		{"width 0", merw.NewIsing(0, 0.4), merw.Options{}},
		{"width 64", merw.NewIsing(64, 0.4), merw.Options{}},
		{"width 48 on purego needs", merw.NewIsing(48, 0.4), merw.Options{Backend: "purego"}},
		{"stores no matrix", merw.NewIsing(32, 0.4), merw.Options{Backend: "dense"}},
		{"--solver power", merw.NewIsing(30, 0.4), merw.Options{Solver: "lanczos", MaxMemory: 512 << 20}},
		{"--precision f32", merw.NewIsing(32, 0.4), merw.Options{MaxMemory: 256 << 20}},
		{"more than", merw.Potts{Width: 48, Q: 16, J: 1, Beta: 1}, merw.Options{}},
		{"jh is NaN", merw.NewIsing(8, math.NaN()), merw.Options{}},
		{"beta is +Inf", merw.Ising{Width: 8, Beta: math.Inf(1)}, merw.Options{}},
		{"limit of 1000", merw.NewIsing(8, 1001), merw.Options{}},
		{"boundary", merw.Ising{Width: 8, Boundary: "twisted"}, merw.Options{}},
		{"unknown backend", fine, merw.Options{Backend: "abacus"}},
		{"unknown solver", fine, merw.Options{Solver: "guess"}},
		{"unknown precision", fine, merw.Options{Precision: "f16"}},
		{"no precision f32", fine, merw.Options{Backend: "dense", Precision: "f32"}},
		{"no instruction set", fine, merw.Options{Backend: "purego", ISA: "avx2"}},
		{"no device 1", fine, merw.Options{Device: 1}},
		{"5 sites before", fine, merw.Options{Before: new(5)}},
		{"-1 sites after", fine, merw.Options{After: new(-1)}},
		{"tolerance NaN", fine, merw.Options{Tolerance: math.NaN()}},
		{"-1 threads", fine, merw.Options{Threads: -1}},
		{"cannot write", fine, merw.Options{SaveVector: "no/such/folder/psi.npy"}},
		{"two files", fine, merw.Options{SaveVector: "same", Checkpoint: "./same"}},
	} {
		_, err := merw.Solve(t.Context(), c.model, c.options)
		if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want a refusal with %q", err, c.message)
		}
	}
}

func TestPlannerTakesTheFastestMethodThatFits(t *testing.T) {
	for _, c := range []struct {
		j       float64
		budget  int64
		solver  string
		vectors int
	}{
		{merw.CriticalJ, 0, "lanczos", 4},
		{merw.CriticalJ, 200 << 20, "power", 1},
		{1, 0, "power", 1},
	} {
		plan, err := merw.NewPlan(merw.NewIsing(28, c.j), merw.Options{MaxMemory: c.budget})
		if err != nil || plan.Solver != c.solver || plan.Vectors != c.vectors || plan.Precision != "f64" || !plan.Symmetry ||
			c.budget > 0 && plan.PlannedBytes > c.budget {
			t.Errorf("%+v: got %+v, %v", c, plan, err)
		}
	}
}

func TestDefaultContextShrinks(t *testing.T) {
	plan, err := merw.NewPlan(merw.NewIsing(3, 0.4), merw.Options{})
	if err != nil || plan.Before != 2 || plan.After != 1 {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestNoConvergenceGivesTheResidual(t *testing.T) {
	for _, solver := range []string{"lanczos", "power"} {
		for remedy, options := range map[string]merw.Options{
			"--max-matvecs": {Solver: solver, MaxMatvecs: 3},
			"rounding":      {Solver: solver, Tolerance: 1e-30},
		} {
			_, err := merw.Solve(t.Context(), merw.NewIsing(14, 0.44), options)
			if !errors.Is(err, merw.ErrNoConvergence) || errors.Is(err, merw.ErrRefused) ||
				!strings.Contains(err.Error(), "residual") || !strings.Contains(err.Error(), remedy) {
				t.Errorf("%s: got %v, want no convergence with %q", solver, err, remedy)
			}
		}
	}
}
