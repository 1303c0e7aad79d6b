package merw_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/merw-bench/merw"
)

func TestHardStripsAgreeWithBruteForce(t *testing.T) {
	for name, model := range map[string]merw.Ising{
		"degenerate ferromagnet":      merw.NewIsing(8, 1.5),
		"rare contexts":               merw.NewIsing(8, 3),
		"rare contexts, open":         {Width: 7, Jh: 2, Jv: 3, Beta: 1, Boundary: merw.Open},
		"metastable phase":            {Width: 8, Jh: 3, Jv: 3, Mu: 0.01, Beta: 1},
		"eigenvalue near -λ":          {Width: 8, Jh: 1.5, Jv: -1.5, Beta: 1},
		"near -λ in a field":          {Width: 7, Jh: -1.5, Jv: -1.5, Mu: 0.3, Beta: 1, Boundary: merw.Open},
		"stripes in a field":          {Width: 8, Jh: 2, Jv: -2, Mu: 1, Beta: 1},
		"field beats alternation":     {Width: 7, Jh: 1, Jv: -1, Mu: -3, Beta: 1},
		"frustrated ring":             {Width: 7, Jh: -2, Jv: 1, Beta: 1},
		"frustrated ring in a field":  {Width: 7, Jh: -1, Jv: -1, Mu: 0.5, Beta: 1},
		"alternating rows, far apart": {Width: 7, Jh: -3, Jv: -3, Mu: 7, Beta: 1, Boundary: merw.Open},
		"breakdown at once":           merw.NewIsing(8, 0),
		"independent columns":         {Width: 6, Jv: 0.7, Mu: 0.2, Beta: 1},
		"independent rows":            {Width: 6, Jh: 0.7, Mu: 0.2, Beta: 1},
	} {
		want := literalIsing(model).solve(3, 3)
		for way, options := range everyWay() {
			t.Run(name+"/"+way, func(t *testing.T) { agree(t, solve(t, model, options), want) })
		}
	}
}

func TestNoFieldGivesTheSymmetricPhase(t *testing.T) {
	for way, options := range everyWay() {
		if options.Backend == "dense" {
			continue
		}
		t.Run(way, func(t *testing.T) {
			options.SaveVector = t.TempDir() + "/psi.npy"
			result := solve(t, merw.NewIsing(16, 1.2), options)
			psi := readNPY(t, options.SaveVector)
			near(t, "magnetization", result.Magnetization, 0, 0)
			near(t, "all down against all up", psi[0], psi[len(psi)-1], 1e-12)
		})
	}
}

func TestTinyFieldPicksAPhase(t *testing.T) {
	// Yang's spontaneous magnetization; the strip's tunnelling is far weaker than this field.
	want := math.Pow(1-math.Pow(math.Sinh(2), -4), 0.125)
	for _, solver := range []string{"lanczos", "power"} {
		result := solve(t, merw.Ising{Width: 18, Jh: 1, Jv: 1, Mu: -1e-8, Beta: 1}, merw.Options{Solver: solver})
		near(t, "magnetization", result.Magnetization, -want, 1e-8)
	}
}

func TestExtremeCouplingsGiveTheGroundState(t *testing.T) {
	for _, c := range []struct{ jh, jv, mu, energy float64 }{
		{40, 40, 0, -80}, {-40, -40, 0, -80}, {40, 40, 1, -81}, {40, -40, 40, -80}, {-40, -40, 40, -80},
		{40, -40, 200, -200}, {-40, -40, 1000, -920}, {1000, 1000, 0, -2000},
	} {
		for _, precision := range []string{"f64", "f32"} {
			for _, solver := range []string{"lanczos", "power"} {
				t.Run(fmt.Sprint(c, precision, solver), func(t *testing.T) {
					model := merw.Ising{Width: 16, Jh: c.jh, Jv: c.jv, Mu: c.mu, Beta: 1}
					result := solve(t, model, merw.Options{Precision: precision, Solver: solver})
					near(t, "log_lambda", result.LogLambda, -16*c.energy, 1e-5)
					near(t, "energy", result.Energy, c.energy, 1e-3)
					near(t, "entropy", result.Entropy, 0, 1e-9)

					text, err := json.Marshal(result)
					var back merw.Result
					if err != nil || json.Unmarshal(text, &back) != nil {
						t.Fatalf("no JSON round trip: %v", err)
					}
					if !slices.ContainsFunc(back.Table, math.IsNaN) {
						t.Error("no context came out as impossible")
					}
				})
			}
		}
	}
}

// Plain power iteration gains a factor exp(2π/w) a product at the critical point.
func TestSteeringBeatsPlainPowerIteration(t *testing.T) {
	result := solve(t, merw.NewIsing(20, merw.CriticalJ), merw.Options{Solver: "power"})
	near(t, "energy", result.Exact.Kaufman.EnergyError, 0, 1e-11)
	if plain := math.Log(0.1/result.Tolerance) * 20 / (2 * math.Pi); float64(result.Matvecs) > 0.75*plain {
		t.Errorf("%d products, where plain iteration takes %.0f", result.Matvecs, plain)
	}
}

func TestResultIgnoresThreadCount(t *testing.T) {
	for _, precision := range []string{"f64", "f32"} {
		var results []*merw.Result
		for _, threads := range []int{1, 2, 5} {
			r := solve(t, merw.Ising{Width: 18, Jh: 0.4, Jv: 0.5, Mu: 0.01, Beta: 1}, merw.Options{Threads: threads, Precision: precision})
			r.Plan, r.Seconds, r.PeakBytes = merw.Plan{}, 0, 0
			results = append(results, r)
		}
		if !reflect.DeepEqual(results[0], results[1]) || !reflect.DeepEqual(results[0], results[2]) {
			t.Errorf("%s results differ: %+v", precision, results)
		}
	}
}

func TestWholeWidthContextGivesTheThermodynamicEntropy(t *testing.T) {
	// With Jh = 0 a spin depends only on the one above it, whatever else the context holds.
	result := solve(t, merw.Ising{Width: 18, Jv: 0.6, Beta: 1}, merw.Options{Before: new(9), After: new(9)})
	near(t, "entropy", result.Exact.Onsager.EntropyError, 0, 1e-11)
	for i, probability := range result.Table {
		above := float64(i>>8&1*2 - 1)
		near(t, "table entry", probability, 1/(1+math.Exp(-1.2*above)), 1e-11)
	}
}
