package sampler

import (
	"errors"
	"math"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

func rates(t *testing.T, m *savedmodel.Model, width int) savedmodel.Solved {
	t.Helper()
	s, err := Rates(t.Context(), m, width)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Without bonds between rows a scan is exact, and writes Ising's chain. A helix ties rows by tanh(J)^width, at no energy.
func TestRatesOfIndependentRows(t *testing.T) {
	const j = 0.7
	got := rates(t, solve(t, merw.Ising{Width: 8, Jh: j, Beta: 1, Boundary: merw.Open}, 2, 1), 6)
	energy := -j * math.Tanh(j)
	if entropy := (math.Log(2*math.Cosh(j)) + energy) / math.Ln2; !(max(math.Abs(got.Energy-energy), math.Abs(got.Entropy-entropy), math.Abs(got.Magnetization)) < 1e-11) {
		t.Errorf("got %+v, want energy %v and entropy %v", got, energy, entropy)
	}
}

// These contexts are so short that the fields differ from their strips by more than the noise.
func TestRatesAreThoseOfSampledFields(t *testing.T) {
	for _, m := range []*savedmodel.Model{solve(t, merw.NewIsing(10, 0.3), 1, 1), solve(t, merw.Kings{Width: 10, Activity: 4}, 1, 1)} {
		got, want := rates(t, m, 14), statistics(t, m, shapeFor(m, 2000, 2000, 0))
		miss := max(math.Abs(got.Energy-want.Energy), math.Abs(got.Entropy-want.Entropy))
		if bias := max(math.Abs(got.Energy-m.Solved.Energy), math.Abs(got.Entropy-m.Solved.Entropy)); !(miss < 0.001 && bias > 0.003) {
			t.Errorf("%s: got %+v; a field has %+v, and the strip %+v", m.Kind, got, want.Solved, m.Solved)
		}
	}
}

// To leading order a scan writes as far below the capacity as it reads above.
func TestHardSquaresAreWrittenBelowCapacity(t *testing.T) {
	const capacity = 0.5878911617753406
	m := solve(t, merw.HardSquares{Width: 20, Activity: 1}, 3, 3)
	if ratio := (capacity - rates(t, m, 18).Entropy) / (m.Solved.Entropy - capacity); !(math.Abs(ratio-1) < 0.05) {
		t.Errorf("the two distances have the ratio %v", ratio)
	}
	for _, width := range []int{5, 64} {
		if _, err := Rates(t.Context(), m, width); !errors.Is(err, merw.ErrRefused) {
			t.Errorf("width %d: got %v", width, err)
		}
	}
}
