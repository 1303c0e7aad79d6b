package model

import "math"

// TorusEnergy is the energy per site of the Ising ferromagnet at β = 1 on a periodic square, from
// Kaufman's partition function. It is good to about 1e-9.
func TorusEnergy(side int, j float64) float64 {
	const step = 1e-6
	return -j * (torusLogZ(side, j+step) - torusLogZ(side, j-step)) / (2 * step)
}

// torusLogZ is per site. Z is ½·(2 sinh 2j)^(sites/2) times the sum of four products: of 2 cosh and
// of 2 sinh of side·γ/2, over the odd and over the even modes.
func torusLogZ(side int, j float64) float64 {
	n := float64(side)
	var logs [2]float64
	coshes, sinhs := [2]float64{1, 1}, [2]float64{1, 1}
	for k := range 2 * side {
		gamma := 2*j + math.Log(math.Tanh(j)) // the mode at angle 0 changes sign at the critical point
		if k > 0 {
			gamma = math.Acosh(math.Cosh(2*j)/math.Tanh(2*j) - math.Cos(math.Pi*float64(k)/n))
		}
		decay := math.Exp(-n * math.Abs(gamma))
		logs[k%2] += n * math.Abs(gamma) / 2
		coshes[k%2] *= 1 + decay
		sinhs[k%2] *= math.Copysign(1-decay, gamma)
	}
	sum := coshes[1] + sinhs[1] + math.Exp(logs[0]-logs[1])*(coshes[0]+sinhs[0])
	return math.Log(2*math.Sinh(2*j))/2 + (logs[1]+math.Log(sum/2))/(n*n)
}
