package scaling

import (
	"fmt"
	"math"
)

const unsettled = "the crossings do not settle: use wider strips, whose widths are multiples of the order's period"

// criticalPoint takes crossings to infinite width in two ways that fail in different places, and
// allows for either being the right one. If they show no isolated transition, it gives the reason.
func criticalPoint(crossings []Crossing) (limit Estimate, reason string) {
	last, s := crossings[len(crossings)-1], seriesOf(crossings)

	// Crossings that run off to a transition at zero temperature have steps of 1/w or so.
	const leastDecay = 1.5
	limit = s.inversePowers()
	switch levin := s.limit(leastDecay); {
	case !math.IsInf(levin.Error, 1) && s.followsOnePower():
		limit = levin
	case !math.IsInf(levin.Error, 1):
		limit = Estimate{levin.Value, max(levin.Error, math.Abs(levin.Value-limit.Value)+limit.Error)}
	case s.turns() != 1:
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

const (
	// minCubes is the fewest sizes of a square bar that show a trend.
	minCubes = 3
	// cubeTolerance is for their crossings, which are dear, and far from their limit anyway.
	cubeTolerance = 1e-5
)

// cubePoint is criticalPoint for square bars, of which too few are within reach to fit anything. It takes
// the crossings to approach their limit like L^-p. In three dimensions the leading corrections give p = 2.4 and 3.6.
func cubePoint(crossings []Crossing) (limit Estimate, reason string) {
	const slowest, likeliest = 2, 3
	before, last := crossings[len(crossings)-2], crossings[len(crossings)-1]
	at := func(p float64) float64 {
		return last.Value + (last.Value-before.Value)/(math.Pow(last.middle()/before.middle(), p)-1)
	}
	limit = Estimate{at(likeliest), math.Abs(at(slowest)-at(likeliest)) + 10*cubeTolerance*last.Value}
	if seriesOf(crossings).turns() > 0 || !(limit.Error < 0.1*limit.Value) {
		return unknown, unsettled
	}
	return limit, ""
}

func seriesOf(crossings []Crossing) series {
	s := series{noise: rootTolerance * crossings[len(crossings)-1].Value}
	for _, c := range crossings {
		s.widths, s.values = append(s.widths, c.middle()), append(s.values, c.Value)
	}
	return s
}

// exponentTrend is the derivative of the exponent in ln w, at the widest crossings.
func exponentTrend(crossings []Crossing) float64 {
	before, last := crossings[len(crossings)-2], crossings[len(crossings)-1]
	return (last.exponent - before.exponent) / math.Log(last.middle()/before.middle())
}

func (c Crossing) middle() float64 { return float64(c.Widths[0]+c.Widths[1]) / 2 }

// followsOnePower reports whether the steps have long fallen like one power of w, whose exponent is settling. No
// turning point is near then, and that power need not be a whole one.
func (s series) followsOnePower() bool {
	const leastValues, steady = 7, 0.25
	if len(s.values) < leastValues || s.turns() > 0 {
		return false
	}
	drift := func(i int) float64 {
		return math.Abs(s.decayAt(i)-s.decayAt(i-1)) / math.Log(s.widths[i-1]/s.widths[i-2])
	}
	return drift(s.last()) <= drift(s.last()-1) && drift(s.last()-1) < steady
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
