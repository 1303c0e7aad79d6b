package scaling

import "math"

// criticalPoint takes crossings to infinite width in two ways that fail in different places, and
// allows for either being the right one.
func criticalPoint(crossings []Crossing) (limit Estimate, settled bool) {
	last := crossings[len(crossings)-1]
	s := series{noise: rootTolerance * last.Value}
	for _, c := range crossings {
		s.widths, s.values = append(s.widths, float64(c.Widths[0]+c.Widths[1])/2), append(s.values, c.Value)
	}

	// Crossings that run off to a transition at zero temperature have steps of 1/w or so.
	const leastDecay = 1.5
	limit = s.inversePowers()
	if levin := s.limit(leastDecay); !math.IsInf(levin.Error, 1) {
		limit = Estimate{levin.Value, max(levin.Error, math.Abs(levin.Value-limit.Value)+limit.Error)}
	} else if s.turns() != 1 {
		return unknown, false
	}
	// Where ξ is only a few rows, the crossings may yet turn round. The lattice shifts them by about ξ^-3.
	const shortLength = 6
	if length := last.Ratio * float64(last.Widths[1]); length < shortLength {
		limit.Error += limit.Value / (length * length * length)
	}
	return limit, limit.Error < 0.1*limit.Value
}

// turns counts the changes of direction.
func (s series) turns() (count int) {
	for i := 2; i <= s.last(); i++ {
		if s.step(i)*s.step(i-1) < 0 {
			count++
		}
	}
	return count
}

// inversePowers fits w^-2, w^-3 and so on, which follows a series through a turning point. Each fit
// is judged by the one before it as well, since the next term alone may vanish by chance.
func (s series) inversePowers() Estimate {
	best, terms := unknown, []term{s.power(-2)}
	for len(terms) <= maxTerms && len(terms)+2 <= s.last() {
		shorter := s.fit(terms, s.last(), 0)
		terms = append(terms, s.power(float64(-2-len(terms))))
		fit, slower := s.fit(terms, s.last(), 0), s.fit(append(terms, s.power(-1.5)), s.last(), 0)
		spread := max(math.Abs(shorter.Value-fit.Value), 3*math.Abs(slower.Value-fit.Value))
		best = sharper(best, Estimate{fit.Value, spread + slower.Error})
	}
	return best
}
