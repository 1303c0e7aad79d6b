package scaling

import (
	"math"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

// ground is what the squares of four sites with the least energy say about the order at low temperature.
type ground struct {
	// single is set if one uniform state lies below all others, by however little.
	single bool
	// alternates is set if no such square has two uniform rows.
	alternates bool
}

// groundOf reads the energies of a strip whose only bonds join neighbours. Of others it says nothing.
// It shares each energy among the squares that hold it, so that it makes no difference whether a field
// is written on the sites or in the bonds, as it is in a lattice gas.
func groundOf(of merw.Model) ground {
	m, err := model.Describe(of)
	if err != nil || len(m.Bonds) > 1 {
		return ground{}
	}
	const rounding = 1e-15
	type square struct {
		a, b, c, d    int // the rows are ab and cd
		energy, doubt float64
	}
	var squares []square
	q, least := len(m.Site), math.Inf(1)
	for i := range q * q * q * q {
		s := square{a: i % q, b: i / q % q, c: i / q / q % q, d: i / q / q / q}
		for _, share := range []float64{
			m.Site[s.a] / 4, m.Site[s.b] / 4, m.Site[s.c] / 4, m.Site[s.d] / 4,
			m.Bonds[0].Energy[s.a][s.b] / 2, m.Bonds[0].Energy[s.c][s.d] / 2, m.Vertical[s.a][s.c] / 2, m.Vertical[s.b][s.d] / 2,
		} {
			share = -m.LogWeight(share)
			s.energy, s.doubt = s.energy+share, s.doubt+rounding*math.Abs(share)
		}
		if !math.IsInf(s.energy, 1) {
			squares, least = append(squares, s), min(least, s.energy+s.doubt)
		}
	}
	var lowest, uniformRows, uniform int
	for _, s := range squares {
		if s.energy-s.doubt > least {
			continue
		}
		if lowest++; s.a == s.b && s.c == s.d {
			if uniformRows++; s.a == s.c {
				uniform++
			}
		}
	}
	return ground{single: lowest == 1 && uniform == 1, alternates: uniformRows == 0}
}
