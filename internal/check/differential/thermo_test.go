package differential_test

import "math"

// rowEnergy and rowMagnetization are per site, averaged over the row.
func (o *oracle) rowEnergy() float64 {
	sum := o.mean(func(u int) number { return o.energies[u] })
	for site := range o.sites {
		sum = o.add(sum, o.verticalEnergy(site))
	}
	return rounded(sum) / float64(o.sites)
}

func (o *oracle) rowMagnetization() float64 {
	return rounded(o.mean(func(u int) number { return o.totals[u] })) / float64(o.sites)
}

func (s *strip) specificHeat() float64 {
	return s.curvature(func(h float64) nudge { return nudge{beta: h} }) / float64(s.sites)
}

func (s *strip) susceptibility() float64 {
	return s.beta * s.curvature(func(h float64) nudge { return nudge{field: h} }) / float64(s.sites)
}

// curvature is the second derivative of ln λ, by central differences. Where two phases cross within
// the step it comes out near 1/step; a far smaller step then tells a sharp bend from a kink, which is +Inf.
func (s *strip) curvature(by func(h float64) nudge) float64 {
	for _, stepBits := range []int{160, 700} {
		a, step := &arithmetic{bits: 2*stepBits + 192}, math.Ldexp(1, -stepBits)
		lambda := func(h float64) number {
			value, _ := newTransfer(s, a.bits, by(h)).reduced().largest()
			return value
		}
		centre := lambda(0)
		// λ(h)·λ(-h)/λ² - 1 is the second difference of ln λ, to within its own square.
		difference := a.sub(a.quo(a.mul(lambda(step), lambda(-step)), a.mul(centre, centre)), a.of(1))
		if curvature := rounded(shift(difference, 2*stepBits)); curvature*step < 1e-20 {
			return curvature
		}
	}
	return math.Inf(1)
}
