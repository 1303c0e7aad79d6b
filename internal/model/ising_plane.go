package model

import "math"

// Yang is the spontaneous magnetization of the plane without a field, on one sublattice if the order alternates.
func (m Ising) Yang() float64 {
	product := math.Sinh(2*m.Beta*m.Jh) * math.Sinh(2*m.Beta*m.Jv)
	return math.Pow(max(0, 1-1/(product*product)), 0.125)
}

// OnsagerHeat is the specific heat of the plane without a field, from differences of its energy and so good for
// a picture only. It is NaN close to the transition, where it diverges.
func (m Ising) OnsagerHeat() float64 {
	heat := func(step float64) float64 {
		colder, hotter := m, m
		colder.Beta, hotter.Beta = m.Beta*(1+step), m.Beta*(1-step)
		low, _ := colder.Onsager()
		high, _ := hotter.Onsager()
		return m.Beta * (high.Energy - low.Energy) / (2 * step)
	}
	if fine := heat(1e-5); math.Abs(fine-heat(1e-4)) < 1e-3 {
		return fine
	}
	return math.NaN()
}
