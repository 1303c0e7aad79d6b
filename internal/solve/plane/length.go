package plane

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/merw-bench/merw/internal/observe"
)

// decay follows the correlation of one pure phase along a direction.
type decay struct {
	// rates are -d ln C/dr at the distances 1, 3, 5 and so on.
	rates []float64
	// alternating is set if the correlation changes sign from site to site.
	alternating bool
}

// fastestDecay is the factor per site below which a fluctuation is lost in the rounding of the plain half plane.
const fastestDecay = 1e-7

// arbitraryValues let every kind of fluctuation take part.
func arbitraryValues(labels int) []float64 {
	values := make([]float64, labels)
	for label := range values {
		_, values[label] = math.Modf(float64((label+1)*(label+1)) * math.Phi)
	}
	return values
}

// followDecay goes on for some tens of correlation lengths. The norm of a fluctuation after r sites is the
// correlation at 2r. Without mirrors it is only about that.
func (s *solver) followDecay(e *environment, along direction) (d decay, err error) {
	const lengths, fewest, patient, most = 12, 24, 1000, 200_000
	line, values := s.newLine(e, along), arbitraryValues(e.labels)
	x, _ := line.fluctuation(values, behind, 0)
	scale(1/math.Sqrt(dot(x, x)), x)
	for p, sites := 0, 1; sites < most && (e.mirrored || sites < patient); sites++ {
		if steps := sites - 1; steps >= fewest && float64(steps)*d.latest(e.mirrored) >= lengths && (!e.mirrored || d.power(steps) >= 1.5*leastPower || steps >= patient) {
			break
		}
		if err := s.poll(); err != nil {
			return d, err
		}
		before := x
		x, p = line.advance(x, p)
		size := math.Sqrt(dot(x, x))
		if !(size > fastestDecay) {
			return decay{}, nil
		}
		if e.period(along) == 1 {
			d.alternating = dot(before, x) < 0
		} else if sites == 1 && e.mirrored {
			other, _ := line.fluctuation(values, behind, p)
			d.alternating = dot(other, x) < 0
		}
		scale(1/size, x)
		d.rates = append(d.rates, -math.Log(size))
	}
	return d, nil
}

// latest is the rate at the end: over the last half of the way if it swings from site to site, as it may without mirrors.
func (d decay) latest(mirrored bool) float64 {
	if mirrored {
		return d.rates[len(d.rates)-1]
	}
	return stat.Mean(d.rates[len(d.rates)/2:], nil)
}

// roughLengths are the correlation lengths along a row and a column, and at least 1.
func (s *solver) roughLengths(e *environment) (lengths [2]float64, err error) {
	for _, d := range directions {
		decay, err := s.followDecay(e, d)
		if err != nil {
			return lengths, err
		}
		if lengths[d] = 1; decay.rates != nil {
			lengths[d] = max(1, 1/math.Abs(decay.latest(e.mirrored)))
		}
	}
	return lengths, nil
}

// leastPower is below the 1/2 that any correlation has at long distance, once it has spread sideways.
const leastPower = 0.3

// power is the p in r^-p·exp(-r/ξ) that fits the last few of so many steps.
func (d decay) power(steps int) float64 {
	last := steps &^ 1
	fall := (d.rates[last-4] + d.rates[last-3] - d.rates[last-2] - d.rates[last-1]) / 2
	return fall * float64((2*last-6)*(2*last-2)) / 4
}

// limit fits the rates up to so many steps by a polynomial in 1/r with so many terms, and returns its constant.
// It takes two steps together, since the sublattices may differ.
func (d decay) limit(steps, terms int) float64 {
	powers, rates := mat.NewDense(terms, terms, nil), mat.NewVecDense(terms, nil)
	for i := range terms {
		pair := steps/2 - 1 - i*max(1, steps/12)
		rates.SetVec(i, (d.rates[2*pair]+d.rates[2*pair+1])/2)
		for k := range terms {
			powers.Set(i, k, math.Pow(float64(steps)/float64(2*pair+1), float64(k)))
		}
	}
	var fit mat.VecDense
	if fit.SolveVec(powers, rates) != nil {
		return math.NaN()
	}
	return fit.AtVec(0)
}

// extrapolateDecay returns the rate at infinite distance, and an estimate of its error.
//
// The plane's spectrum is continuous, so a correlation is a power of r times exp(-r/ξ), and a finite bond
// dimension follows that only so far. Its own second eigenvalue is short by several percent. So this takes the
// rates as far as a coarser level agrees with them, and carries them on from there.
func extrapolateDecay(fine, coarse decay, spreads bool) (rate, doubt float64) {
	const fewestSteps, agreement = 8, 2e-4
	steps := 0
	for steps < min(len(fine.rates), len(coarse.rates)) && math.Abs(fine.rates[steps]-coarse.rates[steps]) <= agreement*fine.rates[steps] {
		steps++
	}
	if steps < fewestSteps || spreads && fine.power(steps) < leastPower {
		return 0, math.Inf(1)
	}
	rate = fine.limit(steps, 4)
	doubt = 4*math.Abs(rate-fine.limit(steps, 3)) + 2*math.Abs(rate-coarse.limit(steps, 4)) + 10*agreement*rate
	if shorter := steps * 2 / 3; shorter >= fewestSteps { // both levels may have turned into one exponential by the end
		doubt += 2 * math.Abs(rate-fine.limit(shorter, 4))
	}
	return rate, doubt
}

// measureGap finds the correlation length from row to row, and its error. That takes more states than the
// means do, so it climbs on while the bond dimension is free and there is time.
func (s *solver) measureGap(l *level) (gap *observe.Gap, lengthError float64, err error) {
	const goal, mostError, cheapBond = 6e-3, 0.05, 32
	gap = &observe.Gap{LogLambda: math.NaN()}
	if s.Strip.RowsIndependent() {
		gap.CorrelationLength = new(0.0)
		return gap, 0, nil
	}
	var rate, doubt float64
	bonds := ladder(s.mostBond)
	for started := time.Now(); ; {
		// Near levels may differ only in states that the slowest mode does not touch. But where rounding
		// leaves few states, half of them show nothing.
		var decays [2]decay
		var refitted [2]*environment
		shares := []float64{1, 0.5}
		if l.tail <= smallestKept && l.environment.bond() < 12 {
			shares[1] = 0.7
		}
		for i, share := range shares {
			// Far correlations run through faint states, which settle long after the residual has.
			if refitted[i], err = s.refit(l, share, 64); err == nil {
				decays[i], err = s.followDecay(refitted[i], vertical)
			}
			if err != nil {
				return nil, 0, err
			}
		}
		if l.mirrored {
			rate, doubt = extrapolateDecay(decays[0], decays[1], l.faced() || !upright(s.Strip, s.Strip.Bonds[0].Energy).RowsIndependent())
		} else if rate, doubt, err = s.slowestSlant(refitted[0], refitted[1]); err != nil {
			return nil, 0, err
		}
		gap.Negative = decays[0].alternating
		next := slices.Index(bonds, l.bond) + 1
		if doubt <= goal*rate && l.bond >= cheapBond || next == len(bonds) || l.tail <= smallestKept || time.Since(started) > s.Patience/10 {
			break
		}
		higher, err := s.climb(nil, l.environment, bonds[next])
		if err != nil || higher == nil {
			return nil, 0, cmp.Or(err, errBreakdown)
		}
		l = higher.latest()
	}
	if !(doubt < mostError*rate) {
		s.decline("correlation length", "the decay of correlations does not settle within the reach of the bond dimension, or is lost in rounding")
		return &observe.Gap{LogLambda: math.NaN()}, math.Inf(1), nil
	}
	gap.CorrelationLength = new(1 / rate)
	return gap, 1/(rate-doubt) - 1/rate, nil
}
