package model

import (
	"math"
	"testing"
)

func TestTorusEnergy(t *testing.T) {
	const side = 4
	for _, j := range []float64{0.2, CriticalCoupling, 0.7} {
		var z, sum float64
		for spins := range 1 << (side * side) {
			spin := func(x, y int) float64 { return float64(2*(spins>>(y%side*side+x%side)&1) - 1) }
			energy := 0.0
			for site := range side * side {
				x, y := site%side, site/side
				energy -= j * spin(x, y) * (spin(x+1, y) + spin(x, y+1))
			}
			z, sum = z+math.Exp(-energy), sum+energy*math.Exp(-energy)
		}
		if got, want := TorusEnergy(side, j), sum/z/(side*side); math.Abs(got-want) > 1e-9 {
			t.Errorf("J = %v: %v, but enumeration gives %v", j, got, want)
		}
	}
	for _, j := range []float64{0.3, 0.5} {
		if plane, _ := (Ising{Jh: j, Jv: j, Beta: 1}).Onsager(); math.Abs(TorusEnergy(512, j)-plane.Energy) > 1e-8 {
			t.Errorf("J = %v: a large torus has %v, and the plane %v", j, TorusEnergy(512, j), plane.Energy)
		}
	}
}
