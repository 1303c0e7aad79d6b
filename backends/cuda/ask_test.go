//go:build cuda

package cuda_test

import (
	"math"
	"testing"

	"github.com/merw-bench/merw"
)

func TestAskAgreesWithTheHost(t *testing.T) {
	figures := func(backend string) []float64 {
		a, err := merw.Ask(t.Context(), merw.Ising{Width: 9, Jh: 0.4, Jv: -0.3, Mu: 0.1, Beta: 1},
			merw.Questions{Patterns: []string{"+?-/???/++?"}, Distance: 2, Vertical: true},
			merw.Options{Backend: backend, Before: new(1), After: new(2)})
		if err != nil {
			t.Fatal(err)
		}
		return append(a.Vertical.Table, a.Patterns[0].Probability, a.Along[2].Connected, a.Across[2].Connected)
	}
	got := figures("cuda")
	for i, want := range figures("purego") {
		if !(math.Abs(got[i]-want) <= 1e-10) {
			t.Errorf("figure %d is %v, want %v", i, got[i], want)
		}
	}
}
