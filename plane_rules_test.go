package merw_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/merw-bench/merw"
)

var oneThread = merw.Options{Threads: 1}

// The growth of kings is OEIS A247413, and that of hard hexagons Baxter's, A085851.
func TestPlanesOfRulesHavePublishedGrowth(t *testing.T) {
	for model, growth := range map[merw.Model]float64{
		merw.Kings{Width: merw.Infinite, Activity: 1}:        1.342643951124601,
		merw.HardHexagons{Width: merw.Infinite, Activity: 1}: 1.3954859724793027352,
	} {
		r := solve(t, model, oneThread)
		covered(t, fmt.Sprintf("ln Z of %T", model), r.Plane.LogZ, math.Log(growth), r.Plane.LogZError)
		near(t, "the estimate", *r.Plane.LogZError, 0, 1e-12)
	}
	memory := solve(t, forbidding(merw.Infinite, merw.Cyclic, "11", "1?/?1", "?1/1?"), oneThread)
	near(t, "the capacity of isolated memory", memory.Plane.LogZ/math.Ln2, 0.535015, 5e-7)
}

// houtappel is ln Z of the triangular Ising model. Off the transition the sum on a grid converges exponentially.
func houtappel(j1, j2, j3 float64) (logZ float64) {
	const points = 200
	s1, s2, s3 := math.Sinh(2*j1), math.Sinh(2*j2), math.Sinh(2*j3)
	constant := math.Cosh(2*j1)*math.Cosh(2*j2)*math.Cosh(2*j3) + s1*s2*s3
	for i := range points {
		row := 0.0
		for k := range points {
			a, b := gridAngle(i, points), gridAngle(k, points)
			row += math.Log(constant - s1*math.Cos(a) - s2*math.Cos(b) - s3*math.Cos(a+b))
		}
		logZ += row / (2 * points * points)
	}
	return math.Ln2 + logZ
}

func triangularPlane(jh, jv, jt float64) merw.Ising {
	return merw.Ising{Width: merw.Infinite, Jh: jh, Jv: jv, Jt: jt, Beta: 1, Lattice: merw.Triangular}
}

func TestTriangularPlaneIsHoutappels(t *testing.T) {
	for _, j := range [][3]float64{{0.2, 0.2, 0.2}, {0.35, 0.35, 0.35}, {0.1, 0.3, -0.2}} {
		r := solve(t, triangularPlane(j[0], j[1], j[2]), oneThread)
		near(t, fmt.Sprint("ln Z at ", j), r.Plane.LogZ, houtappel(j[0], j[1], j[2]), *r.Plane.LogZError+1e-14)
		near(t, "the estimate", *r.Plane.LogZError, 0, 1e-12)
		order := 0.0
		if x := math.Exp(-4 * j[0]); x < 1.0/3 { // Potts's formula
			order = math.Pow(1-16*x*x*x/((1+3*x)*(1-x)*(1-x)*(1-x)), 0.125)
		}
		near(t, fmt.Sprint("spontaneous magnetization at ", j), *r.Plane.SpontaneousMagnetization, order, 1e-9)
	}
}

func TestCriticalTriangularPlane(t *testing.T) {
	bond, tolerance := 8, 1e-6
	if *slowPlanes {
		bond, tolerance = 48, 1e-9
	}
	j := math.Log(3) / 4
	r := solve(t, triangularPlane(j, j, j), merw.Options{Bond: bond, Threads: 1})
	near(t, "ln Z", r.Plane.LogZ, 0.8795853861615716, tolerance)
	covered(t, "ln Z", r.Plane.LogZ, 0.8795853861615716, r.Plane.LogZError)
	covered(t, "energy", r.Energy, -2*j, r.Plane.EnergyError)
	if m := r.Plane.SpontaneousMagnetization; m != nil && *m != 0 {
		t.Errorf("a critical plane has the spontaneous magnetization %v", *m)
	}
}

// With only its diagonal bonds, the lattice is two square ones.
func TestPlaneOfDiagonalsIsOnsagers(t *testing.T) {
	want := solve(t, plane(0.25), merw.Options{Bond: 1}).Exact.Onsager
	r := solve(t, merw.Ising{Width: merw.Infinite, Jd: 0.25, Beta: 1}, merw.Options{Tolerance: 1e-10, Threads: 1})
	covered(t, "ln Z", r.Plane.LogZ, want.LogZ, r.Plane.LogZError)
	covered(t, "energy", r.Energy, want.Energy, r.Plane.EnergyError)
	near(t, "the estimate", *r.Plane.LogZError, 0, 1e-10)
}
