package differential_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/merw-bench/merw"
)

var forbidden = math.Inf(1)

// strip is a model spelled out from its documented definition. A row is a number in base q, with
// site 0 as its lowest digit.
type strip struct {
	q, sites, mid int
	line          int // the sites in a line of the row: all of them, except in a cubic bar
	cyclic        bool
	beta          float64
	letters       string
	values, site  []float64
	vertical      [][]float64
	bonds         []bond
	diagonals     [2][][]float64 // to the right, and to the left
	shapes        []string

	rows     [][]int
	energies []number   // of each row, exact; nil if it is forbidden
	totals   []number   // of the values in each row, exact
	steps    [][]number // between the rows of a linked strip
}

type bond struct {
	left, right int
	energy      [][]float64
}

func square(q int, entry func(a, b int) float64) [][]float64 {
	table := make([][]float64, q)
	for a := range q {
		for b := range q {
			table[a] = append(table[a], entry(a, b))
		}
	}
	return table
}

func spinBond(j float64) [][]float64 { return [][]float64{{-j, j}, {j, -j}} }

func pottsBond(q int, j float64) [][]float64 {
	return square(q, func(a, b int) float64 {
		if a == b {
			return -j
		}
		return 0
	})
}

func power(q, sites int) int { return int(math.Round(math.Pow(float64(q), float64(sites)))) }

func newStrip(model merw.Model) *strip {
	s := &strip{letters: "0123456789abcdef"}
	shape := func(line, lines int, boundary merw.Boundary, beta float64) {
		s.line, s.sites, s.mid, s.cyclic, s.beta = line, line*lines, (line+1)/2, boundary != merw.Open, beta
		if lines > 1 {
			s.mid += (lines + 1) / 2 * line
		}
	}
	chain := func(first, sites, distance int, energy [][]float64) {
		for i := range sites {
			if s.cyclic || i+distance < sites {
				s.bonds = append(s.bonds, bond{first + i, first + (i+distance)%sites, energy})
			}
		}
	}
	spins := func(mu, jv float64) {
		s.letters, s.values, s.site, s.vertical = "-+", []float64{-1, 1}, []float64{mu, -mu}, spinBond(jv)
	}
	apart := [][]float64{{0, 0}, {0, forbidden}}
	hard := func(m merw.HardSquares) {
		shape(m.Width, 1, m.Boundary, 1)
		s.values, s.site, s.vertical = []float64{0, 1}, []float64{0, -math.Log(m.Activity)}, apart
		chain(0, s.sites, 1, apart)
	}
	switch m := model.(type) {
	case merw.Ising:
		shape(m.Width, 1, m.Boundary, m.Beta)
		spins(m.Mu, m.Jv)
		chain(0, s.sites, 1, spinBond(m.Jh))
		chain(0, s.sites, 2, spinBond(m.J2))
		if m.Jd != 0 || m.Lattice == merw.Triangular {
			s.diagonals = [2][][]float64{spinBond(m.Jd + m.Jt), spinBond(m.Jd)}
		}
	case merw.Cubic:
		shape(min(m.Width, m.Depth), max(m.Width, m.Depth), m.Boundary, m.Beta)
		spins(m.Mu, m.J)
		for first := 0; first < s.sites; first += s.line {
			chain(first, s.line, 1, s.vertical)
		}
		chain(0, s.sites, s.line, s.vertical)
	case merw.HardSquares:
		hard(m)
	case merw.HardHexagons:
		hard(merw.HardSquares(m))
		s.diagonals[0] = apart
	case merw.Kings:
		hard(merw.HardSquares(m))
		s.diagonals = [2][][]float64{apart, apart}
	case merw.Potts:
		shape(m.Width, 1, m.Boundary, m.Beta)
		s.values, s.site, s.vertical = slices.Repeat([]float64{-1 / float64(m.Q-1)}, m.Q), make([]float64, m.Q), pottsBond(m.Q, m.J)
		if s.values[0] = 1; m.Lattice == merw.Triangular {
			s.diagonals[0] = s.vertical
		}
		chain(0, s.sites, 1, s.vertical)
	case merw.Custom:
		shape(m.Width, 1, m.Boundary, m.Beta)
		s.values, s.site, s.vertical = m.Values, m.Site, m.Vertical
		s.diagonals, s.shapes = [2][][]float64{m.Diagonal, m.Antidiagonal}, m.Forbidden
		chain(0, s.sites, 1, m.Horizontal)
	default:
		panic(fmt.Sprintf("the oracle has no definition of %T", model))
	}
	s.q = len(s.site)
	if s.listRows(); s.linked() {
		s.listSteps()
	}
	return s
}

func (s *strip) listRows() {
	states := s.q
	if s.stacked() {
		states *= s.q
	}
	for index := range power(states, s.sites) {
		var row []int
		var energies, values []float64
		for ; len(row) < s.sites; index /= s.q {
			symbol := index % s.q
			row, energies, values = append(row, symbol), append(energies, s.site[symbol]), append(values, s.values[symbol])
		}
		for _, b := range s.bonds {
			energies = append(energies, b.energy[row[b.left]][row[b.right]])
		}
		s.rows, s.energies, s.totals = append(s.rows, row), append(s.energies, exactSum(energies)), append(s.totals, exactSum(values))
	}
}

// exactSum is nil if a term is forbidden.
func exactSum(terms []float64) number {
	if slices.Contains(terms, forbidden) {
		return nil
	}
	const spanOfFloat64 = 2200
	sum, term := new(big.Float).SetPrec(spanOfFloat64), new(big.Float)
	for _, t := range terms {
		sum.Add(sum, term.SetFloat64(t))
	}
	return sum
}

// word reads some symbols as a number, with the first most significant.
func (s *strip) word(symbols []int) (word int) {
	for _, symbol := range symbols {
		word = word*s.q + symbol
	}
	return word
}

// centred is the first of so many sites around the middle one, within its line if they fit.
func (s *strip) centred(sites int) int {
	first, room := s.mid/s.line*s.line, s.line
	if sites > room {
		first, room = 0, s.sites
	}
	return max(first, min(s.mid-sites/2, first+room-sites))
}

func (s *strip) largestEnergy() float64 {
	energies := slices.Concat(s.site, slices.Concat(slices.Concat(s.vertical, s.diagonals[0], s.diagonals[1])...))
	for _, b := range s.bonds {
		energies = append(energies, slices.Concat(b.energy...)...)
	}
	return largestFinite(energies)
}

func largestFinite(values []float64) (largest float64) {
	for _, value := range values {
		if value != forbidden {
			largest = max(largest, math.Abs(value))
		}
	}
	return largest
}
