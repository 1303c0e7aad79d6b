package plane

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/observe"
)

// mostResponseError is the relative error above which a response is declined.
const mostResponseError = 1e-4

// pureValues is what the magnetization averages, in that image of the phase where it is largest.
func (s *solver) pureValues(m means) (best []float64) {
	for _, image := range s.symmetry.images(m.sites) {
		if values := image.carry(s.Strip.Values); best == nil || floats.Dot(values, m.shares()) > floats.Dot(best, m.shares()) {
			best = values
		}
	}
	return best
}

// sample is the distributions at a fixed point beside the phase's own, with the values that they average.
type sample struct {
	means
	energies [][]float64
	values   []float64
}

// meanChange is how a mean differs between two distributions, each with its values. It leaves out the likeliest
// case, whose own change would be a small difference of large numbers.
func meanChange(values, from, newValues, to []float64) (change float64) {
	usual := values[floats.MaxIdx(from)]
	for i, value := range values {
		change += (value-usual)*(to[i]-from[i]) + (newValues[i]-value)*to[i]
	}
	return change
}

// firstDerivatives is the part of Thermo that needs no further solve.
func (s *solver) firstDerivatives(l *level) *observe.Thermo {
	beta, energy := s.Strip.Beta, l.energy
	t := &observe.Thermo{FreeEnergy: -l.logZ / beta, Energy: energy, Entropy: (l.logZ + beta*energy) / math.Ln2}
	if t.Magnetization = l.magnetization(s.symmetry, s.Strip.Values); s.Angles != nil {
		return t
	}
	if t.Entropy = max(0, t.Entropy); l.order(s.symmetry) >= leastOrder {
		t.Magnetization = floats.Dot(s.pureValues(l.means), l.shares())
	}
	return t
}

// measureResponses takes central differences of the means, from fixed points beside the phase's own. It does so
// again with fewer states and a longer step, and declines a response on which the two disagree.
func (s *solver) measureResponses(t *observe.Thermo, fine *level) error {
	coarse, err := s.refit(fine, 0.7, usualSteps)
	if err != nil {
		return err
	}
	strip := s.Strip
	strip.Values = s.pureValues(fine.means)
	beta, span := strip.Beta, slices.Max(strip.Values)-slices.Min(strip.Values)
	if s.Angles != nil { // whose values are means, and may all be near 0
		span = 2
	}
	// A step must be small beside the distance to a transition, which the correlation lengths tell.
	lengths, err := s.roughLengths(fine.environment)
	if err != nil {
		return err
	}
	const step = 2e-4
	response := func(name string, byBeta, byField float64, change func(from, to sample) float64) (*float64, error) {
		var slopes [2]float64
		for i, e := range []*environment{fine.environment, coarse} {
			var samples [2]sample
			for k, sign := range []float64{-1, 1} {
				start, stretch := e.clone(), sign*float64(1+i)
				start.lattice, samples[k].values = s.shifted(stretch*byBeta, stretch*byField, strip.Values)
				found, err := s.converge(start, e.bond(), usualSteps, func(float64) float64 { return 1e-13 })
				if err != nil || found.environment == nil {
					return nil, cmp.Or(err, errBreakdown)
				}
				samples[k].means, samples[k].energies = s.measure(found.environment), start.energies
			}
			slopes[i] = change(samples[0], samples[1]) / (2 * float64(1+i) * (byBeta + byField))
		}
		if !(math.Abs(slopes[0]-slopes[1]) <= mostResponseError*math.Abs(slopes[0])+1e-11) {
			s.decline(name, "it still changes with the bond dimension; lower --tol, or move away from the transition")
			return nil, nil
		}
		return &slopes[0], nil
	}
	var errHeat, errField error
	t.SpecificHeat, errHeat = response("specific heat", step/(cmp.Or(strip.LargestEnergy(), 1)*max(lengths[0], lengths[1])), 0,
		func(from, to sample) (change float64) {
			for i, energies := range from.energies {
				change -= beta * beta * meanChange(energies, from.terms[i], to.energies[i], to.terms[i])
			}
			return max(0, change)
		})
	t.Susceptibility, errField = response("susceptibility", 0, step/(math.Abs(beta)*cmp.Or(span, 1)*lengths[0]*lengths[1]),
		func(from, to sample) float64 { return meanChange(from.values, from.shares(), to.values, to.shares()) })
	return cmp.Or(errHeat, errField)
}
