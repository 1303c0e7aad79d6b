package model

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
)

func anySymbol(_, _ int) bool { return true }

func ring(width int, site []float64, horizontal, vertical [][]float64) Strip {
	return Strip{
		Width: width, Mid: Middle(width), Beta: 1, Cyclic: true, Site: site, Vertical: vertical,
		Bonds: []Bond{{horizontal, Chain(width, 1, true)}},
	}
}

func TestSymmetriesFollowFromTheEnergies(t *testing.T) {
	potts, chiral := [][]float64{{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}, [][]float64{{0, 1, 2}, {2, 0, 1}, {1, 2, 0}}
	for name, c := range map[string]struct {
		strip Strip
		order int
	}{
		"Ising":                     {ring(12, []float64{0, 0}, Spins(1), Spins(-2)), 6 * 2 * 2},
		"in the tiniest field":      {ring(12, []float64{1e-300, 0}, Spins(1), Spins(1)), 6 * 2},
		"Potts":                     {ring(12, []float64{0, 0, 0}, potts, potts), 6 * 2 * 6},
		"Potts in a field":          {ring(12, []float64{1, 0, 0}, potts, potts), 6 * 2 * 2},
		"mirrored with relabelling": {ring(12, []float64{0, 0, 0}, chiral, potts), 6 * 2 * 3},
		"lopsided":                  {ring(12, []float64{0, 1, 2}, chiral, potts), 6},
	} {
		if got, err := c.strip.Sublattices(anySymbol); err != nil || len(got.Group()) != c.order {
			t.Errorf("%s: got %v, want %d symmetries", name, err, c.order)
		}
	}
}

// Every row must find an entry that stands for a row of its energy, and all entries must weigh as much as all rows.
func TestSublatticesHoldEveryRowOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q, width := rapid.IntRange(2, 4).Draw(t, "symbols"), 2*rapid.IntRange(1, 3).Draw(t, "half")
		energies := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 0, 0, 1, math.Inf(1)}), q, q)
		s := ring(width, energies.Draw(t, "site"), rapid.SliceOfN(energies, q, q).Draw(t, "bond"), slices.Repeat([][]float64{make([]float64, q)}, q))
		sublattices, err := s.Sublattices(anySymbol)
		if err != nil {
			t.Fatal(err)
		}
		layout, row := backends.Layout{Sites: width, Symbols: q, Sublattices: sublattices, Tile: 2}, make([]int, width)
		energy := func(number int64) (sum float64) {
			s.Basis().EveryRow().Spell(row, number)
			for site, symbol := range row {
				sum += s.Site[symbol] + s.Bonds[0].Energy[symbol][row[(site+1)%width]]
			}
			return sum
		}
		for number := range Power(q, width) {
			if stored := layout.Row(layout.Index(sublattices.Words(number))); energy(stored) != energy(number) {
				t.Fatalf("row %d is stored as %d", number, stored)
			}
		}
		weight := 0.0
		for index := range layout.Length() {
			weight += layout.Scale(index) * layout.Scale(index)
		}
		if math.Abs(weight/float64(Power(q, width))-1) > 1e-12 || len(sublattices.Orbits(0).Repeats) != sublattices.OrbitCount(0) {
			t.Fatalf("the entries weigh %v", weight)
		}
	})
}
