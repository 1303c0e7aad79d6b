package scaling

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// hasSingleGround reports whether, of all squares of four sites, one that is uniform has the least energy, by
// however little. It is false for a strip with longer bonds or shapes. It shares each energy among the squares that
// hold it, so that it makes no difference whether a field is written on the sites or in the bonds, as it is in a lattice gas.
func hasSingleGround(m model.Strip) bool {
	if len(m.Bonds) > 1 || len(m.Shapes) > 0 {
		return false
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
			m.AcrossEnergy([2]int{s.a, s.b}, [2]int{s.c, s.d}),
		} {
			share = -m.LogWeight(share)
			s.energy, s.doubt = s.energy+share, s.doubt+rounding*math.Abs(share)
		}
		if !math.IsInf(s.energy, 1) {
			squares, least = append(squares, s), min(least, s.energy+s.doubt)
		}
	}
	lowest := slices.DeleteFunc(squares, func(s square) bool { return s.energy-s.doubt > least })
	return len(lowest) == 1 && lowest[0].a == lowest[0].b && lowest[0].a == lowest[0].c && lowest[0].a == lowest[0].d
}
