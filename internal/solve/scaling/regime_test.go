package scaling

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/merw-bench/merw/internal/model"
)

var density = flag.Float64("density", 1, "makes the grid of couplings so many times finer")

// fromClosedForm extrapolates Kaufman's cylinders, with as much noise as the solver leaves.
func fromClosedForm(jh, jv float64, widths []int, random *rand.Rand) *Limit {
	run := func(jh, jv float64) analysis {
		var cylinders []Cylinder
		for _, width := range widths {
			c, _ := model.Ising{Width: width, Jh: jh, Jv: jv, Beta: 1, Cyclic: true}.Kaufman()
			cylinders = append(cylinders, Cylinder{
				Width: width, LogZ: c.LogLambda / float64(width), Energy: c.Energy + 5e-15*(2*random.Float64()-1), Residual: 3e-15,
			})
		}
		return analyse(cylinders, traits{beta: 1})
	}
	a := run(jh, jv)
	if a.verdict != Critical || jh == jv {
		return newLimit(a, 1, a)
	}
	return newLimit(a, 1, run(jv, jh))
}

func onsager(exact model.Plane) knownLimit {
	return knownLimit{LogZ: exact.LogZ, Energy: &exact.Energy, CentralCharge: 0.5, Beta: 1}
}

// criticalScale is the s for which Jh = s·h and Jv = s·v lie on the line sinh 2Jh·sinh 2Jv = ±1.
func criticalScale(h, v float64) float64 {
	low, high := 0.0, 10.0
	for range 100 {
		if middle := (low + high) / 2; math.Abs(math.Sinh(2*middle*h)*math.Sinh(2*middle*v)) < 1 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func TestEstimateCoversTheErrorOrDeclines(t *testing.T) {
	// Couplings are in units of the critical one.
	scales := []float64{1, 5, 10, 40}
	for scale := 0.001; scale < 2.5; scale += 0.025 / *density {
		scales = append(scales, scale)
	}
	for exponent := -15.0; exponent < -1; exponent += 0.5 / *density {
		scales = append(scales, 1+math.Pow(10, exponent), 1-math.Pow(10, exponent))
	}
	ranges := [][]int{span(4, 8, 1), span(4, 12, 1), span(8, 16, 1), span(8, 16, 2), span(9, 21, 2), span(12, 24, 1), span(20, 32, 1)}
	for _, shape := range [][2]float64{{1, 1}, {-1, -1}, {1, -0.4}, {0.25, 1}} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			t.Parallel()
			critical, random := criticalScale(shape[0], shape[1]), rand.New(rand.NewPCG(1, 2))
			answered, stated := 0, tallies{}
			for _, scale := range scales {
				jh, jv := shape[0]*critical*scale, shape[1]*critical*scale
				exact, _ := model.Ising{Jh: jh, Jv: jv, Beta: 1}.Onsager()
				for _, widths := range ranges {
					l := fromClosedForm(jh, jv, widths, random)
					where := fmt.Sprintf("J/Jc = %v, widths %v", scale, widths)
					if l.Verdict == CannotTell {
						if widths[0] == 12 && (scale == 1 || math.Abs(scale-1) > 0.2) {
							t.Errorf("%s: declined needlessly: %s", where, l.Reason)
						}
						continue
					}
					answered++
					stated.checkLimit(t, where, l, onsager(exact))
					// An anisotropic energy has corrections of its own, which blur a small drift.
					blur := map[bool]float64{true: 1e-9, false: 1e-3}[jh == jv]
					if l.Verdict == Critical && math.Abs(scale-1) > blur || l.Verdict == Converged && math.Abs(scale-1) < 1e-2 {
						t.Errorf("%s: the verdict is %s", where, l.Verdict)
					}
				}
			}
			t.Logf("%d of %d answered\n%v", answered, len(scales)*len(ranges), stated)
		})
	}
}
