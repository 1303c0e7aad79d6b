package differential_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/merw-bench/merw"
)

// family is a kind of model, with its share of the draws.
type family struct {
	name  string
	share int
	draw  func(dice) merw.Model
}

// Some are broad, and the others aim at what a solver finds hard.
var families = []family{
	{"ising", 16, func(d dice) merw.Model { return d.ising(d.coupling) }},
	{"cubic", 5, func(d dice) merw.Model { return d.cubic(d.coupling(), d.field()) }},
	{"hard-squares", 6, dice.hardSquares},
	{"potts", 7, func(d dice) merw.Model { return d.potts(2 * d.coupling()) }},
	{"tables", 12, func(d dice) merw.Model { return d.tables(0) }},
	{"forbidden", 8, func(d dice) merw.Model { return d.tables(d.uniform(0.1, 0.5)) }},
	{"decoupled", 4, dice.decoupled},
	{"first-order", 12, dice.firstOrder},
	{"tiny-field", 18, dice.tinyField},
	{"near-zero", 6, dice.nearZero},
	{"cold", 6, dice.cold},
	{"diagonals", 9, dice.diagonals},
	{"rules", 6, func(d dice) merw.Model { return d.rule(pick(d, 0, 0, d.uniform(0.05, 0.3))) }},
	{"shapes", 6, dice.shapes},
	{"cycles", 2, dice.cycles},
}

type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) chance(p float64) bool       { return d.Float64() < p }
func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// uniform and magnitude keep three digits, so that commands are short.
func (d dice) uniform(low, high float64) float64 { return threeDigits(low + (high-low)*d.Float64()) }

func (d dice) magnitude(low, high float64) float64 {
	return threeDigits(low * math.Pow(high/low, d.Float64()))
}

func (d dice) signed(x, negativeChance float64) float64 {
	if d.chance(negativeChance) {
		return -x
	}
	return x
}

func (d dice) coupling() float64 {
	switch roll := d.IntN(100); {
	case roll < 4:
		return 0
	case roll < 12:
		return d.signed(d.magnitude(1e-12, 1e-2), 0.5)
	case roll < 22:
		return d.signed(d.magnitude(1.5, 20), 0.35)
	}
	return d.signed(d.uniform(0.01, 1.5), 0.35)
}

func (d dice) field() float64 {
	return pick(d, 0, 0, d.coupling(), d.signed(d.magnitude(1e-4, 1), 0.5))
}

func (d dice) beta() float64 {
	if d.chance(0.04) {
		return pick(d, 0, -1, -d.uniform(0.1, 2), d.magnitude(1e-9, 0.1))
	}
	return pick(d, 1, 1, d.magnitude(0.3, 3))
}

// shape keeps the oracle's cost down, which grows with the cube of the rows that no symmetry relates.
func (d dice) shape(q int) (width int, boundary merw.Boundary) {
	rows, boundary := pick(d, 32, 64, 81, 128, 256, 256), merw.Cyclic
	if d.chance(0.04) {
		rows = 729
	}
	if d.chance(0.35) {
		rows, boundary = rows/3, merw.Open
	}
	for width = 2; power(q, width+1) <= rows; {
		width++
	}
	return pick(d, width, width, d.between(2, width)), boundary
}

func (d dice) ising(coupling func() float64) merw.Ising {
	m := merw.Ising{Jh: coupling(), Mu: d.field(), Beta: d.beta()}
	m.Jv = pick(d, m.Jh, coupling(), coupling())
	if m.Width, m.Boundary = d.shape(2); m.Width > 2 && d.chance(0.3) {
		m.J2 = coupling()
	}
	return m
}

func (d dice) cubic(j, mu float64) merw.Cubic {
	sides := pick(d, [2]int{2, 2}, [2]int{2, 3}, [2]int{3, 2}, [2]int{2, 3}, [2]int{4, 2}, [2]int{3, 3})
	m := merw.Cubic{Width: sides[0], Depth: sides[1], J: j, Mu: mu, Beta: d.beta(), Boundary: merw.Cyclic}
	if d.chance(0.4) && (m.Width*m.Depth < 8 || d.chance(0.1)) {
		m.Boundary = merw.Open
	}
	return m
}

func (d dice) hardSquares() merw.Model {
	m := merw.HardSquares{Activity: pick(d, 1, d.magnitude(0.1, 20), d.magnitude(0.1, 20), d.magnitude(1e-8, 1e8), d.magnitude(1e-40, 1e40))}
	m.Width, m.Boundary = d.shape(2)
	m.Width = min(9, m.Width+d.IntN(2))
	return m
}

func (d dice) potts(j float64) merw.Potts {
	m := merw.Potts{Q: pick(d, 2, 3, 3, 3, 4, 4, 5, d.between(6, 16)), J: j, Beta: d.beta()}
	m.Width, m.Boundary = d.shape(m.Q)
	return m
}

// file is a model file with the same energies in both directions.
func (d dice) file(values, site []float64, pairs [][]float64, beta float64) merw.Custom {
	m := merw.Custom{Values: values, Site: site, Horizontal: pairs, Vertical: pairs, Beta: beta}
	m.Width, m.Boundary = d.shape(len(site))
	return m
}

func (d dice) values(q int) []float64 {
	return pick(d, sequence(q, func(i int) float64 { return float64(i) }), sequence(q, func(int) float64 { return d.uniform(-2, 2) }))
}

func symmetrized(table [][]float64) [][]float64 {
	return square(len(table), func(a, b int) float64 { return table[min(a, b)][max(a, b)] })
}

// tables draws every energy by itself. Whole numbers bring accidental symmetries and ties.
func (d dice) tables(forbiddenChance float64) merw.Custom {
	q, scale, whole := pick(d, 2, 2, 2, 3, 3, 3, 4, 4, d.between(5, 8)), pick(d, 1, 1, 1, d.magnitude(1e-3, 10)), d.chance(0.25)
	energy := func(forbiddenChance float64) float64 {
		switch {
		case d.chance(forbiddenChance):
			return forbidden
		case whole:
			return scale * float64(d.between(-1, 1))
		}
		return d.uniform(-scale, scale)
	}
	pair := func(int, int) float64 { return energy(forbiddenChance) }
	m := d.file(d.values(q), sequence(q, func(int) float64 { return energy(forbiddenChance / 5) }), symmetrized(square(q, pair)), d.beta())
	m.Horizontal = pick(d, m.Vertical, symmetrized(square(q, pair)), square(q, pair))
	return m
}

// decoupled has two alphabets that never meet between rows. Often one is a copy of the other, with
// its energy moved from rows to columns so that a start vector misses it, and then a little lower or higher.
func (d dice) decoupled() merw.Model {
	half := pick(d, 1, 1, 2)
	q := 2*half + pick(d, 0, 0, 1)
	random := func() [][]float64 { return symmetrized(square(q, func(int, int) float64 { return d.uniform(-1, 1) })) }
	horizontal, vertical, copied := random(), random(), q == 2*half && d.chance(0.7)
	moved, lead, wall := pick(d, 0, d.uniform(-8, 8)), pick(d, 0, d.distance(), d.distance(), d.distance()), pick(d, forbidden, forbidden, d.uniform(0, 4))
	split := func(table [][]float64, between, extra float64) [][]float64 {
		return square(q, func(a, b int) float64 {
			switch {
			case (a < half) != (b < half):
				return between
			case a < half:
				return table[a][b]
			case copied:
				return table[a-half][b-half] + extra
			}
			return table[a][b] + extra
		})
	}
	m := d.file(d.values(q), make([]float64, q), split(vertical, forbidden, lead-moved), 1)
	m.Horizontal = split(horizontal, wall, moved)
	return m
}

// distance is how far a strip lies from a first-order line.
func (d dice) distance() float64 {
	if d.chance(0.05) {
		return d.signed(d.magnitude(1e-15, 1e-9), 0.5)
	}
	return d.signed(d.magnitude(1e-9, 1e-1), 0.5)
}

func (d dice) blumeCapel(crystalField, field, beta float64) merw.Custom {
	return d.file([]float64{-1, 0, 1}, []float64{crystalField + field, 0, crystalField - field},
		square(3, func(a, b int) float64 { return float64((1 - a) * (b - 1)) }), beta)
}

// bondsPerSite is what decides between uniform phases in the cold.
func bondsPerSite(m merw.Custom) float64 {
	if m.Boundary == merw.Open {
		return 2 - 1/float64(m.Width)
	}
	return 2
}

// firstOrder puts the ground states of two phases all but level.
func (d dice) firstOrder() merw.Model {
	switch d.IntN(4) {
	case 0: // two uniform phases that no symmetry relates, with their energy in different bonds
		q, j, moved := d.between(2, 3), d.magnitude(1, 8), d.uniform(-4, 4)
		m := d.file(d.values(q), make([]float64, q), pottsBond(q, j), 1)
		m.Horizontal = pottsBond(q, j)
		m.Horizontal[0][0] += moved
		m.Vertical[0][0] += d.distance() - moved*(bondsPerSite(m)-1)
		return m
	case 1: // an antiferromagnet where the field overturns it
		j := d.magnitude(0.5, 6)
		m := merw.Ising{Jh: -j, Jv: -j, Mu: 4*j + d.distance(), Beta: 1, Boundary: merw.Cyclic}
		m.Width, _ = d.shape(2)
		return m
	}
	m := d.blumeCapel(0, 0, d.magnitude(1.5, 20))
	m.Site[0] = bondsPerSite(m) + d.distance()
	m.Site[2] = m.Site[0]
	return m
}

func (d dice) tinyField() merw.Model {
	field, j := d.signed(pick(d, d.magnitude(1e-10, 1e-3), d.magnitude(1e-30, 1e-3)), 0.5), pick(d, d.uniform(0.5, 1.3), d.magnitude(0.5, 4))
	switch d.IntN(8) {
	case 0:
		m := d.cubic(0.6*j, field)
		m.Beta = 1
		return m
	case 1:
		return d.file([]float64{-1, 1}, []float64{field, -field}, spinBond(j), 1)
	case 2:
		q := d.between(3, 4)
		return d.file(d.values(q), append([]float64{field}, make([]float64, q-1)...), pottsBond(q, 2.5*j), 1)
	case 3: // any other crystal field would round the tiniest fields away
		return d.blumeCapel(pick(d, 0, 0, d.uniform(-1, 1.5)), field, 1.5*j)
	}
	m := d.ising(func() float64 { return threeDigits(j * d.uniform(0.7, 1.3)) })
	m.Mu, m.Beta, m.J2 = field, 1, threeDigits(m.J2*d.uniform(-0.2, 0.4))
	m.Jh, m.Jv = d.signed(m.Jh, 0.1), d.signed(m.Jv, 0.1)
	return m
}

func (d dice) nearZero() merw.Model {
	faint := func() float64 { return pick(d, 0.0, 1, 1, -1) * d.magnitude(1e-12, 1e-2) }
	switch d.IntN(5) {
	case 0:
		return d.potts(faint())
	case 1:
		m := d.tables(0)
		m.Vertical = symmetrized(square(len(m.Site), func(int, int) float64 { return faint() }))
		return m
	}
	return d.ising(func() float64 { return pick(d, faint(), d.signed(d.uniform(0.05, 3), 0.4)) })
}

func (d dice) cold() merw.Model {
	strong := func() float64 { return d.signed(d.uniform(3, 20), 0.35) }
	switch d.IntN(8) {
	case 0:
		return d.potts(strong())
	case 1:
		return d.cubic(strong(), d.field())
	case 2, 3:
		m := d.tables(pick(d, 0, 0.2))
		m.Beta = threeDigits(strong() / max(1e-3, largestFinite(slices.Concat(m.Vertical...))))
		return m
	case 4:
		return d.ising(func() float64 { return d.signed(d.magnitude(5, 1000), 0.35) })
	}
	return d.ising(strong)
}
