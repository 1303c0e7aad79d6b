package main

import (
	"math"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
)

func TestConformance(t *testing.T) {
	if err := conformance.Check(plain{}, backends.Config{}, 2, 3, 7, 11); err != nil {
		t.Error(err)
	}
}

func TestSolve(t *testing.T) {
	for _, model := range []merw.Model{
		merw.NewIsing(10, merw.CriticalJ),
		merw.Potts{Width: 6, Q: 3, J: 1, Beta: 1, Boundary: merw.Cyclic},
	} {
		got, err := merw.Solve(t.Context(), model, merw.Options{Backend: "plain"})
		if err != nil {
			t.Fatal(err)
		}
		want, err := merw.Solve(t.Context(), model, merw.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got.Backend != "plain" || !(math.Abs(got.LogLambda-want.LogLambda) < 1e-10 && math.Abs(got.Energy-want.Energy) < 1e-10) {
			t.Errorf("%+v: %s has ln λ %v and energy %v, but %s has %v and %v",
				model, got.Backend, got.LogLambda, got.Energy, want.Backend, want.LogLambda, want.Energy)
		}
	}
}
