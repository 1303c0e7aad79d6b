package scaling

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

func extrapolate(t *testing.T, widths []int, at func(width int) merw.Model) *Limit {
	t.Helper()
	var models []merw.Model
	for _, width := range widths {
		models = append(models, at(width))
	}
	limit, err := Solver{}.Extrapolate(t.Context(), models)
	if err != nil {
		t.Fatal(err)
	}
	return limit
}

func ising(jh, jv, mu, beta float64) func(int) merw.Model {
	return func(width int) merw.Model { return merw.Ising{Width: width, Jh: jh, Jv: jv, Mu: mu, Beta: beta} }
}

func criticalPotts(q int) func(int) merw.Model {
	return func(width int) merw.Model {
		return merw.Potts{Width: width, Q: q, J: math.Log1p(math.Sqrt(float64(q))), Beta: 1}
	}
}

// covers asserts that the estimate holds the true value, and is no wider than the target.
func covers(t *testing.T, name string, value, margin *float64, want, target float64) {
	t.Helper()
	if value == nil {
		t.Errorf("%s is missing", name)
	} else if !(math.Abs(*value-want) <= *margin && *margin <= target) {
		t.Errorf("%s is %v ± %.1e, want %v within %.0e", name, *value, *margin, want, target)
	}
}

func TestCriticalIsing(t *testing.T) {
	t.Parallel()
	l := extrapolate(t, span(12, 24, 2), ising(merw.CriticalJ, merw.CriticalJ, 0, 1))
	exact, _ := model.Ising{Jh: merw.CriticalJ, Jv: merw.CriticalJ, Beta: 1}.Onsager()
	covers(t, "ln Z", l.LogZ, l.LogZError, exact.LogZ, 2e-10)
	covers(t, "energy", l.Energy, l.EnergyError, exact.Energy, 1e-10)
	covers(t, "entropy", l.Entropy, l.EntropyError, exact.Entropy, 3e-10)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 0.5, 1e-6)
}

func TestSolvedIsingCylindersAgreeWithOnsager(t *testing.T) {
	dual := math.Atanh(math.Exp(-2 * 0.3))
	for _, c := range []struct {
		jh, jv, beta float64
		want         Verdict
	}{
		{0.3, dual, 1, Critical}, {-0.6, 2 * dual, 0.5, Critical}, {0.3, dual + 1e-4, 1, CannotTell},
		{merw.CriticalJ + 1e-9, merw.CriticalJ + 1e-9, 1, CannotTell}, {0.44, 0.44, 1, CannotTell},
		{0, 0, 1, Converged}, {1, 1, 0, Converged}, {0.3, 0.3, 1, Converged}, {0.7, 0.7, -1, Converged}, {1.5, 1.5, 1, Converged},
	} {
		l := extrapolate(t, span(8, 16, 1), ising(c.jh, c.jv, 0, c.beta))
		exact, _ := model.Ising{Jh: c.jh, Jv: c.jv, Beta: c.beta}.Onsager()
		if l.Verdict != c.want || (l.CentralCharge != nil) != (c.want == Critical) || (l.LogZ == nil) != (c.want == CannotTell) {
			t.Errorf("%+v: got %+v", c, l)
		}
		known := onsager(exact)
		known.Beta = c.beta
		tallies{}.checkLimit(t, fmt.Sprintf("%+v", c), l, known)
	}
}

func TestErrorIsNotFarTooWide(t *testing.T) {
	l := extrapolate(t, span(8, 16, 1), ising(0.3, 0.3, 0, 1))
	exact, _ := model.Ising{Jh: 0.3, Jv: 0.3, Beta: 1}.Onsager()
	covers(t, "ln Z", l.LogZ, l.LogZError, exact.LogZ, 1e-10)
	covers(t, "energy", l.Energy, l.EnergyError, exact.Energy, 2e-9)
}

// The offsets cancel, and leave the Ising model with their rounding.
func TestErrorAllowsForTheRoundingOfEnergies(t *testing.T) {
	const j = 1e-4
	exact, _ := model.Ising{Jh: j, Jv: j, Beta: 1}.Onsager()
	for offset := 32.1; offset < 50; offset += 0.73 {
		bond := func(by float64) [][]float64 { return [][]float64{{-by - j, -by + j}, {-by + j, -by - j}} }
		site := []float64{offset + 40.3, offset + 40.3}
		l := extrapolate(t, span(6, 10, 1), func(width int) merw.Model {
			return merw.Custom{Width: width, Site: site, Horizontal: bond(offset), Vertical: bond(40.3), Beta: 1}
		})
		covers(t, "ln Z", l.LogZ, l.LogZError, exact.LogZ, 1e-11)
		covers(t, "energy", l.Energy, l.EnergyError, exact.Energy, 1e-10)
	}
}

// Such a field moves ln Z of the plane by about its size, and that of these cylinders by its square.
func TestHiddenFieldIsNoticed(t *testing.T) {
	for _, j := range []float64{merw.CriticalJ, 0.7} {
		if l := extrapolate(t, span(8, 14, 1), ising(j, j, 1e-11, 1)); l.Verdict != CannotTell || !strings.Contains(l.Reason, "field") {
			t.Errorf("J = %v: got %+v", j, l)
		}
	}
}

func TestHardSquaresReachBaxtersConstant(t *testing.T) {
	l := extrapolate(t, span(10, 20, 1), func(width int) merw.Model { return merw.HardSquares{Width: width, Activity: 1} })
	covers(t, "ln Z", l.LogZ, l.LogZError, math.Log(1.5030480824753322643), 1e-9)
}

// The values of ln Z are Baxter's, for the self-dual Potts model.
func TestPotts(t *testing.T) {
	t.Parallel()
	l := extrapolate(t, span(4, 10, 1), criticalPotts(3))
	covers(t, "ln Z", l.LogZ, l.LogZError, 2.07018716257667, 1e-5)
	covers(t, "energy", l.Energy, l.EnergyError, -(1+1/math.Sqrt(3))*math.Log1p(math.Sqrt(3)), 1e-3)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 0.8, 1e-2)

	// At width 13 the fits agree by chance, far better than any is right.
	l = extrapolate(t, span(5, 13, 1), criticalPotts(3))
	covers(t, "ln Z", l.LogZ, l.LogZError, 2.07018716257667, 2e-6)
	covers(t, "energy", l.Energy, l.EnergyError, -(1+1/math.Sqrt(3))*math.Log1p(math.Sqrt(3)), 1e-7)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 0.8, 1e-3)

	l = extrapolate(t, span(3, 8, 1), criticalPotts(4))
	covers(t, "ln Z", l.LogZ, l.LogZError, math.Ln2+4*math.Log(math.Gamma(0.25)/(2*math.Gamma(0.75))), 1e-3)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 1, 0.05)

	if l = extrapolate(t, span(2, 6, 1), criticalPotts(7)); l.Verdict != CannotTell {
		t.Errorf("a first-order transition got %+v", l)
	}
}
