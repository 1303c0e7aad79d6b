package plane

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/model"
)

// means is what one pure phase has per site.
type means struct {
	logZ float64
	// pairs has the probabilities of the symbols on a bond of each direction, at a·symbols + b.
	pairs [2][]float64
	// sites has those of the symbols on each sublattice.
	sites [][]float64
}

// measure takes ln Z from Baxter's ratio of four sums: around a face and a site, over those around the two
// bonds. That is stationary at a fixed point, so its error is of second order.
func (c *arithmetic) measure(e *environment) means {
	q, share := e.symbols, 1/float64(len(e.states))
	m := means{sites: make([][]float64, len(e.states))}
	ratio, exponent := 1.0, 0
	include := func(sum float64, sumExponent, power int) {
		mantissa, own := math.Frexp(sum)
		ratio, exponent = ratio*math.Pow(mantissa, float64(power)), exponent+power*(own+sumExponent)
	}
	for _, d := range directions {
		m.pairs[d] = make([]float64, q*q)
		ch := c.newChannel(e, d.other(), 2)
		var sections []section
		for p := range e.states {
			sections = append(sections, ch.begin(p))
		}
		for _, s := range sections {
			weights := ch.meet(s, s, nil)
			total := floats.Sum(weights)
			include(total, 2*s.exponent, -1)
			floats.AddScaled(m.pairs[d], share/total, weights)
			if d == vertical {
				face := ch.advance(s, nil)
				other := sections[face.sublattice]
				include(floats.Sum(ch.meet(face, other, nil)), face.exponent+other.exponent, 1)
			}
		}
	}
	for p := range e.states {
		for _, half := range c.halfPlanes(e, horizontal, p) {
			m.sites[p] = append(m.sites[p], half.dot(half))
		}
		total := floats.Sum(m.sites[p])
		include(total, 0, 1)
		floats.Scale(1/total, m.sites[p])
	}
	mantissa, own := math.Frexp(ratio)
	m.logZ = e.logScale + share*(math.Log(mantissa)+math.Ln2*float64(own+exponent))
	return m
}

// halfPlanes sum over one side of a line across the direction, by the symbol of a site on it.
func (c *arithmetic) halfPlanes(e *environment, d direction, p int) (halves []matrix) {
	for a := range e.symbols {
		halves = append(halves, c.times(e.corner(d, p, a), e.corner(d.other(), p, a)))
	}
	return halves
}

// mismatch is how far the probability of a symbol differs between a site and the ends of its bonds. A true
// fixed point has none. It shows an order that alternates where the cell has no room for that.
func (m means) mismatch() (largest float64) {
	shares := m.shares()
	for _, pairs := range m.pairs {
		for a, share := range shares {
			largest = max(largest, math.Abs(floats.Sum(pairs[a*len(shares):][:len(shares)])-share))
		}
	}
	return largest
}

// shares is the probability of each symbol, over all sublattices.
func (m means) shares() []float64 {
	mean := make([]float64, len(m.sites[0]))
	for _, own := range m.sites {
		floats.AddScaled(mean, 1/float64(len(m.sites)), own)
	}
	return mean
}

// bondEnergy lists the energy of each pair, with a quarter of that of its sites, and 0 where it is forbidden.
func bondEnergy(strip model.Strip, d direction) (energies []float64) {
	for a, row := range bondEnergies(strip)[d] {
		for b, energy := range row {
			if energy += (strip.Site[a] + strip.Site[b]) / 4; math.IsInf(energy, 1) {
				energy = 0
			}
			energies = append(energies, energy)
		}
	}
	return energies
}

func (m means) energy(strip model.Strip) float64 {
	return 0 + floats.Dot(m.pairs[horizontal], bondEnergy(strip, horizontal)) + floats.Dot(m.pairs[vertical], bondEnergy(strip, vertical))
}

// magnetization is that of the mixture.
func (m means) magnetization(s symmetry, values []float64) float64 {
	mixed := s.mix(slices.Clone(values))
	if span := slices.Max(values) - slices.Min(values); slices.Max(mixed)-slices.Min(mixed) <= 4*epsilon*span {
		if math.Abs(mixed[0]) <= 4*epsilon*span {
			return 0
		}
		return mixed[0] // the sum would add only rounding
	}
	return floats.Dot(m.shares(), mixed)
}

// order is how far the probability of a symbol on a sublattice is from that in the mixture.
func (m means) order(s symmetry) (order float64) {
	mixed := s.mix(m.shares())
	for _, own := range m.sites {
		order = max(order, floats.Distance(own, mixed, math.Inf(1)))
	}
	return order
}

// spontaneous is the most by which the magnetization of a sublattice in a pure phase differs from the mixture's.
func (m means) spontaneous(s symmetry, values []float64) (largest float64) {
	if m.order(s) < leastOrder {
		return 0
	}
	mixed := m.magnetization(s, values)
	for _, image := range s.images(m.sites) {
		for _, own := range m.sites {
			largest = max(largest, math.Abs(floats.Dot(image.carry(values), own)-mixed))
		}
	}
	return largest
}

// apart is the largest difference between the mixtures of two phases, in the probability of a pair.
func (m means) apart(other means, s symmetry) (largest float64) {
	for _, d := range directions {
		largest = max(largest, floats.Distance(s.mix(slices.Clone(m.pairs[d])), s.mix(slices.Clone(other.pairs[d])), math.Inf(1)))
	}
	return largest
}
