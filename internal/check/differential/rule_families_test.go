package differential_test

import (
	"strings"

	"github.com/merw-bench/merw"
)

// narrow is a shape whose matrix the oracle can write out in full.
func (d dice) narrow(states int) (width int, boundary merw.Boundary) {
	rows := pick(d, 16, 16, 27, 32, 32)
	if d.chance(0.04) {
		rows = 81
	}
	for width = 2; power(states, width+1) <= rows; {
		width++
	}
	return pick(d, width, width, d.between(2, width)), pick(d, merw.Cyclic, merw.Cyclic, merw.Open)
}

// diagonals draws the built-in models that have them.
func (d dice) diagonals() merw.Model {
	width, boundary := d.narrow(2)
	activity := pick(d, 1, d.magnitude(0.1, 30), d.magnitude(1e-8, 1e8))
	switch d.IntN(8) {
	case 0:
		return merw.Kings{Width: width + 1, Activity: activity, Boundary: boundary}
	case 1:
		return merw.HardHexagons{Width: width + 1, Activity: activity, Boundary: boundary}
	case 2, 3:
		m := merw.Potts{Q: pick(d, 2, 3, 3, 3, 4, 5), J: 2 * d.coupling(), Beta: d.beta(), Lattice: merw.Triangular}
		m.Width, m.Boundary = d.narrow(m.Q)
		return m
	}
	m := d.ising(d.coupling)
	if m.Width, m.Boundary = width, boundary; d.chance(0.4) {
		m.Lattice, m.Jt = merw.Triangular, pick(d, m.Jh, d.coupling())
	}
	if m.Lattice == "" || d.chance(0.2) {
		m.Jd = pick(d, d.coupling(), -m.Jh/2)
	}
	return m
}

// rule draws every table by itself, and now and then one whose matrix is symmetric.
func (d dice) rule(forbiddenChance float64) merw.Custom {
	m := d.tables(forbiddenChance)
	for len(m.Site) > 5 {
		m = d.tables(forbiddenChance)
	}
	q, scale := len(m.Site), pick(d, 1, 1, 1, d.magnitude(1e-3, 6))
	table := func() [][]float64 {
		return square(q, func(int, int) float64 {
			if d.chance(forbiddenChance) {
				return forbidden
			}
			return d.uniform(-scale, scale)
		})
	}
	m.Diagonal, m.Antidiagonal, m.Vertical = pick(d, nil, table(), table()), pick(d, nil, table(), table()), pick(d, m.Vertical, table(), table())
	if m.Diagonal != nil && d.chance(0.25) {
		m.Vertical, m.Antidiagonal = symmetrized(m.Vertical), square(q, func(a, b int) float64 { return m.Diagonal[b][a] })
	}
	m.Width, m.Boundary = d.narrow(q)
	return m
}

// shapes forbids a few, with or without energies beside them.
func (d dice) shapes() merw.Model {
	m, tall := d.rule(0), d.chance(0.25)
	for len(m.Site) > 3 || tall && len(m.Site) > 2 {
		m = d.rule(0)
	}
	q := len(m.Site)
	if d.chance(0.5) {
		zero := square(q, func(int, int) float64 { return 0 })
		m.Site, m.Horizontal, m.Vertical, m.Diagonal, m.Antidiagonal = zero[0], zero, zero, nil, nil
	}
	letter := func() string { return string(rune('0' + d.IntN(q))) }
	for range d.between(1, 3) {
		rows, columns := d.between(1, 2), d.between(1, 3)
		if tall && m.Forbidden == nil {
			rows = 3
			m.Width, m.Boundary = d.narrow(q * q)
		}
		// Two opposite corners are no wildcards, so the shape is as large as it is written.
		corner := pick(d, 0, columns-1)
		m.Forbidden = append(m.Forbidden, strings.Join(sequence(rows, func(y int) string {
			return strings.Join(sequence(columns, func(x int) string {
				if y == 0 && x == corner || y == rows-1 && x == columns-1-corner {
					return letter()
				}
				return pick(d, letter(), letter(), "?", "["+letter()+letter()+"]")
			}), "")
		}), "/"))
	}
	return m
}

// cycles drives each site round its symbols, which makes the spectrum complex, or periodic if nothing else may happen.
func (d dice) cycles() merw.Model {
	q, other := d.between(3, 4), pick(d, forbidden, d.uniform(0.5, 6))
	m := d.file(d.values(q), sequence(q, func(int) float64 { return pick(d, 0, d.uniform(-1, 1)) }), pottsBond(q, d.uniform(-0.5, 2)), 1)
	m.Vertical = square(q, func(a, b int) float64 {
		if b == (a+1)%q || a == 0 && b == 2 && other == forbidden && q == 4 {
			return 0
		}
		return other
	})
	m.Width, m.Boundary = d.narrow(q)
	return m
}
