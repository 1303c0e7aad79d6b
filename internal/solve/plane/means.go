package plane

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// means is what one pure phase has per site.
type means struct {
	logZ float64
	// pairs has the probabilities of the symbols on a bond of each direction, at a·symbols + b.
	pairs [2][]float64
	// sites has those of the symbols on each sublattice, and plaquettes of those around a face, if faces have the weights.
	sites      [][]float64
	plaquettes []float64
	// terms has those that the energy averages over: of the pairs, or of the labels around a face.
	terms  [][]float64
	energy float64
	// mismatch is how far the sums around a site, its bonds and its faces disagree. A true fixed point has none. It
	// shows an order that has a period for which the cell has no room.
	mismatch float64
}

// measure takes ln Z from Baxter's ratio of four sums: around a face and a site, over those around the two
// bonds. That is stationary at a fixed point, so its error is of second order.
func (c *arithmetic) measure(e *environment) means {
	q, share := e.symbols, 1/float64(e.sublattices())
	m, faces := means{sites: make([][]float64, e.sublattices())}, make([]float64, len(e.faces.values))
	ratio, exponent := 1.0, 0
	// include takes the sum of some weights into the ratio, and turns them into probabilities.
	include := func(weights []float64, sumExponent, power int) []float64 {
		sum := floats.Sum(weights)
		mantissa, own := math.Frexp(sum)
		ratio, exponent = ratio*math.Pow(mantissa, float64(power)), exponent+power*(own+sumExponent)
		floats.Scale(1/sum, weights)
		return weights
	}
	for p := range m.sites {
		halves := c.halfPlanes(e, horizontal, p)
		m.sites[p] = make([]float64, q)
		for a, symbol := range e.symbolOf {
			m.sites[p][symbol] += halves[behind][a].dot(halves[ahead][a])
		}
		include(m.sites[p], 0, 1)
	}
	for _, d := range directions {
		m.pairs[d] = make([]float64, q*q)
		ch := c.newChannel(e, d.other(), behind, 2)
		sections := ch.beginAll()
		oncoming := sections
		if !e.mirrored {
			oncoming = ch.oncoming().beginAll()
		}
		for p, s := range sections {
			pairs := include(ch.meet(s, oncoming[p], nil), s.exponent+oncoming[p].exponent, -1)
			floats.AddScaled(m.pairs[d], share, pairs)
			m.compare(pairs, e.next(p, d), p)
			switch below := ch.onward(p, 1); {
			case e.faced() && d == horizontal:
				own := include(ch.faceWeights(s, oncoming[below]), s.exponent+oncoming[below].exponent, 1)
				floats.AddScaled(faces, share, own)
				m.compare(e.bySymbol(own, 4), e.next(below, d), below, e.next(p, d), p)
			case !e.faced() && d == vertical:
				face := ch.advance(s, nil)
				include(ch.meet(face, oncoming[below], nil), face.exponent+oncoming[below].exponent, 1)
			}
		}
	}
	mantissa, own := math.Frexp(ratio)
	m.logZ, m.terms = e.logScale+share*(math.Log(mantissa)+math.Ln2*float64(own+exponent)), m.pairs[:]
	if e.faced() {
		m.terms, m.plaquettes = [][]float64{faces}, e.bySymbol(faces, 4)
		m.mismatch = max(m.mismatch, e.impossibleEntropy(m.logZ, faces))
	}
	for i, term := range m.terms {
		m.energy += floats.Dot(term, e.energies[i])
	}
	return m
}

// compare sets a table against the sites of its digits, which are listed by their sublattices, the lowest digit first.
func (m *means) compare(table []float64, sublattices ...int) {
	q, place := len(m.sites[0]), 1
	for _, p := range sublattices {
		own := make([]float64, q)
		for word, probability := range table {
			own[word/place%q] += probability
		}
		m.mismatch, place = max(m.mismatch, floats.Distance(own, m.sites[p], math.Inf(1))), place*q
	}
}

// impossibleEntropy is how far that which ln Z implies lies below 0, or above that of a site given the rest of its
// face. It is relative to the energies, which magnify the errors of the probabilities.
func (l *lattice) impossibleEntropy(logZ float64, faces []float64) float64 {
	entropy, most, size := logZ-l.logScale, 0.0, 1+math.Abs(l.logScale)
	for i, probability := range faces {
		if probability > 0 {
			logWeight := math.Log(l.faces.values[i])
			entropy, size = entropy-probability*logWeight, max(size, -logWeight)
			most -= probability * math.Log(probability/max(probability, floats.Sum(faces[i-i%l.labels:][:l.labels])))
		}
	}
	return max(0, -entropy, entropy-most) / (4 * size)
}

// halfPlanes sum over either side of a line across the direction, by the label of a site on it.
func (c *arithmetic) halfPlanes(e *environment, d direction, p int) (halves [2][]matrix) {
	for _, own := range sides {
		if own == ahead && e.mirrored {
			return [2][]matrix{halves[behind], halves[behind]}
		}
		for a := range e.labels {
			halves[own] = append(halves[own], c.times(e.corner(d, behind, own, p, a), e.corner(d.other(), own, ahead, p, a)))
		}
	}
	return halves
}

// shares is the probability of each symbol, over all sublattices.
func (m means) shares() []float64 {
	mean := make([]float64, len(m.sites[0]))
	for _, own := range m.sites {
		floats.AddScaled(mean, 1/float64(len(m.sites)), own)
	}
	return mean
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

// apart is the largest difference between the mixtures of two phases, in the probability of a pair or a plaquette.
func (m means) apart(other means, s symmetry) float64 {
	distance := m.distanceTo(other, s)
	if s.transposes {
		distance = min(distance, m.distanceTo(other.transposed(), s))
	}
	return distance
}

func (m means) distanceTo(other means, s symmetry) (largest float64) {
	for _, tables := range [][2][]float64{{m.pairs[horizontal], other.pairs[horizontal]}, {m.pairs[vertical], other.pairs[vertical]}, {m.plaquettes, other.plaquettes}} {
		largest = max(largest, floats.Distance(s.mix(slices.Clone(tables[0])), s.mix(slices.Clone(tables[1])), math.Inf(1)))
	}
	return largest
}

// transposed has the pairs and plaquettes of the phase with rows for columns.
func (m means) transposed() means {
	other, plaquettes := means{pairs: [2][]float64{m.pairs[vertical], m.pairs[horizontal]}}, newFaceTable(len(m.sites[0]))
	plaquettes.values = m.plaquettes
	for _, f := range plaquettes.all() {
		other.plaquettes = append(other.plaquettes, plaquettes.at(f[0], f[2], f[1], f[3]))
	}
	return other
}

// courses lists the directions in which to measure what runs along one. The mixture has both, if the phase tells
// rows from columns and the model does not.
func (m means) courses(along direction, s symmetry) []direction {
	if s.transposes && m.distanceTo(m.transposed(), s) >= leastOrder {
		return []direction{along, along.other()}
	}
	return []direction{along}
}
