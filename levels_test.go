package merw_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

const criticalCoupling = 0.44068679350977147

func levelsOf(t *testing.T, model merw.Model, count int) []merw.Level {
	t.Helper()
	result := solve(t, model, merw.Options{Levels: count, Before: new(0), After: new(0), Threads: 1})
	if len(result.Levels) != count || result.Unresolved != nil {
		t.Fatalf("%+v has %d levels, want %d: %v", model, len(result.Levels), count, result.Unresolved)
	}
	return result.Levels
}

func TestReferenceLevels(t *testing.T) {
	var groups struct {
		Levels []struct {
			Input struct {
				Width, Levels int
				J, Mu         float64
			}
			Want struct{ Levels []float64 }
		}
	}
	text, err := os.ReadFile("testdata/rules.json")
	if err = errors.Join(err, json.Unmarshal(text, &groups)); err != nil || len(groups.Levels) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range groups.Levels {
		for i, level := range levelsOf(t, merw.Ising{Width: c.Input.Width, Jh: c.Input.J, Jv: c.Input.J, Mu: c.Input.Mu, Beta: 1}, c.Input.Levels) {
			near(t, fmt.Sprint("level ", i), level.LogLambda, c.Want.Levels[i], 1e-11)
		}
	}
}

type fermionLevel struct {
	logLambda        float64
	momentum, charge int
}

// freeFermions lists every level of the Ising ferromagnet on a cylinder, falling. Each is an even number of
// fermions, with half-integer momenta among the even vectors and integer ones among the odd.
func freeFermions(width int, jh, jv float64) (levels []fermionLevel) {
	dual := -math.Log(math.Tanh(jv)) / 2
	for charge := range 2 {
		energies, ground := make([]float64, width), float64(width)/2*math.Log(2*math.Sinh(2*jv))
		for n := range energies {
			angle := math.Pi * float64(2*n+1-charge) / float64(width)
			energies[n] = math.Acosh(math.Cosh(2*dual)*math.Cosh(2*jh) - math.Sinh(2*dual)*math.Sinh(2*jh)*math.Cos(angle))
			if angle == 0 {
				energies[n] = 2 * (jh - dual)
			}
			ground += energies[n] / 2
		}
		for filled := range 1 << width {
			logLambda, halves, fermions := ground, 0, 0
			for n, energy := range energies {
				if filled>>n&1 == 1 {
					logLambda, halves, fermions = logLambda-energy, halves+2*n+1-charge, fermions+1
				}
			}
			if fermions%2 == 0 {
				levels = append(levels, fermionLevel{logLambda, (halves/2+(width-1)/2)%width - (width-1)/2, charge})
			}
		}
	}
	slices.SortFunc(levels, func(a, b fermionLevel) int { return cmp.Compare(b.logLambda, a.logLambda) })
	return levels
}

func TestLevelsAreThoseOfFreeFermions(t *testing.T) {
	for _, c := range []struct {
		width, count int
		jh, jv       float64
	}{
		{12, 30, criticalCoupling, criticalCoupling}, {11, 14, 0.2, 0.5}, {10, 9, 1.2, 1.5}, {8, 13, 0, 0.7}, {8, 100, 0.4, 0.6}, {4, 16, 0.3, 0.3}, {9, 5, 0.01, 0.01},
	} {
		all := freeFermions(c.width, c.jh, c.jv)
		unused := slices.Clone(all)
		for i, level := range levelsOf(t, merw.Ising{Width: c.width, Jh: c.jh, Jv: c.jv, Beta: 1}, c.count) {
			near(t, fmt.Sprint(c, ": level ", i), level.LogLambda, all[i].logLambda, 1e-10)
			match := slices.IndexFunc(unused, func(f fermionLevel) bool {
				return math.Abs(f.logLambda-level.LogLambda) < 1e-10 && f.momentum == *level.Sector.Momentum && f.charge == *level.Sector.Charge
			})
			if match < 0 || level.Sign != 1 || level.Phase != 0 {
				t.Fatalf("%v: no fermions make level %d, %+v in %v", c, i, level, level.Sector)
			}
			unused = slices.Delete(unused, match, match+1)
		}
	}
}

// At the critical point the first two dimensions are 1/8 and 1 on a cylinder, and 1/2 and 3/2 with free edges, whatever the lattice.
func TestDimensionsAllowForTheGeometry(t *testing.T) {
	coupling := func(sinh float64) float64 { return math.Asinh(sinh) / 2 }
	for name, m := range map[string]merw.Ising{
		"square":             {Jh: coupling(1), Jv: coupling(1)},
		"stretched":          {Jh: coupling(0.5), Jv: coupling(2)},
		"antiferromagnet":    {Jh: -coupling(1.6), Jv: -coupling(1 / 1.6)},
		"triangular":         {Jh: math.Log(3) / 4, Jv: math.Log(3) / 4, Jt: math.Log(3) / 4, Lattice: merw.Triangular},
		"unequal triangular": {Jh: coupling(0.25), Jv: coupling(1), Jt: coupling(0.6), Lattice: merw.Triangular},
	} {
		at := func(width int, boundary merw.Boundary) []merw.Level {
			m.Width, m.Beta, m.Boundary = width, 1, boundary
			return levelsOf(t, m, 3)
		}
		// The leading error goes with 1/w² on a cylinder, and with 1/w between edges.
		ring, widerRing, strip, widerStrip := at(6, merw.Cyclic), at(8, merw.Cyclic), at(6, merw.Open), at(8, merw.Open)
		near(t, name+", spin", (16**widerRing[1].Dimension-9**ring[1].Dimension)/7, 1.0/8, 1e-3)
		near(t, name+", energy", (16**widerRing[2].Dimension-9**ring[2].Dimension)/7, 1, 1e-2)
		near(t, name+", spin at an edge", 4**widerStrip[1].Dimension-3**strip[1].Dimension, 0.5, 2e-2)
	}
}

// Three ordered phases of hard hexagons take turns from row to row, and from site to site.
func TestLevelsOfAComplexPair(t *testing.T) {
	result := solve(t, merw.HardHexagons{Width: 9, Activity: 30}, merw.Options{Levels: 3, Gap: true})
	near(t, "the phase of the gap", result.Gap.Phase, 2*math.Pi/3, 1e-10)
	for i, turn := range []int{1, -1} {
		level := result.Levels[i+1]
		near(t, "its size", level.LogLambda, result.Gap.LogLambda, 1e-11)
		near(t, "its phase", level.Phase, float64(turn)*2*math.Pi/3, 1e-10)
		if want := fmt.Sprint("momentum ", 3*turn); level.Sign != 0 || result.Gap.Negative || level.Sector.String() != want {
			t.Errorf("got %+v in %v, want no sign and %s", level, level.Sector, want)
		}
	}
}

// Without bonds within its rows, a bar is independent columns, and the second level has one of them excited, with any momentum.
func TestLevelsOfABarHaveTwoMomenta(t *testing.T) {
	for boundary, want := range map[merw.Boundary][]string{
		merw.Cyclic: {"momentum 0, momentum_2 0", "momentum 0, momentum_2 1", "momentum 0, momentum_2 -1", "momentum 1, momentum_2 0", "momentum 1, momentum_2 1", "momentum 1, momentum_2 -1"},
		merw.Open:   {"mirror 1, mirror_2 1", "mirror 1, mirror_2 -1", "mirror -1, mirror_2 1", "mirror 1, mirror_2 1", "mirror -1, mirror_2 -1", "mirror -1, mirror_2 1"},
	} {
		const j = 0.01
		var got []string
		for _, level := range levelsOf(t, merw.Cubic{Width: 2, Depth: 3, J: j, Beta: 1, Boundary: boundary}, 7)[1:] {
			near(t, "the size", level.LogLambda, 6*math.Ln2+math.Log(j), 5*j)
			if got = append(got, strings.TrimSuffix(level.Sector.String(), ", charge 1")); level.Dimension != nil {
				t.Error("a bar has no dimensions")
			}
		}
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) || !slices.Equal(got[:2], want[:2]) {
			t.Errorf("%s: got %q, want %q", boundary, got, want)
		}
	}
}

func TestLevelsThatRoundingHidesAreLeftOut(t *testing.T) {
	for _, c := range []struct {
		model        merw.Model
		asked, found int
		noted        bool
	}{
		{merw.Ising{Width: 2, Jh: 0.3, Jv: 0.3, Beta: 1}, 9, 4, false},
		{merw.Ising{Width: 6, Jh: 0.3, Beta: 1}, 3, 1, true},
		{merw.Ising{Width: 4, Jv: 1e-5, Beta: 1}, 8, 5, true},
		{merw.Ising{Width: 6, Jh: 20, Jv: 20, Beta: 1}, 4, 2, true},
		{merw.Ising{Width: 6, Jh: 0.3, Jv: 0.3, Beta: 1}, 1, 1, false},
	} {
		result := solve(t, c.model, merw.Options{Levels: c.asked})
		if len(result.Levels) != c.found || (result.Unresolved != nil) != c.noted || result.Levels[0].LogLambda != result.LogLambda {
			t.Errorf("%+v: got %+v and %q, want %d levels", c.model, result.Levels, result.Unresolved, c.found)
		}
	}
}

func TestLevelsArePlannedOrRefused(t *testing.T) {
	m := merw.Ising{Width: 14, Jh: 0.3, Jv: 0.3, Beta: 1}
	plan, err := merw.NewPlan(m, merw.Options{Levels: 9})
	if err != nil || plan.Vectors != 27 || plan.Entries != 1<<14 {
		t.Errorf("got %+v and %v, want 27 whole vectors", plan, err)
	}
	wide, plane := m, m
	wide.Width, plane.Width = 22, merw.Infinite
	for want, c := range map[string]struct {
		model   merw.Model
		options merw.Options
	}{
		"1 to 100":       {m, merw.Options{Levels: 101}},
		"-1 levels":      {m, merw.Options{Levels: -1}},
		"any momentum":   {m, merw.Options{Levels: 2, Reduction: "sublattice"}},
		"both":           {m, merw.Options{Levels: 2, Reduction: "flip"}},
		"fewer --levels": {wide, merw.Options{Levels: 20, MaxMemory: 1 << 29}},
		"extrapolate":    {plane, merw.Options{Levels: 2}},
	} {
		if _, err := merw.NewPlan(c.model, c.options); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}

func valueOf(level, first merw.Level) complex128 {
	return cmplx.Rect(math.Exp(level.LogLambda-first.LogLambda), level.Phase)
}
