package differential_test

import "math"

const leastBits, mostBits = 256, 1280

// oracle is a strip's dominant eigenvalue and the unit eigenvector that has all its symmetries.
type oracle struct {
	*transfer
	lambda number
	// psi is nil where families tie that no symmetry relates, so that no mixture is the right one.
	// It weighs a row by the past, and phi by the future. Their product is 1.
	psi, phi vector
}

// newOracle starts at so many bits, and takes more until the top two eigenvalues come apart.
func newOracle(s *strip, bits int) *oracle {
	o := &oracle{transfer: newTransfer(s, bits, nudge{})}
	var reduced vector
	p := o.reduced()
	if o.lambda, reduced = p.dominant(); reduced == nil {
		if bits < mostBits {
			return newOracle(s, min(mostBits, 2*bits+128))
		}
		return o
	}
	phi := o.expanded(reduced)
	o.phi = o.scaled(o.quo(o.of(1), o.norm(phi)), phi)
	if o.psi = o.phi; p.oneWay {
		p.entries = transpose(p.entries)
		_, reduced = p.largest()
		psi := o.expanded(reduced)
		o.psi = o.scaled(o.quo(o.of(1), o.dot(psi, o.phi)), psi)
	}
	return o
}

func (o *oracle) expanded(reduced vector) vector {
	x := make(vector, len(o.rows))
	for a, orbit := range o.orbits {
		for _, u := range orbit {
			x[u].Set(&reduced[a])
		}
	}
	return x
}

// symmetricGap is about 1 - λ1/λ among the vectors with every symmetry, and at least 0. Rounding in a
// solver disturbs ψ by its own size over this.
func symmetricGap(s *strip) float64 {
	if s.linked() {
		return newTransfer(s, 96, nudge{}).reduced().roughGap()
	}
	values, _ := newTransfer(s, 64, nudge{}).reduced().roughEigenvalues()
	if len(values) < 2 {
		return 1
	}
	return math.Abs(1 - values[len(values)-2]/values[len(values)-1])
}

// step is M·x/λ.
func (o *oracle) step(x vector) vector { return o.scaled(o.quo(o.of(1), o.lambda), o.times(x)) }

// stepBack is the same towards the previous row.
func (o *oracle) stepBack(x vector) vector {
	if o.matrix == nil {
		return o.step(x)
	}
	earlier := make(vector, len(x))
	for u, weights := range o.matrix {
		earlier[u].Set(o.quo(o.dot(weights, x), o.lambda))
	}
	return earlier
}

// keep is x on the rows that match, and 0 elsewhere.
func (o *oracle) keep(x vector, matches func(row []int) bool) vector {
	kept := make(vector, len(x))
	for u, row := range o.rows {
		if matches(row) {
			kept[u].Set(&x[u])
		}
	}
	return kept
}

// mean is that of a function of one row.
func (o *oracle) mean(of func(u int) number) number {
	sum := o.zero()
	for u := range o.rows {
		if o.psi[u].Sign() != 0 {
			o.addProduct(sum, o.mul(&o.psi[u], &o.phi[u]), of(u))
		}
	}
	return sum
}

func (o *oracle) meanValue(site int) number {
	return o.mean(func(u int) number { return o.of(o.values[o.rows[u][site]]) })
}

// verticalEnergy is the mean energy between a site and the one above it, with that of the diagonals to its left.
func (o *oracle) verticalEnergy(site int) number {
	if o.matrix != nil {
		return o.overSteps(func(u, v int) number { return exactSum(o.between(o.rows[u], o.rows[v], site)) })
	}
	weighted := sequence(o.q, func(a int) vector {
		row := make(vector, o.q)
		for b, energy := range o.vertical[a] {
			if energy != forbidden {
				o.addProduct(&row[b], &o.kernel[a][b], o.of(energy))
			}
		}
		return row
	})
	return o.quo(o.dot(o.psi, o.timesWith(o.psi, func(at int) []vector {
		if at == site {
			return weighted
		}
		return o.kernel
	})), o.lambda)
}

// energy is that of the middle site, with its bonds to the left and to the previous row.
func (o *oracle) energy() float64 {
	return rounded(o.add(o.verticalEnergy(o.mid), o.mean(func(u int) number {
		row := o.rows[u]
		terms := []float64{o.site[row[o.mid]]}
		for _, b := range o.bonds {
			if b.right == o.mid && b.left < o.mid {
				terms = append(terms, b.energy[row[b.left]][row[b.right]])
			}
		}
		return exactSum(terms)
	})))
}
