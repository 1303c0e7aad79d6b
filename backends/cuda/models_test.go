//go:build cuda

package cuda_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

func TestTwoStateModelsAgreeWithTheCPU(t *testing.T) {
	for _, model := range []merw.Model{
		merw.HardSquares{Width: 9, Activity: 2},
		merw.Potts{Width: 8, Q: 2, J: -0.7, Beta: 1, Boundary: merw.Open},
		merw.Cubic{Width: 3, Depth: 3, J: 0.22, Beta: 1},
		merw.Ising{Width: 8, Jh: 0.5, Jv: 0.4, J2: -0.2, Mu: 0.1, Beta: 1},
	} {
		figures := func(backend string) []float64 {
			r, err := merw.Solve(t.Context(), model, merw.Options{Backend: backend, Thermo: true, Gap: true})
			if err != nil {
				t.Fatalf("%+v on %s: %v", model, backend, err)
			}
			return []float64{r.LogLambda, r.Energy, r.Entropy, r.Magnetization, *r.Thermo.SpecificHeat, *r.Thermo.Susceptibility, r.Gap.LogLambda}
		}
		if got, want := figures("cuda"), figures("purego"); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Errorf("%+v: got %v, want %v", model, got, want)
		}
	}
}

func TestLargerAlphabetIsRefusedByName(t *testing.T) {
	_, err := merw.Solve(t.Context(), merw.Potts{Width: 4, Q: 3, J: 1, Beta: 1}, merw.Options{Backend: "cuda"})
	if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "backend cuda serves models with two states") {
		t.Errorf("got %v", err)
	}
}
