//go:build cuda

package cuda_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda"
)

type strip struct {
	Input struct {
		merw.Ising
		Before, After int
	}
	Want merw.Result
}

func referenceStrips(t *testing.T) []strip {
	text, err := os.ReadFile("../../testdata/ising.json")
	if err != nil {
		t.Fatal(err)
	}
	var data struct{ Strips []strip }
	if err := json.Unmarshal(text, &data); err != nil || len(data.Strips) == 0 {
		t.Fatalf("%d strips, error %v", len(data.Strips), err)
	}
	return data.Strips
}

func TestSolveReferenceStrips(t *testing.T) {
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
						Backend: "cuda", Solver: solver, Precision: limit.precision, Before: &s.Input.Before, After: &s.Input.After,
					})
					if err != nil {
						t.Fatal(err)
					}
					if got.Backend != "cuda" || len(got.Table) != len(s.Want.Table) {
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

// Width 14 takes two passes, and J = 40 underflows nearly every weight.
func TestSolveMatchesKaufman(t *testing.T) {
	for precision, tolerance := range map[string]float64{"f64": 1e-12, "f32": 1e-6} {
		for _, j := range []float64{merw.CriticalJ, 40} {
			got, err := merw.Solve(t.Context(), merw.NewIsing(14, j), merw.Options{Backend: "cuda", Precision: precision})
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

func TestOnlyARealGPUIsTimed(t *testing.T) {
	plan, errPlan := cuda.New().Plan(backends.Request{})
	got, err := merw.Solve(t.Context(), merw.NewIsing(4, 0.2), merw.Options{Backend: "cuda"})
	if err := errors.Join(errPlan, err); err != nil {
		t.Fatal(err)
	}
	if timed := got.Seconds > 0; timed == plan.StandIn {
		t.Errorf("%s took %v seconds", plan.Variant, got.Seconds)
	}
}

func TestDeviceMemoryBoundsThePlan(t *testing.T) {
	_, err := merw.NewPlan(merw.NewIsing(40, 0.2), merw.Options{Backend: "cuda"})
	if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "device memory") {
		t.Errorf("got %v, want a refusal for device memory", err)
	}
}
