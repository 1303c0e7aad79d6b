package merw_test

import (
	"encoding/json"
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

func TestReferenceModels(t *testing.T) {
	type cases[M any] []struct {
		Input M
		Want  merw.Result
	}
	var file struct {
		HardSquares cases[merw.HardSquares] `json:"hard_squares"`
		Potts       cases[merw.Potts]
		Cubic       cases[merw.Cubic]
	}
	if err := json.Unmarshal(read(t, "testdata/models.json"), &file); err != nil {
		t.Fatal(err)
	}
	// Published eigenvalues of hard squares, from AdrianShe/coding-theory-usra.
	want := map[merw.Model]float64{
		merw.HardSquares{Width: 8, Activity: 1, Boundary: merw.Open}:  math.Log(27.85509909631079),
		merw.HardSquares{Width: 16, Activity: 1, Boundary: merw.Open}: math.Log(725.5840028948091),
		merw.HardSquares{Width: 24, Activity: 1, Boundary: merw.Open}: math.Log(18900.38671437192),
		merw.HardSquares{Width: 8, Activity: 1}:                       math.Log(26.05798609193972),
		merw.HardSquares{Width: 16, Activity: 1}:                      math.Log(678.5256693463323),
	}
	for _, c := range file.HardSquares {
		c.Input.Activity = 1
		want[c.Input] = c.Want.LogLambda
	}
	for _, c := range file.Potts {
		c.Input.Beta = 1
		want[c.Input] = c.Want.LogLambda
	}
	for _, c := range file.Cubic {
		c.Input.Beta = 1
		want[c.Input] = c.Want.LogLambda
	}
	if len(want) != 14 {
		t.Fatalf("%d cases", len(want))
	}
	for way, options := range everyWay() {
		for model, logLambda := range want {
			if _, potts := model.(merw.Potts); options.Backend == "dense" && (potts || logLambda > 5.5) {
				continue
			}
			near(t, way, solve(t, model, options).LogLambda, logLambda, 1e-12*logLambda)
		}
	}
}

func TestHardSquaresReachBaxtersConstant(t *testing.T) {
	width, tolerance := 24, 1e-10
	if *widest >= 28 {
		width, tolerance = 36, 1e-13
	}
	result := solve(t, merw.HardSquares{Width: width, Activity: 1}, merw.Options{Before: new(5), After: new(5)})
	near(t, "capacity", result.LogLambda/float64(width)/math.Ln2, math.Log2(1.5030480824753322643), tolerance)
	near(t, "entropy of the scanning model", result.Exact.Baxter.EntropyError, 9e-7, 1e-7)
	if allowed := math.Pow(math.Phi, float64(width)); float64(result.Entries) > 2*allowed {
		t.Errorf("%d entries for about %.0f allowed rows", result.Entries, allowed)
	}
}

// Three symbols of which two are twins make an Ising model, at a width with three groups of sites.
func TestWideAlphabetAgreesWithTwoStateKernels(t *testing.T) {
	table := func(j float64) [][]float64 { return [][]float64{{-j, j, j}, {j, -j, -j}, {j, -j, -j}} }
	for boundary, precision := range map[merw.Boundary]string{merw.Cyclic: "f64", merw.Open: "f32"} {
		twins := merw.Custom{
			Width: 12, Values: []float64{-1, 1, 1}, Site: []float64{0.1, math.Ln2 - 0.1, math.Ln2 - 0.1},
			Horizontal: table(0.3), Vertical: table(-0.2), Beta: 1, Boundary: boundary,
		}
		got := solve(t, twins, merw.Options{Precision: precision, Before: new(2), After: new(1)})
		want := solve(t, merw.Ising{Width: 12, Jh: 0.3, Jv: -0.2, Mu: 0.1, Beta: 1, Boundary: boundary}, merw.Options{Before: new(2), After: new(1)})
		near(t, "log_lambda", got.LogLambda, want.LogLambda, 10*got.Tolerance)
		near(t, "magnetization", got.Magnetization, want.Magnetization, 10*got.Tolerance)
		near(t, "Pr(down | up down, up)", got.Table[(2*9+0*3+1)*3], 1-want.Table[0b101], 10*got.Tolerance)
	}
}

// Two-state Potts is the Ising model, but reaches the kernels through a graph.
func TestGraphAgreesWithTheChainDiagonal(t *testing.T) {
	got := solve(t, merw.Potts{Width: 18, Q: 2, J: 0.8, Beta: 1}, merw.Options{})
	want := solve(t, merw.NewIsing(18, 0.4), merw.Options{})
	want.LogLambda, want.Energy = want.LogLambda+18*0.8, want.Energy-0.8
	agree(t, got, want)
}

func TestThermoOfIndependentColumns(t *testing.T) {
	const j, beta = 0.7, 1.5
	got := solve(t, merw.Ising{Width: 14, Jv: j, Beta: beta}, merw.Options{Thermo: true, Gap: true})
	near(t, "free energy", got.Thermo.FreeEnergy, -math.Log(2*math.Cosh(beta*j))/beta, 1e-13)
	near(t, "entropy", got.Thermo.Entropy, got.Exact.Onsager.Entropy, 1e-9)
	near(t, "specific heat", *got.Thermo.SpecificHeat, math.Pow(beta*j/math.Cosh(beta*j), 2), 1e-7)
	near(t, "susceptibility", *got.Thermo.Susceptibility, beta*math.Exp(2*beta*j), 1e-7)
	near(t, "correlation length", *got.Gap.CorrelationLength, -1/math.Log(math.Tanh(beta*j)), 1e-9)
}

func TestDegeneratePhasesAreNotGivenNumbers(t *testing.T) {
	got := solve(t, merw.NewIsing(14, 2), merw.Options{Thermo: true, Gap: true})
	if got.Gap.CorrelationLength != nil || got.Thermo.Susceptibility != nil || got.Thermo.SpecificHeat == nil {
		t.Errorf("got %+v and %+v", got.Gap, got.Thermo)
	}
}

func TestFilesOfOtherModels(t *testing.T) {
	model, dir := merw.HardSquares{Width: 9, Activity: 2}, t.TempDir()
	var vectors [2][]float64
	for i, backend := range []string{"purego", "dense"} {
		options := merw.Options{Backend: backend, Checkpoint: filepath.Join(dir, backend), SaveVector: filepath.Join(dir, "psi.npy")}
		interrupt(t, model, options, 6)
		if solve(t, model, options).ResumedMatvecs < 6 {
			t.Errorf("%s started afresh", backend)
		}
		vectors[i] = readNPY(t, options.SaveVector)
		if _, err := merw.Solve(t.Context(), merw.HardSquares{Width: 9, Activity: 3}, options); !errors.Is(err, merw.ErrRefused) {
			t.Errorf("another activity: got %v", err)
		}
	}
	for row, want := range vectors[1] {
		near(t, "entry", vectors[0][row], want, 1e-11)
	}
}

func TestRefusedModels(t *testing.T) {
	inf := math.Inf(1)
	free, different := [][]float64{{0, 0}, {0, 0}}, [][]float64{{inf, 0}, {0, inf}}
	for _, c := range []struct {
		message string
		model   merw.Model
		options merw.Options
	}{
		{"no allowed configuration", merw.Custom{Width: 5, Site: free[0], Horizontal: different, Vertical: free}, merw.Options{}},
		{"2 × 2", merw.Custom{Width: 4, Site: free[0], Horizontal: free}, merw.Options{}},
		{"-Inf", merw.Custom{Width: 4, Site: []float64{0, -inf}, Horizontal: free, Vertical: free}, merw.Options{}},
		{"q is 17", merw.Potts{Width: 4, Q: 17}, merw.Options{}},
		{"more than", merw.Potts{Width: 48, Q: 16}, merw.Options{}},
		{"too large for this alphabet", merw.Potts{Width: 14, Q: 3}, merw.Options{Before: new(7), After: new(7)}},
		{"activity is 0", merw.HardSquares{Width: 4}, merw.Options{}},
		{"7 × 7", merw.Cubic{Width: 7, Depth: 7}, merw.Options{}},
		{"limit of 20", merw.Cubic{Width: 2, Depth: 2, J: 21, Beta: 1}, merw.Options{}},
		{"two apart", merw.Ising{Width: 2, J2: 1}, merw.Options{}},
		{"beta 0", merw.Ising{Width: 4}, merw.Options{Thermo: true}},
		{"use f64", merw.NewIsing(4, 1), merw.Options{Thermo: true, Precision: "f32"}},
	} {
		_, err := merw.Solve(t.Context(), c.model, c.options)
		if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want a refusal with %q", err, c.message)
		}
	}
}
