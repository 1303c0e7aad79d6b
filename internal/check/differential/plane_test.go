package differential_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
)

var planesFlag = flag.Int("planes", 60, "how many planes to draw")

// withWidth is the model on a cylinder, or on the plane.
func withWidth(m merw.Model, width int) merw.Model {
	other := reflect.New(reflect.TypeOf(m)).Elem()
	other.Set(reflect.ValueOf(m))
	other.FieldByName("Width").SetInt(int64(width))
	other.FieldByName("Boundary").SetString(string(merw.Cyclic))
	return other.Interface().(merw.Model)
}

func symbolsOf(m merw.Model) int {
	switch m := m.(type) {
	case merw.Potts:
		return m.Q
	case merw.Custom:
		return len(m.Site)
	}
	return 2
}

// settledCylinder is the wider of two, if ln Z, the means and the table have stopped changing with the width. Its LogLambda is per site.
func settledCylinder(t *testing.T, m merw.Model, options merw.Options) (wide *merw.Result) {
	width := map[int]int{2: 16, 3: 10, 4: 8}[symbolsOf(m)]
	for step := 1; step >= 0 && width > 0; step-- {
		r, err := merw.Solve(t.Context(), withWidth(m, width-2*step), options)
		if err != nil {
			return nil
		}
		if r.LogLambda /= float64(width - 2*step); wide != nil && step == 0 {
			if max(math.Abs(r.LogLambda-wide.LogLambda)*100, math.Abs(r.Energy-wide.Energy), math.Abs(r.Magnetization-wide.Magnetization)) > 1e-8 {
				return nil
			}
			if tableMiss(r.Table, wide.Table) > 1e-6 {
				r.Table = nil
			}
		}
		wide = r
	}
	return wide
}

func tableMiss(a, b merw.Table) (largest float64) {
	for i := range b {
		if a[i] != b[i] && min(a[i], b[i]) > 1e-100 {
			largest = max(largest, math.Abs(math.Log(a[i]/b[i])))
		}
	}
	return largest
}

// TestPlaneAgainstCylinders sets the plane against Onsager where he applies, and else against cylinders, which
// the oracle vouches for. The memory limit ends a search early, so that estimates are tried as well as answers.
func TestPlaneAgainstCylinders(t *testing.T) {
	if backend, err := backends.Find(*backendFlag); err == nil {
		if _, multiplies := backend.(backends.Multiplier); !multiplies {
			t.Skip("this backend has no plane")
		}
	}
	var solved, compared, declined int
	for number := range *planesFlag {
		if *caseFlag >= 0 && number != *caseFlag {
			continue
		}
		d := dice{rand.New(rand.NewPCG(*seedFlag, uint64(number)))}
		f := families[number%len(families)]
		m := withWidth(f.draw(d), merw.Infinite)
		options := merw.Options{Before: new(d.between(0, 2)), After: new(d.between(0, 2)), Backend: *backendFlag, Threads: 1}
		limited := options
		if limited.MaxMemory = 48 << 20; *backendFlag == "" {
			limited.Backend = pick(d, "auto", "auto", "purego")
			if blas, _ := backends.Find("blas"); d.chance(0.3) {
				if _, built := blas.(backends.Multiplier); built {
					limited.Backend, limited.MaxMemory = "blas", 65<<20
				}
			}
		}
		r, err := merw.Solve(t.Context(), m, limited)
		if errors.Is(err, merw.ErrRefused) {
			continue
		}
		name := fmt.Sprintf("case %d, %s, context %d+%d, %+v", number, f.name, *options.Before, *options.After, m)
		if solved++; err != nil || r.Plane.EnergyError == nil || *r.Plane.EnergyError > 1e-3 {
			declined++
			t.Logf("declined %s: %v", name, err)
		}
		if err != nil {
			continue
		}
		check := func(what string, miss float64, estimate *float64, slack float64) {
			if estimate != nil && !(math.Abs(miss) <= *estimate+slack) {
				t.Errorf("%s: %s is off by %.3g, and its estimate is %.3g", name, what, miss, *estimate)
			}
		}
		if exact := r.Exact.Onsager; exact != nil {
			check("ln Z", exact.LogZError, r.Plane.LogZError, 1e-15*math.Abs(exact.LogZ))
			check("the energy", exact.EnergyError, r.Plane.EnergyError, 1e-14*math.Abs(exact.Energy))
		}
		wide := settledCylinder(t, m, options)
		if wide == nil {
			continue
		}
		compared++
		check("ln Z of the cylinder", r.Plane.LogZ-wide.LogLambda, r.Plane.LogZError, 1e-8)
		if f.name == "tiny-field" || f.name == "first-order" || f.name == "decoupled" { // a cylinder may still mix their phases
			continue
		}
		check("the cylinder's energy", r.Energy-wide.Energy, r.Plane.EnergyError, 1e-7)
		check("the cylinder's magnetization", r.Magnetization-wide.Magnetization, r.Plane.MagnetizationError, 1e-7)
		check("the cylinder's table", tableMiss(r.Table, wide.Table), r.Plane.TableError, 1e-5)
	}
	t.Logf("%d planes, %d compared with a cylinder, %d declined", solved, compared, declined)
	if *caseFlag < 0 && (4*compared < solved || 10*declined > solved || solved == 0) {
		t.Error("too few planes were checked")
	}
}
