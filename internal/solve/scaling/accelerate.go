package scaling

import "math"

const maxTerms = 8

// decay is the p for which the last steps of the series fall like w^-p, or faster. It is 0 if their
// signs are neither all alike nor alternating.
func (s series) decay() float64 {
	n := s.last()
	if !(s.step(n)*s.step(n-2) > 0) {
		return 0
	}
	return min(s.decayAt(n-1), s.decayAt(n))
}

// decayAt is the p that a step and the one before it show.
func (s series) decayAt(i int) float64 {
	middle := func(i int) float64 { return (s.widths[i] + s.widths[i-1]) / 2 }
	return math.Log(math.Abs(s.step(i-1)/s.step(i))) / math.Log(middle(i)/middle(i-1))
}

// limit sums a series whose steps fall at least like w^-leastDecay, or have sunk into the noise.
func (s series) limit(leastDecay float64) Estimate {
	n := s.last()
	stepsSoFar := s.widths[n] / (s.widths[n] - s.widths[n-1])
	size := func(i int) float64 { return math.Abs(s.step(i)) }
	if quiet := 30 * s.noise; size(n) <= quiet && (size(n-1) <= quiet || size(n-1) < size(n-2)/2) {
		// Even a tail as slow as 1/w is within this.
		return Estimate{s.values[n], stepsSoFar*size(n) + 3*s.noise}
	}
	decay := s.decay()
	if !(decay >= leastDecay) {
		return unknown
	}
	return s.levin(stepsSoFar / (decay - 1))
}

// levin is Levin's u transformation: it takes the tail to be the last step times w times a series in
// 1/w, which holds for exponential and for power laws without knowing the rate. tail is about the
// ratio of the tail to the last step.
func (s series) levin(tail float64) Estimate {
	rest := s.slice(1, len(s.values))
	rest.noise *= 1 + 2*tail // the terms are made of the values too
	step := term(func(i int) float64 { return s.step(i + 1) })
	e := expansion{safety: 15, doubts: []term{step.times(rest.power(0.5)), step.times(rest.power(-0.5))}}
	for k := range maxTerms {
		e.terms = append(e.terms, step.times(rest.power(float64(1-k))))
	}
	// Fits that agree may all miss a second, faster exponential.
	const leastShare = 5e-5
	limit := rest.bestFit(e, 0)
	limit.Error += leastShare * math.Abs(s.step(s.last())) * tail
	return limit
}
