package merw_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw"
)

func blumeCapel(width int, d, beta float64) merw.Custom {
	bond := [][]float64{{-1, 0, 1}, {0, 0, 0}, {1, 0, -1}}
	return merw.Custom{Width: width, Values: []float64{-1, 0, 1}, Site: []float64{d, 0, d}, Horizontal: bond, Vertical: bond, Beta: beta}
}

// The differential test has the narrow strips. These have many tiles, and lines longer than a block.
func TestSublatticesAgreeWithWholeVectors(t *testing.T) {
	chiral := [][]float64{{0, -1, 0.5}, {0.5, 0, -1}, {-1, 0.5, 0}}
	for name, c := range map[string]struct {
		model   merw.Model
		options merw.Options
	}{
		"critical":             {model: merw.NewIsing(20, merw.CriticalJ)},
		"nearly independent":   {model: merw.NewIsing(18, 1e-7)},
		"cold":                 {model: merw.NewIsing(18, 1.2)},
		"too cold for a root":  {model: merw.NewIsing(20, 3)},
		"cold, in one vector":  {merw.NewIsing(22, 2), merw.Options{Solver: "power", MaxMemory: 52 << 20}},
		"frozen":               {model: merw.NewIsing(18, 40)},
		"antiferromagnet":      {model: merw.NewIsing(18, -0.45)},
		"alternating in field": {model: merw.Ising{Width: 18, Jh: -0.3, Jv: -0.4, Mu: 0.2, Beta: 1}},
		"j2":                   {model: merw.Ising{Width: 18, Jh: 0.3, Jv: 0.3, J2: -0.4, Mu: 0.05, Beta: 1}},
		"long context":         {merw.NewIsing(20, 0.42), merw.Options{Before: new(4), After: new(10)}},
		"responses":            {merw.NewIsing(18, 0.46), merw.Options{Thermo: true, Gap: true}},
		"potts":                {merw.Potts{Width: 12, Q: 3, J: 1, Beta: 1}, merw.Options{Thermo: true, Gap: true}},
		"potts, repelling":     {model: merw.Potts{Width: 10, Q: 3, J: -1, Beta: 1}},
		"potts, 7 states":      {merw.Potts{Width: 6, Q: 7, J: 1.2, Beta: 1}, merw.Options{Before: new(1), After: new(2)}},
		"blume-capel":          {blumeCapel(10, 1.9, 1.6), merw.Options{Gap: true}},
		"chiral":               {model: merw.Custom{Width: 10, Site: make([]float64, 3), Horizontal: chiral, Vertical: [][]float64{{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}, Beta: 1}},
		"hard squares":         {model: merw.HardSquares{Width: 18, Activity: 2}},
		"square bar":           {merw.Cubic{Width: 4, Depth: 4, J: 0.22, Beta: 1}, merw.Options{Gap: true}},
		"oblong bar":           {model: merw.Cubic{Width: 2, Depth: 10, J: 0.2, Mu: 0.1, Beta: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			whole := c.options
			whole.Reduction, whole.MaxMemory, c.options.Reduction = "none", 0, "sublattice"
			got, want := solve(t, c.model, c.options), solve(t, c.model, whole)
			agree(t, got, want)
			for i, probability := range want.Table {
				if !math.IsNaN(probability) {
					near(t, fmt.Sprint("table entry ", i), got.Table[i], probability, 1e-9*probability)
				}
			}
			if c.options.Gap {
				near(t, "second eigenvalue", got.Gap.LogLambda, want.Gap.LogLambda, 1e-9)
			}
			if c.options.Thermo {
				near(t, "specific heat", *got.Thermo.SpecificHeat, *want.Thermo.SpecificHeat, 1e-6)
				near(t, "susceptibility", *got.Thermo.Susceptibility / *want.Thermo.Susceptibility, 1, 1e-6)
			}
			if got.Reduction != "sublattice" || got.PeakBytes > got.PlannedBytes {
				t.Errorf("%d bytes under the plan %+v", got.PeakBytes, got.Plan)
			}
		})
	}
}

func TestDefaultReduction(t *testing.T) {
	field, open, j2 := merw.NewIsing(20, 0.4), merw.NewIsing(20, 0.4), merw.NewIsing(20, 0.3)
	field.Mu, open.Boundary, j2.J2 = 0.1, merw.Open, -0.4
	for _, c := range []struct {
		model   merw.Model
		options merw.Options
		want    string
	}{
		{merw.NewIsing(20, 0.4), merw.Options{}, "sublattice true"},
		{merw.NewIsing(20, 0.4), merw.Options{Gap: true}, "sublattice false"},
		{merw.NewIsing(20, 0.4), merw.Options{Thermo: true}, "sublattice false"},
		{merw.NewIsing(20, 0.4), merw.Options{Reduction: "flip"}, "flip true"},
		{merw.NewIsing(20, 0.4), merw.Options{NoSymmetry: true}, "none false"},
		{merw.NewIsing(20, 0.4), merw.Options{Before: new(10), After: new(10)}, "none false"},
		{merw.NewIsing(10, 0.4), merw.Options{}, "flip true"},
		{merw.NewIsing(21, 0.4), merw.Options{}, "flip true"},
		{open, merw.Options{}, "flip true"},
		{field, merw.Options{}, "sublattice false"},
		{j2, merw.Options{}, "sublattice true"},
		{j2, merw.Options{Gap: true}, "none false"},
		{merw.Potts{Width: 12, Q: 3, J: 1, Beta: 1}, merw.Options{}, "sublattice false"},
		{merw.Cubic{Width: 4, Depth: 6, J: 0.2, Beta: 1}, merw.Options{}, "sublattice true"},
		{merw.Cubic{Width: 4, Depth: 5, J: 0.2, Beta: 1}, merw.Options{}, "flip true"},
		{merw.HardSquares{Width: 28, Activity: 1}, merw.Options{}, "none false"},
	} {
		if plan, err := merw.NewPlan(c.model, c.options); err != nil || fmt.Sprint(plan.Reduction, " ", plan.Symmetry) != c.want {
			t.Errorf("%+v: got %+v, %v, want %s", c.model, plan, err, c.want)
		}
	}
}

func TestReductionThatDoesNotApplyIsRefused(t *testing.T) {
	ring := merw.NewIsing(12, 0.4)
	for _, c := range []struct {
		message string
		model   merw.Model
		options merw.Options
	}{
		{"unknown reduction", ring, merw.Options{Reduction: "all"}},
		{"drop one of them", ring, merw.Options{Reduction: "flip", NoSymmetry: true}},
		{"no field", merw.Ising{Width: 12, Mu: 1, Beta: 1}, merw.Options{Reduction: "flip"}},
		{"sides are even", merw.NewIsing(11, 0.4), merw.Options{Reduction: "sublattice"}},
		{"does not store them", ring, merw.Options{Reduction: "sublattice", Backend: "dense"}},
		{"any momentum", merw.Ising{Width: 12, Jh: 0.3, Jv: 0.3, J2: -0.4, Beta: 1}, merw.Options{Reduction: "sublattice", Gap: true}},
		{"repel too strongly", merw.Ising{Width: 12, Jh: 0.3, Jv: 0.3, J2: -19, Beta: 1}, merw.Options{Reduction: "sublattice"}},
	} {
		if _, err := merw.NewPlan(c.model, c.options); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want a refusal with %q", err, c.message)
		}
	}
}

func TestWideStripsArePlannedInLittleMemory(t *testing.T) {
	for width, budget := range map[int]int64{24: 64 << 20, 28: 200 << 20, 32: 1 << 30} {
		if plan, err := merw.NewPlan(merw.NewIsing(width, merw.CriticalJ), merw.Options{MaxMemory: budget, Threads: 2}); err != nil || plan.PlannedBytes > budget {
			t.Errorf("width %d: got %+v, %v", width, plan, err)
		}
	}
}

func TestSavedVectorHasEveryRowWhateverTheReduction(t *testing.T) {
	for _, model := range []merw.Model{merw.NewIsing(18, 0.44), merw.NewIsing(12, 2), merw.Potts{Width: 8, Q: 3, J: 1, Beta: 1}} {
		var saved [2][]float64
		for i, reduction := range []string{"sublattice", "none"} {
			path := filepath.Join(t.TempDir(), "psi.npy")
			solve(t, model, merw.Options{Reduction: reduction, SaveVector: path})
			saved[i] = readNPY(t, path)
		}
		near(t, "distance", floats.Distance(saved[0], saved[1], 2), 0, 1e-10)
	}
}

// A vector that is read in the wrong order or scale would converge too, but in more products.
func TestCheckpointsResumeUnderAnotherReduction(t *testing.T) {
	const stop = 6
	reduced, whole := merw.Options{Reduction: "sublattice"}, merw.Options{NoSymmetry: true}
	for _, c := range []struct {
		model merw.Model
		other merw.Options
	}{
		{merw.NewIsing(18, 0.44), merw.Options{Reduction: "flip"}},
		{merw.NewIsing(12, 0.44), merw.Options{Backend: "dense"}},
		{merw.NewIsing(12, 0.44), merw.Options{Reduction: "sublattice", Backend: "purego", Thermo: true}},
		{merw.Ising{Width: 12, Jh: 0.4, Jv: 0.4, Mu: 0.02, Beta: 1}, whole},
		{merw.Potts{Width: 8, Q: 3, J: 1, Beta: 1}, whole},
		{merw.HardSquares{Width: 12, Activity: 2}, whole},
	} {
		for _, ways := range [][2]merw.Options{{reduced, c.other}, {c.other, reduced}, {reduced, reduced}} {
			want := solve(t, c.model, ways[1])
			ways[0].Checkpoint = filepath.Join(t.TempDir(), "state")
			interrupt(t, c.model, ways[0], stop)
			ways[1].Checkpoint = ways[0].Checkpoint
			got := solve(t, c.model, ways[1])
			agree(t, got, want)
			if got.ResumedMatvecs != stop || got.Matvecs > want.Matvecs+stop {
				t.Errorf("%+v, %+v: resumed at %d and took %d products, not %d", c.model, ways, got.ResumedMatvecs, got.Matvecs, want.Matvecs)
			}
		}
	}
}

func TestConversionThatDoesNotFitIsRefused(t *testing.T) {
	model, options := merw.NewIsing(22, 0.44), merw.Options{Solver: "power", Reduction: "sublattice", Checkpoint: filepath.Join(t.TempDir(), "state")}
	interrupt(t, model, options, 2)
	options.Reduction = "flip"
	plan, _ := merw.NewPlan(model, options)
	options.MaxMemory = plan.PlannedBytes
	if _, err := merw.Solve(t.Context(), model, options); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "--reduction sublattice") {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestStoredCheckpointsResumeWithAndWithoutSublattices(t *testing.T) {
	for name, model := range map[string]merw.Model{
		"v1-lanczos-first-trip": merw.NewIsing(8, 0.44), "v1-potts": merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1},
		"v2-ising": merw.NewIsing(12, 0.44), "v2-potts": merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1},
	} {
		for _, reduction := range []string{"sublattice", "auto"} {
			want := solve(t, model, merw.Options{Reduction: reduction})
			got := solve(t, model, merw.Options{Reduction: reduction, Checkpoint: writeTemporary(t, read(t, "testdata/checkpoint-"+name+".ckpt"))})
			agree(t, got, want)
			if got.ResumedMatvecs == 0 || got.Matvecs > want.Matvecs+got.ResumedMatvecs {
				t.Errorf("%s, %s: resumed at %d and took %d products, not %d", name, reduction, got.ResumedMatvecs, got.Matvecs, want.Matvecs)
			}
		}
	}
}
