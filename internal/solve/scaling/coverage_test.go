package scaling

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

// tallies holds, for each quantity, how many times each stated error is the true one.
type tallies map[string][]float64

// check fails unless the estimate covers the known value.
func (s tallies) check(t *testing.T, where, quantity string, got, want Estimate) {
	t.Helper()
	miss := math.Abs(got.Value - want.Value)
	if !(miss <= got.Error+want.Error) {
		t.Errorf("%s: %s is %v ± %.1e, want %v", where, quantity, got.Value, got.Error, want.Value)
	}
	if rounding := 1e-15 * max(1, math.Abs(want.Value)); want.Error < max(10*rounding, miss/3) {
		s[quantity] = append(s[quantity], got.Error/max(miss, rounding))
	}
}

func (s tallies) checkLimit(t *testing.T, where string, l *Limit, want knownLimit) {
	t.Helper()
	check := func(quantity string, value, margin *float64, known, doubt float64) {
		t.Helper()
		if value != nil {
			s.check(t, where, fmt.Sprintf("%s %s", l.Verdict, quantity), Estimate{*value, *margin}, Estimate{known, doubt})
		}
	}
	check("ln Z", l.LogZ, l.LogZError, want.LogZ, want.Doubt)
	check("c", l.CentralCharge, l.CentralChargeError, want.CentralCharge, 0)
	if want.Energy != nil {
		check("energy", l.Energy, l.EnergyError, *want.Energy, want.Doubt)
		check("entropy", l.Entropy, l.EntropyError, (want.LogZ+want.Beta**want.Energy)/math.Ln2, want.Doubt*(1+want.Beta)/math.Ln2)
	}
}

func (s tallies) String() string {
	var text strings.Builder
	for _, quantity := range slices.Sorted(maps.Keys(s)) {
		r := slices.Sorted(slices.Values(s[quantity]))
		fmt.Fprintf(&text, "%-18s %6d errors; stated over true: least %.2g, median %.2g, 90%% under %.2g\n",
			quantity, len(r), r[0], r[len(r)/2], r[len(r)*9/10])
	}
	return text.String()
}

// knownLimit is a model, hard squares if it has an activity, and its infinite lattice.
type knownLimit struct {
	Widest               int
	Activity, Beta       float64
	Site                 []float64
	Horizontal, Vertical [][]float64

	LogZ          float64 `json:"log_z"`
	Energy        *float64
	CentralCharge float64 `json:"central_charge"`
	Doubt         float64
}

func (k knownLimit) solve(t *testing.T, horizontal, vertical [][]float64) ([]Cylinder, traits) {
	var models []merw.Model
	for _, width := range span(2, k.Widest, 1) {
		if k.Activity > 0 {
			models = append(models, merw.HardSquares{Width: width, Activity: k.Activity})
		} else {
			models = append(models, merw.Custom{Width: width, Site: k.Site, Horizontal: horizontal, Vertical: vertical, Beta: k.Beta})
		}
	}
	cylinders, err := Solver{Options: merw.Options{Threads: 1, Tolerance: 5e-15, Before: new(1), After: new(1)}}.measure(t.Context(), models, span(2, k.Widest, 1))
	if err != nil {
		t.Fatal(err)
	}
	first, _ := checkModel(models[0], merw.Options{})
	return cylinders, inspect(first)
}

func TestEveryWindowCoversAKnownLimit(t *testing.T) {
	t.Parallel()
	var file struct{ Limits []knownLimit }
	text, err := os.ReadFile("testdata/limits.json")
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if err != nil {
		t.Fatal(err)
	}
	answered, runs, stated := 0, 0, tallies{}
	for i := 0; i < len(file.Limits); i += max(1, int(15 / *density)) {
		k := file.Limits[i]
		if k.Vertical == nil {
			k.Vertical = k.Horizontal
		}
		cylinders, model := k.solve(t, k.Horizontal, k.Vertical)
		turned := cylinders
		if k.Beta = model.beta; k.CentralCharge > 0 {
			turned, _ = k.solve(t, k.Vertical, k.Horizontal)
		}
		for _, widths := range everyWindow(k.Widest) {
			run := func(all []Cylinder) analysis {
				return analyse(slices.DeleteFunc(slices.Clone(all), func(c Cylinder) bool { return !slices.Contains(widths, c.Width) }), model)
			}
			l := newLimit(run(cylinders), model.beta, run(turned))
			if runs++; l.Verdict != CannotTell {
				answered++
				stated.checkLimit(t, fmt.Sprintf("model %d, widths %v", i, widths), l, k)
			}
		}
	}
	if t.Logf("%d of %d answered\n%v", answered, runs, stated); answered < runs*2/3 {
		t.Error("too many were declined")
	}
	if r := slices.Sorted(slices.Values(stated["converged ln Z"])); r[len(r)/2] > 100 {
		t.Errorf("the typical error is overstated %.0f times", r[len(r)/2])
	}
}

func everyWindow(widest int) (windows [][]int) {
	for step := 1; step <= 2; step++ {
		for first := 2; first <= widest; first++ {
			for last := first + (minWidths-1)*step; last <= widest; last += step {
				windows = append(windows, span(first, last, step))
			}
		}
	}
	return windows
}
