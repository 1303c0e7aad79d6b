package differential_test

import "math/big"

// transfer is the matrix M = D·(K ⊗ … ⊗ K)·D of a strip.
type transfer struct {
	*strip
	*arithmetic
	orbits   [][]int
	diagonal vector   // D
	kernel   []vector // K
	matrix   []vector // of a linked strip, by the earlier row and then the later
}

// nudge raises β by a fraction of itself, and the logarithm of a site's weight by field times its value.
type nudge struct{ beta, field float64 }

func newTransfer(s *strip, bits int, by nudge) *transfer {
	t := &transfer{strip: s, arithmetic: &arithmetic{bits: bits}, orbits: s.orbits(by.field != 0), diagonal: make(vector, len(s.rows))}
	minusBeta := t.mul(t.of(-s.beta), t.add(t.of(1), t.of(by.beta)))
	known := map[string]number{}
	exp := func(x number) number {
		key := x.Text('p', 0)
		if known[key] == nil {
			known[key] = t.exp(x)
		}
		return known[key]
	}
	for _, orbit := range t.orbits {
		half := exp(shift(t.add(t.mul(minusBeta, s.energies[orbit[0]]), t.mul(t.of(by.field), s.totals[orbit[0]])), -1))
		for _, u := range orbit {
			t.diagonal[u].Set(half)
		}
	}
	if s.linked() {
		t.matrix = sequence(len(s.rows), func(int) vector { return make(vector, len(s.rows)) })
		for _, family := range s.families() {
			for i := range len(family) * len(family) {
				if u, v := family[i/len(family)], family[i%len(family)]; s.steps[u][v] != nil {
					t.addProduct(&t.matrix[u][v], exp(t.mul(minusBeta, s.steps[u][v])), t.mul(&t.diagonal[u], &t.diagonal[v]))
				}
			}
		}
	}
	for _, energies := range s.vertical {
		weights := make(vector, s.q)
		for b, energy := range energies {
			if energy != forbidden {
				weights[b].Set(exp(t.mul(minusBeta, t.of(energy))))
			}
		}
		t.kernel = append(t.kernel, weights)
	}
	return t
}

// times takes x on to the next row.
func (t *transfer) times(x vector) vector {
	if t.matrix != nil {
		next := make(vector, len(x))
		for u, weights := range t.matrix {
			t.addMultiple(next, &x[u], weights)
		}
		return next
	}
	return t.timesWith(x, func(int) []vector { return t.kernel })
}

// timesWith is M·x with a K of its own at each site.
func (t *transfer) timesWith(x vector, kernelAt func(site int) []vector) vector {
	x, spare := t.entrywise(t.diagonal, x), make(vector, len(x))
	for site, stride := 0, 1; site < t.sites; site, stride = site+1, stride*t.q {
		kernel := kernelAt(site)
		for u, row := range t.rows {
			spare[u].SetInt64(0)
			for b := range t.q {
				t.addProduct(&spare[u], &kernel[row[site]][b], &x[u+(b-row[site])*stride])
			}
		}
		x, spare = spare, x
	}
	return t.entrywise(t.diagonal, x)
}

// reduced is M on the vectors that are constant on each orbit.
func (t *transfer) reduced() pencil {
	if t.matrix != nil {
		return t.dense()
	}
	p := pencil{arithmetic: t.arithmetic, sizes: make(vector, len(t.orbits))}
	// An entry of K ⊗ … ⊗ K is the product of one for each half of the row.
	lowSites := t.sites / 2
	words := power(t.q, lowSites)
	for a, orbit := range t.orbits {
		row, sums := t.rows[orbit[0]], make(vector, len(t.orbits))
		low, high := t.kroneckerRow(row[:lowSites]), t.kroneckerRow(row[lowSites:])
		p.sizes[a].SetInt64(int64(len(orbit)))
		outer := t.mul(&p.sizes[a], &t.diagonal[orbit[0]])
		for b, other := range t.orbits[:a+1] {
			var sum big.Float
			for _, v := range other {
				t.addProduct(&sum, &low[v%words], &high[v/words])
			}
			t.addProduct(&sums[b], &sum, t.mul(outer, &t.diagonal[other[0]]))
		}
		p.entries = append(p.entries, sums)
		for b := range a {
			p.entries[b][a].Set(&sums[b])
		}
	}
	return p
}

func (t *transfer) kroneckerRow(symbols []int) vector {
	row := vector{*t.of(1)}
	for _, symbol := range symbols {
		var longer vector
		for b := range t.q {
			longer = append(longer, t.scaled(&t.kernel[symbol][b], row)...)
		}
		row = longer
	}
	return row
}
