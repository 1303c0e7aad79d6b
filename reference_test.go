package merw_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
)

var widest = flag.Int("widest", 20, "widest reference cylinder to solve")

type referenceCase struct {
	Input struct {
		merw.Ising
		J             float64
		Before, After int
	}
	Want struct {
		merw.Result
		LogZ float64 `json:"log_z"`
	}
}

func reference(t *testing.T, group string) []referenceCase {
	t.Helper()
	text, err := os.ReadFile("testdata/ising.json")
	if err != nil {
		t.Fatal(err)
	}
	var groups map[string][]referenceCase
	if err := json.Unmarshal(text, &groups); err != nil || len(groups[group]) == 0 {
		t.Fatalf("no cases in %s: %v", group, err)
	}
	return groups[group]
}

func solve(t *testing.T, model merw.Model, options merw.Options) *merw.Result {
	t.Helper()
	result, err := merw.Solve(t.Context(), model, options)
	if err != nil {
		t.Fatalf("%+v: %v", model, err)
	}
	return result
}

type fataler interface {
	Helper()
	Fatalf(string, ...any)
}

func near(t fataler, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s: got %.17g, want %.17g within %.2g", what, got, want, tolerance)
	}
}

func agree(t fataler, got, want *merw.Result) {
	t.Helper()
	near(t, "log_lambda", got.LogLambda, want.LogLambda, 1e-12*max(1, want.LogLambda))
	near(t, "energy", got.Energy, want.Energy, 1e-9)
	near(t, "entropy", got.Entropy, want.Entropy, 1e-9)
	near(t, "magnetization", got.Magnetization, want.Magnetization, 1e-9)
	near(t, "table length", float64(len(got.Table)), float64(len(want.Table)), 0)
	for i, probability := range want.Table {
		if !math.IsNaN(probability) || !math.IsNaN(got.Table[i]) {
			near(t, fmt.Sprint("table entry ", i), got.Table[i], probability, min(1e-8, 1e-6*probability))
		}
	}
}

// everyWay lists each solver on each backend and instruction set that runs on the CPU here.
func everyWay() map[string]merw.Options {
	ways := map[string]merw.Options{}
	for _, solver := range []string{"lanczos", "power"} {
		for _, backend := range backends.All() {
			plan, err := backends.PlanFor(backend, backends.Request{})
			traits := backend.Traits()
			for _, isa := range traits.ISAs {
				ways[isa+"/"+solver] = merw.Options{ISA: isa, Solver: solver}
			}
			if err == nil && plan.FreeDeviceBytes == 0 && plan.Ranks == 0 && traits.ISAs == nil {
				ways[traits.Name+"/"+solver] = merw.Options{Backend: traits.Name, Solver: solver}
			}
		}
		ways["whole/"+solver] = merw.Options{NoSymmetry: true, Solver: solver}
	}
	return ways
}

func TestReferenceStrips(t *testing.T) {
	for name, options := range everyWay() {
		for i, c := range reference(t, "strips") {
			t.Run(fmt.Sprint(name, "/", i), func(t *testing.T) {
				options.Before, options.After = &c.Input.Before, &c.Input.After
				agree(t, solve(t, c.Input.Ising, options), &c.Want.Result)
			})
		}
	}
}

func TestReferenceCylinders(t *testing.T) {
	for _, c := range reference(t, "cylinders") {
		model, want := c.Input.Ising, c.Want.LogLambda
		model.Beta = 1
		if model.Width > *widest {
			continue
		}
		t.Run(fmt.Sprintf("w=%d,jh=%.2f", model.Width, model.Jh), func(t *testing.T) {
			result := solve(t, model, merw.Options{})
			near(t, "log_lambda", result.LogLambda, want, 1e-12*want)
			near(t, "Kaufman", result.Exact.Kaufman.LogLambda, want, 1e-14*want)
			near(t, "energy", result.Exact.Kaufman.EnergyError, 0, 1e-10)

			result = solve(t, model, merw.Options{Precision: "f32"})
			near(t, "log_lambda in f32", result.LogLambda, want, 2e-7*want)
			near(t, "energy in f32", result.Exact.Kaufman.EnergyError, 0, 2e-5)
		})
	}
}

func TestReferenceInfiniteLattice(t *testing.T) {
	for _, c := range reference(t, "infinite") {
		got := solve(t, merw.NewIsing(2, c.Input.J), merw.Options{}).Exact.Onsager
		what := fmt.Sprint(" at J = ", c.Input.J)
		near(t, "log_z"+what, got.LogZ, c.Want.LogZ, 1e-13)
		near(t, "energy"+what, got.Energy, c.Want.Energy, 1e-13)
		near(t, "entropy"+what, got.Entropy, c.Want.Entropy, 1e-13)
	}
}

// The values are those published by todo-group/exact.
func TestOnsagerWithUnequalCouplings(t *testing.T) {
	got := solve(t, merw.Ising{Width: 2, Jh: 1.5, Jv: -2.5, Beta: 0.5}, merw.Options{}).Exact.Onsager
	near(t, "free energy", -got.LogZ/0.5, -4.0007112633153277, 1e-13)
	near(t, "energy", got.Energy, -3.9941706779898838, 1e-13)
}
