package gputest

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
)

type strip struct {
	Input struct {
		merw.Ising
		Before, After int
	}
	Want merw.Result
}

// readReference takes a file of the repository's testdata, for a test that runs in a backend's folder.
func readReference(t *testing.T, name string, into any) {
	text, err := os.ReadFile("../../testdata/" + name)
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func referenceStrips(t *testing.T) []strip {
	var data struct{ Strips []strip }
	if readReference(t, "ising.json", &data); len(data.Strips) == 0 {
		t.Fatal("no strips")
	}
	return data.Strips
}

func testSolveReferenceStrips(t *testing.T, backend backends.Backend) {
	for _, limit := range []struct {
		precision                               string
		logLambda, observable, entry, rareEntry float64
	}{
		{"f64", 1e-12, 1e-9, 1e-8, 1e-6},
		{"f32", 1e-6, 1e-4, 1e-4, 1e-3},
	} {
		for _, solver := range []string{"lanczos", "power"} {
			for i, s := range referenceStrips(t) {
				t.Run(fmt.Sprintf("%s,%s,%d", limit.precision, solver, i), func(t *testing.T) {
					got, err := merw.Solve(t.Context(), s.Input.Ising, merw.Options{
						Backend: backend.Traits().Name, Solver: solver, Precision: limit.precision, Before: &s.Input.Before, After: &s.Input.After,
					})
					if err != nil {
						t.Fatal(err)
					}
					if got.Backend != backend.Traits().Name || len(got.Table) != len(s.Want.Table) {
						t.Fatalf("backend %s gave %d table entries, want %d", got.Backend, len(got.Table), len(s.Want.Table))
					}
					near := func(what string, got, want, tolerance float64) {
						if !(math.Abs(got-want) <= tolerance) {
							t.Errorf("%s is %v, want %v within %.3g", what, got, want, tolerance)
						}
					}
					near("log_lambda", got.LogLambda, s.Want.LogLambda, limit.logLambda*s.Want.LogLambda)
					near("energy", got.Energy, s.Want.Energy, limit.observable)
					near("entropy", got.Entropy, s.Want.Entropy, limit.observable)
					near("magnetization", got.Magnetization, s.Want.Magnetization, limit.observable)
					for context, want := range s.Want.Table {
						near(fmt.Sprint("entry ", context), got.Table[context], want, min(limit.entry, limit.rareEntry*want))
					}
				})
			}
		}
	}
}

func testSolveReferencePotts(t *testing.T, backend backends.Backend) {
	var data struct {
		Potts []struct {
			Input merw.Potts
			Want  merw.Result
		}
	}
	if readReference(t, "models.json", &data); len(data.Potts) == 0 {
		t.Fatal("no Potts models")
	}
	for _, c := range data.Potts {
		c.Input.Beta = 1
		reductions := []string{"none"}
		if c.Input.Width%2 == 0 && c.Input.Boundary != merw.Open {
			reductions = append(reductions, "sublattice")
		}
		for _, reduction := range reductions {
			got, err := merw.Solve(t.Context(), c.Input, merw.Options{Backend: backend.Traits().Name, Reduction: reduction})
			if err != nil {
				t.Fatal(err)
			}
			Expect(t, fmt.Sprintf("%+v with reduction %s", c.Input, got.Reduction), []float64{got.LogLambda}, []float64{c.Want.LogLambda}, 1e-12)
		}
	}
}

// Width 14 takes two passes, and J = 40 underflows nearly every weight.
func testSolveMatchesKaufman(t *testing.T, backend backends.Backend) {
	for precision, tolerance := range map[string]float64{"f64": 1e-12, "f32": 1e-6} {
		for _, j := range []float64{merw.CriticalJ, 40} {
			got, err := merw.Solve(t.Context(), merw.NewIsing(14, j), merw.Options{Backend: backend.Traits().Name, Precision: precision, Reduction: "flip"})
			if err != nil {
				t.Fatal(err)
			}
			if exact := got.Exact.Kaufman; !(math.Abs(exact.LogLambdaError) <= tolerance*exact.LogLambda) ||
				!(math.Abs(exact.EnergyError) <= 1e3*tolerance) {
				t.Errorf("J = %v in %s: %+v", j, precision, exact)
			}
		}
	}
}

func testModelsAgreeWithTheCPU(t *testing.T, backend backends.Backend) {
	for _, model := range []merw.Model{
		merw.HardSquares{Width: 9, Activity: 2},
		merw.Potts{Width: 8, Q: 2, J: -0.7, Beta: 1, Boundary: merw.Open},
		merw.Potts{Width: 5, Q: 5, J: 0.9, Beta: 1},
		merw.Potts{Width: 5, Q: 3, J: 0.5, Beta: 1, Lattice: merw.Triangular},
		merw.Ising{Width: 7, Jh: 0.3, Jv: 0.3, Jd: -0.1, Beta: 1},
		merw.Cubic{Width: 3, Depth: 3, J: 0.22, Beta: 1},
		merw.Ising{Width: 8, Jh: 0.5, Jv: 0.4, J2: -0.2, Mu: 0.1, Beta: 1},
	} {
		figures := func(name string) []float64 {
			r, err := merw.Solve(t.Context(), model, merw.Options{Backend: name, Thermo: true, Gap: true})
			if err != nil {
				t.Fatalf("%+v on %s: %v", model, name, err)
			}
			return []float64{r.LogLambda, r.Energy, r.Entropy, r.Magnetization, *r.Thermo.SpecificHeat, *r.Thermo.Susceptibility, r.Gap.LogLambda}
		}
		if got, want := figures(backend.Traits().Name), figures("purego"); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Errorf("%+v: got %v, want %v", model, got, want)
		}
	}
}

func testAskAgreesWithTheHost(t *testing.T, backend backends.Backend) {
	figures := func(name string) []float64 {
		a, err := merw.Ask(t.Context(), merw.Ising{Width: 9, Jh: 0.4, Jv: -0.3, Mu: 0.1, Beta: 1},
			merw.Questions{Patterns: []string{"+?-/???/++?"}, Distance: 2, Vertical: true},
			merw.Options{Backend: name, Before: new(1), After: new(2)})
		if err != nil {
			t.Fatal(err)
		}
		return append(a.Vertical.Table, a.Patterns[0].Probability, a.Along[2].Connected, a.Across[2].Connected)
	}
	got := figures(backend.Traits().Name)
	for i, want := range figures("purego") {
		if !(math.Abs(got[i]-want) <= 1e-10) {
			t.Errorf("figure %d is %v, want %v", i, got[i], want)
		}
	}
}

// At J = 0.44 the pair table takes the fast way, and at J = 2 the slow one. These rows exceed a chunk.
func testWideSublatticesAgreeWithTheCPU(t *testing.T, backend backends.Backend) {
	for _, model := range []merw.Model{
		merw.NewIsing(22, 0.44), merw.NewIsing(22, 2), merw.Ising{Width: 16, Jh: 0.3, Jv: -0.5, Mu: 0.2, Beta: 1},
		merw.Potts{Width: 12, Q: 3, J: -0.8, Beta: 1}, merw.Cubic{Width: 4, Depth: 4, J: 0.22, Beta: 1},
	} {
		figures := func(name string) []float64 {
			r, err := merw.Solve(t.Context(), model, merw.Options{Backend: name, Reduction: "sublattice"})
			if err != nil {
				t.Fatalf("%+v on %s: %v", model, name, err)
			}
			return append(r.Table, r.LogLambda)
		}
		Expect(t, fmt.Sprintf("%+v", model), figures(backend.Traits().Name), figures("purego"), 1e-8)
	}
}

func testLinksWithHugeTablesAreRefused(t *testing.T, backend backends.Backend) {
	_, err := merw.NewPlan(merw.Potts{Width: 5, Q: 16, J: 1, Beta: 1, Lattice: merw.Triangular}, merw.Options{Backend: backend.Traits().Name})
	if ExpectLine(t, fmt.Sprint(err), "no room for the tables", "--backend auto"); !errors.Is(err, merw.ErrRefused) {
		t.Errorf("%v is no refusal", err)
	}
}

func testOnlyARealDeviceIsTimed(t *testing.T, backend backends.Backend) {
	plan, errPlan := backend.Plan(backends.Request{})
	got, err := merw.Solve(t.Context(), merw.NewIsing(4, 0.2), merw.Options{Backend: backend.Traits().Name})
	if err := errors.Join(errPlan, err); err != nil {
		t.Fatal(err)
	}
	if timed := got.Seconds > 0; timed == plan.StandIn {
		t.Errorf("%s took %v seconds", plan.Variant, got.Seconds)
	}
}

func testDeviceMemoryBoundsThePlan(t *testing.T, backend backends.Backend) {
	_, err := merw.NewPlan(merw.NewIsing(37, 0.2), merw.Options{Backend: backend.Traits().Name})
	if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "device memory") {
		t.Errorf("got %v, want a refusal for device memory", err)
	}
}
