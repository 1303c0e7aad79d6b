package scaling

import (
	"fmt"
	"math"
)

// criticalPoint takes crossings to infinite width in two ways that fail in different places, and
// allows for either being the right one. If they show no isolated transition, it gives the reason.
func criticalPoint(crossings []Crossing) (limit Estimate, reason string) {
	const unsettled = "the crossings do not settle: use wider strips, and even ones if the order alternates"
	last := crossings[len(crossings)-1]
	s := series{noise: rootTolerance * last.Value}
	for _, c := range crossings {
		s.widths, s.values = append(s.widths, c.middle()), append(s.values, c.Value)
	}

	// Crossings that run off to a transition at zero temperature have steps of 1/w or so.
	const leastDecay = 1.5
	limit = s.inversePowers()
	if levin := s.limit(leastDecay); !math.IsInf(levin.Error, 1) {
		limit = Estimate{levin.Value, max(levin.Error, math.Abs(levin.Value-limit.Value)+limit.Error)}
	} else if s.turns() != 1 {
		return unknown, unsettled
	}
	// Where ξ is only a few rows, the crossings may yet turn round. The lattice shifts them by about ξ^-3.
	const shortLength = 6
	if length := last.Ratio * float64(last.Widths[1]); length < shortLength {
		limit.Error += limit.Value / (length * length * length)
	}
	// An exponent that moves ever faster is crossing over to another class, whose critical point may
	// lie anywhere in that share of the region, w^-y wide, which these cylinders cannot resolve.
	trend := exponentTrend(crossings)
	if math.Abs(trend) > math.Abs(exponentTrend(crossings[:len(crossings)-1])) {
		limit.Error += limit.Value * math.Abs(trend) * math.Pow(last.middle(), -last.exponent)
	}
	if !(limit.Error < 0.1*limit.Value) {
		return unknown, unsettled
	}
	// At an isolated transition the exponent settles at 1/ν, which is 1 or more in the Potts models and
	// 2/3 or so at the far end of the Ashkin-Teller line. At the edge of a critical phase it sinks to 0.
	const leastExponent, logWidthsAhead = 0.5, 2
	if !(last.exponent+logWidthsAhead*min(0, trend) > leastExponent) {
		return unknown, fmt.Sprintf("the slope of ξ/w grows like w^%.2f, an exponent too small or falling too fast for an isolated transition: "+
			"the model may have a critical phase, and wider strips would show if it settles", last.exponent)
	}
	return limit, ""
}

// exponentTrend is the derivative of the exponent in ln w, at the widest crossings.
func exponentTrend(crossings []Crossing) float64 {
	before, last := crossings[len(crossings)-2], crossings[len(crossings)-1]
	return (last.exponent - before.exponent) / math.Log(last.middle()/before.middle())
}

func (c Crossing) middle() float64 { return float64(c.Widths[0]+c.Widths[1]) / 2 }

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
