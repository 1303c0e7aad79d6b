package merw_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

var slowPlanes = flag.Bool("slow-planes", false, "also solve the planes that take up to a minute each")

func plane(j float64) merw.Ising { return merw.NewIsing(merw.Infinite, j) }

// covered fails unless there is an estimate, and it holds.
func covered(t *testing.T, what string, got, want float64, estimate *float64) {
	t.Helper()
	if estimate == nil {
		t.Fatalf("%s has no error estimate", what)
	}
	near(t, what+", against its estimate", got, want, *estimate+4e-16*math.Abs(want))
}

func TestReferencePlanes(t *testing.T) {
	var groups map[string][]struct {
		Input struct {
			Model                   string
			J, Jh, Jv, Mu, Activity float64
			Q                       int
		}
		Want map[string]float64
	}
	if err := json.Unmarshal(read(t, "testdata/plane.json"), &groups); err != nil || len(groups) != 2 {
		t.Fatal(err)
	}
	for _, c := range slices.Concat(groups["onsager"], groups["others"]) {
		in, tolerances := c.Input, map[string]float64{"log_z": 1e-12, "energy": 1e-10, "magnetization": 1e-10, "spontaneous_magnetization": 1e-9}
		if in.J == 0.44 || in.J == 0.441 {
			if tolerances["energy"], tolerances["spontaneous_magnetization"] = 1e-9, 1e-6; !*slowPlanes {
				continue
			}
		}
		t.Run(fmt.Sprint(in), func(t *testing.T) {
			r := solve(t, map[string]merw.Model{
				"":             merw.Ising{Width: merw.Infinite, Jh: in.J + in.Jh, Jv: in.J + in.Jv, Mu: in.Mu, Beta: 1},
				"hard-squares": merw.HardSquares{Width: merw.Infinite, Activity: in.Activity},
				"potts":        merw.Potts{Width: merw.Infinite, Q: in.Q, J: in.J, Beta: 1},
			}[in.Model], merw.Options{})
			got := map[string]*float64{"log_z": &r.Plane.LogZ, "energy": &r.Energy, "magnetization": &r.Magnetization, "spontaneous_magnetization": r.Plane.SpontaneousMagnetization}
			for key, want := range c.Want {
				near(t, key, *got[key], want, tolerances[key])
			}
			if energy, exact := c.Want["energy"]; exact {
				covered(t, "ln Z", r.Plane.LogZ, c.Want["log_z"], r.Plane.LogZError)
				covered(t, "energy", r.Energy, energy, r.Plane.EnergyError)
			}
			if r.Unresolved != nil && in.J != 0.441 {
				t.Error(r.Unresolved)
			}
		})
	}
}

func TestPlaneHasBaxtersConstant(t *testing.T) {
	r := solve(t, merw.HardSquares{Width: merw.Infinite, Activity: 1}, merw.Options{})
	near(t, "the constant", math.Exp(r.Plane.LogZ), 1.5030480824753322643, 1e-14)
	near(t, "its stated error", r.Exact.Baxter.CapacityError, 0, 1e-14)
}

func TestCriticalPlane(t *testing.T) {
	options := merw.Options{MaxMemory: 44 << 20} // which ends the search as the time does
	if *slowPlanes {
		options.MaxMemory = 0
	}
	r := solve(t, plane(merw.CriticalJ), options)
	covered(t, "ln Z", r.Plane.LogZ, math.Ln2/2+2*0.915965594177219015/math.Pi, r.Plane.LogZError)
	covered(t, "energy", r.Energy, -math.Sqrt2*merw.CriticalJ, r.Plane.EnergyError)
	if m := r.Plane.SpontaneousMagnetization; m != nil && *m != 0 || !strings.Contains(strings.Join(r.Unresolved, ""), "not reached") {
		t.Errorf("spontaneous magnetization %v, with the notes %q", m, r.Unresolved)
	}
	if *slowPlanes {
		near(t, "ln Z", r.Exact.Onsager.LogZError, 0, 1e-9)
	}
}

func TestEstimatesCoverSmallBonds(t *testing.T) {
	estimates := 0
	for _, j := range []float64{0.05, 0.3, 0.42, 0.437, 0.4405, merw.CriticalJ, 0.442, 0.46, 0.7, -0.44} {
		for _, bond := range []int{1, 2, 3, 5, 6, 8, 11, 16} {
			r := solve(t, plane(j), merw.Options{Bond: bond})
			if what := fmt.Sprintf("at J = %v and bond %d", j, bond); r.Bond != bond {
				t.Errorf("%s: the result has bond %d", what, r.Bond)
			} else if r.Plane.EnergyError != nil && r.Plane.LogZError != nil {
				estimates++
				covered(t, "ln Z "+what, r.Plane.LogZ, r.Exact.Onsager.LogZ, r.Plane.LogZError)
				covered(t, "energy "+what, r.Energy, r.Exact.Onsager.Energy, r.Plane.EnergyError)
			}
		}
	}
	if estimates < 30 {
		t.Errorf("only %d cases have estimates", estimates)
	}
}

// Baxter's latent heat of the Potts model, in units of J.
func latentHeat(q float64) float64 {
	theta := math.Acosh(math.Sqrt(q) / 2)
	heat := 2 * (1 + 1/math.Sqrt(q)) * math.Tanh(theta/2)
	for n := 1.0; n < 100; n++ {
		heat *= math.Pow(math.Tanh(n*theta), 2)
	}
	return heat
}

func TestPlaneHasBaxtersLatentHeat(t *testing.T) {
	if !*slowPlanes {
		t.Skip("it takes two minutes: give -slow-planes")
	}
	var energies [2]float64
	for side, off := range []float64{-1e-5, 1e-5} {
		j := math.Log1p(math.Sqrt(10)) + off
		energies[side] = solve(t, merw.Potts{Width: merw.Infinite, Q: 10, J: j, Beta: 1}, merw.Options{}).Energy / j
	}
	near(t, "latent heat", energies[0]-energies[1], latentHeat(10), 1e-3)
}

// At T = 0.4 the Blume-Capel model empties at a crystal field of 1.99681, and both phases last on either side.
func TestFirstOrderPlaneHasTheLargerZ(t *testing.T) {
	bond := [][]float64{{-1, 0, 1}, {0, 0, 0}, {1, 0, -1}}
	for crystal, ordered := range map[float64]bool{1.9966: true, 1.997: false} {
		m := merw.Custom{Width: 10, Values: []float64{-1, 0, 1}, Site: []float64{crystal, 0, crystal}, Horizontal: bond, Vertical: bond, Beta: 2.5}
		wide := solve(t, m, merw.Options{})
		m.Width = merw.Infinite
		r := solve(t, m, merw.Options{})
		if near(t, "ln Z", r.Plane.LogZ, wide.LogLambda/10, 1e-6); r.Unresolved != nil || (*r.Plane.SpontaneousMagnetization > 0.9) != ordered {
			t.Errorf("at %v: spontaneous magnetization %v, %v", crystal, *r.Plane.SpontaneousMagnetization, r.Unresolved)
		}
	}
}

func TestPlanePhasesThatTieAreSpanned(t *testing.T) {
	gas := [][]float64{{0, 0}, {0, -4}} // the Ising model at J = 1, in energies that hide the symmetry
	r := solve(t, merw.Custom{Width: merw.Infinite, Site: []float64{0, 8}, Horizontal: gas, Vertical: gas, Beta: 1}, merw.Options{})
	covered(t, "density", r.Magnetization, 0.5, r.Plane.MagnetizationError)
	if len(r.Unresolved) == 0 {
		t.Error("the tie goes unsaid")
	}
}

func yang(jh, jv float64) float64 {
	return math.Pow(max(0, 1-math.Pow(math.Sinh(2*jh)*math.Sinh(2*jv), -2)), 0.125)
}

func TestPlaneOrders(t *testing.T) {
	for _, j := range [][2]float64{{0.5, 0.6}, {-0.5, -0.6}, {-0.5, 0.6}, {0.5, -0.6}, {-0.3, 0.3}, {0, 2}, {2, 0}, {0.002, 2.5}, {0, 0}, {40, -40}, {100, 100}} {
		r := solve(t, merw.Ising{Width: merw.Infinite, Jh: j[0], Jv: j[1], Beta: 1}, merw.Options{})
		if r.Unresolved != nil {
			t.Fatal(j, r.Unresolved)
		}
		near(t, fmt.Sprint("spontaneous magnetization at ", j), *r.Plane.SpontaneousMagnetization, yang(j[0], j[1]), 1e-9)
		covered(t, fmt.Sprint("energy at ", j), r.Energy, r.Exact.Onsager.Energy, r.Plane.EnergyError)
		near(t, "magnetization", r.Magnetization, 0, 0)
	}
	for _, mu := range []float64{1e-30, -1e-12} {
		r := solve(t, merw.Ising{Width: merw.Infinite, Jh: 0.6, Jv: 0.6, Mu: mu, Beta: 1}, merw.Options{})
		if near(t, "magnetization in a tiny field", r.Magnetization, math.Copysign(yang(0.6, 0.6), mu), 1e-9); r.Plane.SpontaneousMagnetization != nil {
			t.Error("a field leaves no symmetry to break")
		}
	}
	for activity, least := range map[float64]float64{3: 0, 6: 0.3} {
		if m := *solve(t, merw.HardSquares{Width: merw.Infinite, Activity: activity}, merw.Options{}).Plane.SpontaneousMagnetization; m < least || least == 0 && m != 0 {
			t.Errorf("hard squares at activity %v differ by %v between sublattices", activity, 2*m)
		}
	}
}

func TestPlaneWithManyOrderedPhases(t *testing.T) {
	r := solve(t, merw.Potts{Width: merw.Infinite, Q: 16, J: 4, Beta: 1}, merw.Options{Before: new(0), After: new(1)})
	x := math.Exp(-4) // one site that differs costs four bonds, two beside each other six, or seven if they differ too
	near(t, "ln Z", r.Plane.LogZ, 8+15*math.Pow(x, 4)+30*math.Pow(x, 6)+420*math.Pow(x, 7), 1e-10)
	if r.Unresolved != nil || r.Magnetization != 0 {
		t.Error(r.Magnetization, r.Unresolved)
	}
}

func TestPlaneResponsesAndLengths(t *testing.T) {
	for _, j := range [][2]float64{{0.1, 0.1}, {0.3, 0.3}, {0.38, 0.38}, {0.5, 0.5}, {0.2, 0.5}, {0.8, 0.4}, {-0.3, -0.3}, {-0.6, -0.6}, {1, 1}} {
		at := func(beta float64, o merw.Options) *merw.Result {
			return solve(t, merw.Ising{Width: merw.Infinite, Jh: j[0], Jv: j[1], Beta: beta}, o)
		}
		r := at(1, merw.Options{Thermo: true, Gap: true})
		if r.Unresolved != nil {
			t.Fatalf("%v: %v", j, r.Unresolved)
		}
		const step = 1e-5
		heat := (at(1-step, merw.Options{Bond: 1}).Exact.Onsager.Energy - at(1+step, merw.Options{Bond: 1}).Exact.Onsager.Energy) / (2 * step)
		near(t, fmt.Sprint("specific heat at ", j), *r.Thermo.SpecificHeat, heat, 1e-5*heat)
		rate := -math.Log(math.Tanh(math.Abs(j[1]))) - 2*math.Abs(j[0])
		if rate < 0 { // an ordered phase decays by pairs of walls
			rate *= -2
		}
		covered(t, fmt.Sprint("correlation length at ", j), *r.Gap.CorrelationLength, 1/rate, r.Plane.CorrelationLengthError)
		if r.Gap.Negative != (j[1] < 0) {
			t.Errorf("%v: negative is %t", j, r.Gap.Negative)
		}
	}
	// The series in v = tanh J of Domb and Sykes, and that in u = exp(-4J) of one pure phase.
	series := func(x float64, terms ...float64) (sum float64) {
		for _, term := range slices.Backward(terms) {
			sum = sum*x + term
		}
		return sum
	}
	u := math.Exp(-6)
	for j, want := range map[float64]float64{0.05: series(math.Tanh(0.05), 1, 4, 12, 36, 100, 276, 740, 1972), 1.5: 4 * u * u * series(u, 1, 8, 60, 416)} {
		near(t, "susceptibility", *solve(t, plane(j), merw.Options{Thermo: true}).Thermo.Susceptibility, want, 1e-6*want)
	}
}

func TestPlaneTablesAreThoseOfWideCylinders(t *testing.T) {
	for _, c := range []struct {
		jh, jv, mu float64
		sites      int
	}{{0.1, 0.1, 0, 4}, {2, 2, 0, 4}, {1, 1, 0.3, 4}, {6, 6, -0.5, 4}, {-1.5, -1.5, 1, 3}, {1.5, -2, 0.2, 3}, {0.05, 0.05, 0.5, 8}} {
		options := merw.Options{Before: &c.sites, After: &c.sites}
		wide := solve(t, merw.Ising{Width: 22, Jh: c.jh, Jv: c.jv, Mu: c.mu, Beta: 1}, options)
		r := solve(t, merw.Ising{Width: merw.Infinite, Jh: c.jh, Jv: c.jv, Mu: c.mu, Beta: 1}, options)
		for i, want := range wide.Table {
			near(t, fmt.Sprintf("entry %d at %v", i, c), r.Table[i], want, 1e-6*want)
		}
		near(t, "entropy", r.Entropy, wide.Entropy, 1e-9)
	}
}

func TestPlaneTablesHaveContextsBelowTheRounding(t *testing.T) {
	for _, at := range []func(width int) merw.Model{
		func(w int) merw.Model { return merw.HardSquares{Width: w, Activity: 1e12} },
		func(w int) merw.Model { return merw.Ising{Width: w, Jh: 0.3, Jv: 4, Mu: 0.2, Beta: 1} },
	} {
		options := merw.Options{Before: new(5), After: new(5)}
		wide, r := solve(t, at(22), options), solve(t, at(merw.Infinite), options)
		for i, want := range wide.Table {
			if !math.IsNaN(want) || !math.IsNaN(r.Table[i]) {
				near(t, fmt.Sprintf("entry %d of %v", i, at(0)), r.Table[i], want, (*r.Plane.TableError+1e-11)*want)
			}
		}
		near(t, "the estimate", *r.Plane.TableError, 0, 1e-7)
	}
}

func TestPlaneAnswersAreThoseOfWideCylinders(t *testing.T) {
	for _, c := range []struct {
		at       func(width int) merw.Model
		width    int
		patterns []string
	}{
		{func(w int) merw.Model { return merw.Ising{Width: w, Jh: 0.1, Jv: -0.2, Mu: 0.3, Beta: 1} }, 16, []string{"+", "?", "+-?/?-+", "+/?/-/-/+", "+-+/-?-/++-", "?+-?+/?????"}},
		{func(w int) merw.Model { return merw.Ising{Width: w, Jh: -1.2, Jv: -1.2, Mu: 0.5, Beta: 1} }, 16, []string{"++", "+-/-+", "+??/??-/?+?/-?-"}},
		{func(w int) merw.Model { return merw.HardSquares{Width: w, Activity: 0.2} }, 18, []string{"11", "1?/?1", "101/010/101"}},
		{func(w int) merw.Model { return merw.Potts{Width: w, Q: 3, J: 3, Beta: 1} }, 12, []string{"0", "01/[12]2", "0?1/???/2?0"}},
	} {
		var answers [2]*merw.Answers
		for i, width := range []int{c.width, merw.Infinite} {
			var err error
			questions := merw.Questions{Patterns: c.patterns, Distance: 3, Vertical: true}
			if answers[i], err = merw.Ask(t.Context(), c.at(width), questions, merw.Options{Before: new(1), After: new(2)}); err != nil {
				t.Fatal(err)
			}
		}
		wide, got := answers[0], answers[1]
		for i, want := range wide.Patterns {
			if near(t, want.Pattern, got.Patterns[i].Probability, want.Probability, 1e-6*want.Probability); (want.LogProbability == nil) != (got.Patterns[i].LogProbability == nil) {
				t.Errorf("only one forbids %s", want.Pattern)
			}
		}
		for i, want := range slices.Concat(wide.Along, wide.Across) {
			own := slices.Concat(got.Along, got.Across)[i]
			near(t, "product", own.Product, want.Product, 1e-8)
			near(t, "connected part", own.Connected, want.Connected, 1e-8)
		}
		for i, want := range wide.Vertical.Table {
			if !math.IsNaN(want) || !math.IsNaN(got.Vertical.Table[i]) {
				near(t, "vertical table", got.Vertical.Table[i], want, 1e-6*want)
			}
		}
	}
}

func TestPlaneIsAlikeOnAnyThreads(t *testing.T) {
	one, three := solve(t, plane(0.42), merw.Options{Threads: 1, Bond: 24}), solve(t, plane(0.42), merw.Options{Threads: 3, Bond: 24})
	if !reflect.DeepEqual(one.Plane, three.Plane) || !slices.Equal(one.Table, three.Table) {
		t.Errorf("ln Z is %v and %v", one.Plane.LogZ, three.Plane.LogZ)
	}
}

func TestPlaneStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := merw.Solve(ctx, plane(merw.CriticalJ), merw.Options{Progress: func(p merw.Progress) {
		if p.Bond > 8 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve gives %v", err)
	}
	if _, err := merw.Solve(t.Context(), plane(0.43), merw.Options{MaxMatvecs: 10}); !errors.Is(err, merw.ErrNoConvergence) {
		t.Errorf("ten steps give %v", err)
	}
}
