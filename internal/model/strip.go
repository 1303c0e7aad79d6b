// Package model holds the one description that every lattice model is reduced to, and compiles it into
// the gates of its transfer matrix. It also has the closed forms of the Ising model.
package model

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// MaxWidth keeps the size of a vector in bytes within an int.
const MaxWidth = min(48, bits.UintSize-6)

// Infinite is the width of the plane. It sorts after every other.
const Infinite = math.MaxInt32 - 1

// CheckWidth refuses a width that no machine could serve.
func CheckWidth(width int) error {
	if width < 2 || width > MaxWidth {
		return refusal.Errorf("width %d is out of range: use 2 to %d, as far as memory allows", width, MaxWidth)
	}
	return nil
}

// Strip is any model on an infinitely long strip: energies of single sites, of pairs within a row
// and of neighbours in successive rows, and forbidden shapes. An energy of +Inf forbids.
//
// A row is an index in base Symbols, with site 0 as the lowest digit.
type Strip struct {
	// Kind is the model's name on the command line and in files.
	Kind  string
	Width int
	Mid   int // the site at which observables are taken
	Beta  float64
	// Values is what the magnetization averages, and what a field couples to.
	Values, Site []float64
	// Vertical[a][b] has a in the earlier row. Diagonal joins a to b one site to the right in the next row, and
	// Antidiagonal one site to the left. Those two are nil if there is no such bond.
	Vertical, Diagonal, Antidiagonal [][]float64
	// Shapes are trimmed, and forbidden wherever they fit. On a ring they fit around the ends too.
	Shapes []Shape
	// Triangular is set if the Diagonal, or else the Antidiagonal, makes a lattice of equilateral triangles.
	Triangular bool
	// Bonds lie within a row. A strip of more than two symbols has just one, made by Chain.
	Bonds  []Bond
	Cyclic bool
	// Plane is set if the strip only stands for the infinite lattice with its energies.
	Plane bool

	// Name and SymbolNames are those that a user gave, and Letters stand for the symbols in a pattern.
	Name, Letters string
	SymbolNames   []string
	// Parameters go with a saved scanning model.
	Parameters map[string]float64
	// Ising is set when the strip has the closed forms of that model, and Capacity when its entropy
	// in the plane is known, in bits per site.
	Ising    *Ising
	Capacity float64
	// Narrower describes a smaller strip that converges much alike. It keeps the parity, since odd
	// rings may be frustrated.
	Narrower func() (Strip, error)

	keepLinks bool
	// shapeEnergy, unless it is 0, is what a shape of several rows costs in a Generic strip.
	shapeEnergy float64
}

// Bond gives each pair of sites the energy Energy[symbol at the first][symbol at the second].
type Bond struct {
	Energy [][]float64
	Pairs  [][2]int
}

// Middle is the middle of so many sites, counted from 0.
func Middle(sites int) int { return (sites + 1) / 2 }

// Power is the number of words of so many sites.
func Power(symbols, sites int) int64 {
	words := int64(1)
	for range sites {
		words *= int64(symbols)
	}
	return words
}

// Chain pairs each site of a row with the one a distance to its right.
func Chain(width, distance int, cyclic bool) (pairs [][2]int) {
	for site := range width {
		if cyclic || site+distance < width {
			pairs = append(pairs, [2]int{site, (site + distance) % width})
		}
	}
	return pairs
}

// Spins is the energy -j·s·s' of two spins.
func Spins(j float64) [][]float64 { return [][]float64{{-j, j}, {j, -j}} }

// Symbols is the size of the alphabet.
func (s Strip) Symbols() int { return len(s.Site) }

// LogWeight is -β·energy. What is forbidden stays so at every β.
func (s Strip) LogWeight(energy float64) float64 {
	if math.IsInf(energy, 1) {
		return math.Inf(-1)
	}
	return -s.Beta * energy
}

// FlipSymmetric reports whether there are two symbols, and exchanging them changes no weight.
func (s Strip) FlipSymmetric() bool {
	return s.Symbols() == 2 && s.shiftSymmetric()
}

// shiftSymmetric reports whether no weight changes when every symbol turns into the next, and the last into the first.
func (s Strip) shiftSymmetric() bool {
	var next []int
	for a := range s.Site {
		next = append(next, (a+1)%s.Symbols())
	}
	for a, b := range next {
		if s.LogWeight(s.Site[a]) != s.LogWeight(s.Site[b]) || s.Site[a] != s.Site[b] && s.Beta*s.Site[a] != 0 {
			return false
		}
		for _, table := range s.tables() {
			for c, d := range next {
				if table[a][c] != table[b][d] {
					return false
				}
			}
		}
	}
	return s.keepsShapes(next)
}

// tables lists the energies of all bonds.
func (s Strip) tables() [][][]float64 {
	tables := s.betweenRows()
	for _, bond := range s.Bonds {
		tables = append(tables, bond.Energy)
	}
	return tables
}

// energies lists those of all sites and bonds.
func (s Strip) energies() []float64 {
	return slices.Concat(s.Site, slices.Concat(slices.Concat(s.tables()...)...))
}

// MayAlternate reports whether the transfer matrix may have a negative eigenvalue, by which rows alternate.
func (s Strip) MayAlternate() bool {
	q := s.Symbols()
	if s.Linked() {
		return true
	}
	if q == 2 {
		return s.LogWeight(s.Vertical[0][0])+s.LogWeight(s.Vertical[1][1]) < 2*s.LogWeight(s.Vertical[0][1])
	}
	weights := mat.NewSymDense(q, nil) // scaled to ones on the diagonal
	for a, energies := range s.Vertical {
		for b, energy := range energies {
			weights.SetSym(a, b, math.Exp(s.LogWeight(energy)-(s.LogWeight(s.Vertical[a][a])+s.LogWeight(s.Vertical[b][b]))/2))
		}
	}
	return !(mat.Sum(weights) <= float64(q*q)) || !new(mat.Cholesky).Factorize(weights)
}

// Constrained reports whether some rows are forbidden by their neighbouring symbols.
func (s Strip) Constrained() bool {
	return slices.Contains(slices.Concat(s.Bonds[0].Energy...), math.Inf(1))
}

// Forbids reports whether any symbol, pair or shape is forbidden.
func (s Strip) Forbids() bool {
	return len(s.Shapes) > 0 || slices.Contains(s.energies(), math.Inf(1))
}

// LargestEnergy is the size of the largest finite energy.
func (s Strip) LargestEnergy() (largest float64) {
	for _, energy := range s.energies() {
		if !math.IsInf(energy, 1) {
			largest = max(largest, math.Abs(energy))
		}
	}
	return largest
}

// LogSpread bounds the logarithm of the ratio between any two entries of the transfer matrix that
// are not zero.
func (s Strip) LogSpread() float64 {
	span := func(energies ...[]float64) float64 {
		finite := slices.DeleteFunc(slices.Concat(energies...), func(e float64) bool { return math.IsInf(e, 1) })
		return slices.Max(finite) - slices.Min(finite)
	}
	spread := span(s.Site)
	for _, table := range s.betweenRows() {
		spread += span(table...)
	}
	spread *= float64(s.Width)
	for _, bond := range s.Bonds {
		spread += float64(len(bond.Pairs)) * span(bond.Energy...)
	}
	return math.Abs(s.Beta) * spread
}

// Line is the run of neighbouring sites that holds the middle one: the whole row, unless the row is
// a cross-section of several lines.
func (s Strip) Line() (first, sites int) {
	joined := func(left int) bool { return slices.Contains(s.Bonds[0].Pairs, [2]int{left, left + 1}) }
	first, last := s.Mid, s.Mid
	for joined(first - 1) {
		first--
	}
	for joined(last) {
		last++
	}
	return first, last - first + 1
}

// Centre is the first of so many consecutive sites around the middle one, within its line if they fit.
func (s Strip) Centre(sites int) int {
	first, room := s.Line()
	if sites > room {
		first, room = 0, s.Width
	}
	return max(first, min(s.Mid-sites/2, first+room-sites))
}

// Neighbour is a bond from the middle site to the one Back sites before it.
type Neighbour struct {
	Back   int
	Energy [][]float64
}

// Neighbours are the bonds in its own row that count towards the energy of the middle site.
func (s Strip) Neighbours() (neighbours []Neighbour) {
	for _, bond := range s.Bonds {
		for _, pair := range bond.Pairs {
			if pair[1] == s.Mid && pair[0] < s.Mid {
				neighbours = append(neighbours, Neighbour{s.Mid - pair[0], bond.Energy})
			}
		}
	}
	return neighbours
}

// Shifted is the strip with β and the field raised by so much.
func (s Strip) Shifted(beta, field float64) Strip {
	s.Beta, s.Site, s.Ising = s.Beta+beta, slices.Clone(s.Site), nil
	for symbol, value := range s.Values {
		s.Site[symbol] -= field * value
	}
	return s
}

// LogLargestEntry is the logarithm of the largest entry of the transfer matrix, for a strip that is not
// Linked, and whose only bond is a Chain. It is -Inf if no two rows may follow one another.
func (s Strip) LogLargestEntry() float64 {
	q, largest := s.Symbols(), math.Inf(-1)
	logRung := func(pair int) float64 {
		return s.LogWeight(s.Vertical[pair/q][pair%q]) + (s.LogWeight(s.Site[pair/q])+s.LogWeight(s.Site[pair%q]))/2
	}
	// moveOn takes one of the two rows a site further, and exchanges the rows.
	moveOn := func(best []float64) []float64 {
		next := slices.Repeat([]float64{math.Inf(-1)}, q*q)
		for pair, logWeight := range best {
			for symbol, energy := range s.Bonds[0].Energy[pair%q] {
				next[symbol*q+pair/q] = max(next[symbol*q+pair/q], logWeight+s.LogWeight(energy)/2)
			}
		}
		return next
	}
	for first := range q * q {
		best := slices.Repeat([]float64{math.Inf(-1)}, q*q)
		best[first] = logRung(first)
		for range s.Width - 1 {
			best = moveOn(moveOn(best))
			for pair := range best {
				best[pair] += logRung(pair)
			}
		}
		if s.Cyclic {
			largest = max(largest, moveOn(moveOn(best))[first])
		} else {
			largest = max(largest, slices.Max(best))
		}
	}
	return largest
}
