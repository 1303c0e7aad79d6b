package merw_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func tenths(t *rapid.T, name string, limit int) float64 {
	return float64(rapid.IntRange(-limit, limit).Draw(t, name)) / 10
}

func sometimes(t *rapid.T, name string, limit int) float64 {
	return tenths(t, name, limit) * float64(rapid.IntRange(0, 1).Draw(t, "has "+name))
}

func anyBoundary(t *rapid.T) merw.Boundary {
	return rapid.SampledFrom([]merw.Boundary{merw.Cyclic, merw.Open}).Draw(t, "boundary")
}

func anyIsing(t *rapid.T) (merw.Model, literal) {
	m := merw.Ising{
		Width: rapid.IntRange(2, 7).Draw(t, "width"), Jh: tenths(t, "jh", 12), Jv: tenths(t, "jv", 12),
		Mu: sometimes(t, "mu", 10), Beta: tenths(t, "beta", 10), Boundary: anyBoundary(t),
	}
	if m.Width > 2 {
		m.J2 = sometimes(t, "j2", 6)
	}
	return m, literalIsing(m)
}

func anyCubic(t *rapid.T) (merw.Model, literal) {
	sides := rapid.SampledFrom([][2]int{{2, 2}, {2, 3}, {3, 2}}).Draw(t, "sides")
	m := merw.Cubic{Width: sides[0], Depth: sides[1], J: tenths(t, "j", 5), Mu: sometimes(t, "mu", 10), Beta: 1, Boundary: anyBoundary(t)}
	return m, literalCubic(m)
}

// anyCustom keeps symbol 0 free, so that the model has a single phase.
func anyCustom(t *rapid.T) (merw.Model, literal) {
	size := rapid.SampledFrom([][2]int{{2, 2}, {2, 5}, {2, 6}, {3, 2}, {3, 4}, {5, 3}}).Draw(t, "symbols and width")
	q := size[0]
	m := merw.Custom{Width: size[1], Beta: 0.5 + tenths(t, "beta", 4), Boundary: anyBoundary(t)}
	energy := func(a, b int) float64 {
		if a > 0 && b > 0 && rapid.IntRange(0, 3).Draw(t, "forbidden") == 3 {
			return math.Inf(1)
		}
		return tenths(t, "energy", 15)
	}
	for a := range q {
		m.Values, m.Site = append(m.Values, tenths(t, "value", 10)), append(m.Site, energy(0, 0))
		m.Horizontal, m.Vertical = append(m.Horizontal, make([]float64, q)), append(m.Vertical, make([]float64, q))
		for b := range q {
			if m.Horizontal[a][b] = energy(a, b); b <= a {
				m.Vertical[a][b] = energy(a, b)
				m.Vertical[b][a] = m.Vertical[a][b]
			}
		}
	}
	return m, literalCustom(m)
}

func forEachKind(t *testing.T, property func(*rapid.T, merw.Model, literal)) {
	for name, draw := range map[string]func(*rapid.T) (merw.Model, literal){"ising": anyIsing, "cubic": anyCubic, "custom": anyCustom} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			model, spelledOut := draw(t)
			property(t, model, spelledOut)
		}))
	}
}

func TestRandomStripsAgreeWithBruteForce(t *testing.T) {
	forEachKind(t, func(t *rapid.T, model merw.Model, l literal) {
		before, after := rapid.IntRange(0, l.mid).Draw(t, "before"), rapid.IntRange(0, l.sites-l.mid).Draw(t, "after")
		got, err := merw.Solve(t.Context(), model, merw.Options{
			Before: &before, After: &after, Solver: rapid.SampledFrom([]string{"lanczos", "power"}).Draw(t, "solver"),
			Backend: rapid.SampledFrom([]string{"auto", "dense"}).Draw(t, "backend"),
		})
		if errors.Is(err, merw.ErrRefused) && len(l.values) > 2 {
			got, err = merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, Backend: "purego"})
		}
		if err != nil {
			t.Fatal(err)
		}
		want := l.solve(before, after)
		agree(t, got, want)
		if exact := got.Exact.Kaufman; exact != nil {
			near(t, "Kaufman's log_lambda", exact.LogLambda, want.LogLambda, 1e-12)
			near(t, "Kaufman's energy", exact.Energy, want.Energy, 1e-12)
		}
	})
}

func TestGapAndThermoAgreeWithDenseSpectra(t *testing.T) {
	forEachKind(t, func(t *rapid.T, model merw.Model, l literal) {
		got, err := merw.Solve(t.Context(), model, merw.Options{Gap: true, Thermo: l.beta != 0})
		if err != nil {
			t.Fatal(err)
		}
		values := l.eigenvalues(0)
		lambda := slices.Max(values)
		next := max(values[len(values)-2], -values[0])
		near(t, "|λ1|/λ", math.Exp(got.Gap.LogLambda-got.LogLambda), next/lambda, 1e-9)
		if math.Abs(values[len(values)-2]+values[0]) > 1e-6*lambda && got.Gap.Negative != (next == -values[0]) {
			t.Fatalf("λ1 has the wrong sign")
		}
		if l.beta == 0 || next > 0.95*lambda { // there, differences of ln λ are the poorer method
			return
		}

		const h = 1e-4
		differences := func(logLambda func(t float64) float64) (first, second float64) {
			above, below := logLambda(h), logLambda(-h)
			return (above - below) / (2 * h * float64(l.sites)), (above + below - 2*math.Log(lambda)) / (h * h * float64(l.sites))
		}
		first, second := differences(func(t float64) float64 {
			warmer := l
			warmer.beta += t
			return math.Log(slices.Max(warmer.eigenvalues(0)))
		})
		near(t, "energy", got.Thermo.Energy, -first, 1e-6)
		near(t, "specific heat", *got.Thermo.SpecificHeat, l.beta*l.beta*second, 1e-5*(1+second))
		first, second = differences(func(t float64) float64 { return math.Log(slices.Max(l.eigenvalues(t / l.beta))) })
		near(t, "magnetization", got.Thermo.Magnetization, first, 1e-4)
		near(t, "susceptibility", *got.Thermo.Susceptibility, l.beta*second, 1e-3*(0.01+second))
	})
}
