package lattice

import (
	"math"
	"slices"
)

// Strip is any model on an infinitely long strip: energies of single sites, of pairs within a row,
// and of a site with the one above it. An energy of +Inf forbids.
//
// A row is an index in base Symbols, with site 0 as the lowest digit.
type Strip struct {
	Width int
	Mid   int // the site at which observables are taken
	Beta  float64
	// Values is what the magnetization averages, and what a field couples to.
	Values, Site []float64
	Vertical     [][]float64 // symmetric
	// Bonds lie within a row. A strip of more than two symbols has just one, made by Chain.
	Bonds  []Bond
	Cyclic bool
	// Ising is set when the strip is that model, which has closed forms and a faster diagonal.
	Ising *Ising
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

// LogRung is the log weight of two symbols above one another, with half of each one's own.
func (s Strip) LogRung(a, b int) float64 {
	return s.LogWeight(s.Vertical[a][b]) + (s.LogWeight(s.Site[a])+s.LogWeight(s.Site[b]))/2
}

// FlipSymmetric reports whether there are two symbols, and exchanging them changes no weight.
func (s Strip) FlipSymmetric() bool {
	if s.Symbols() != 2 {
		return false
	}
	symmetric := func(e [][]float64) bool { return e[0][0] == e[1][1] && e[0][1] == e[1][0] }
	return s.LogWeight(s.Site[0]) == s.LogWeight(s.Site[1]) && (s.Site[0] == s.Site[1] || s.Beta*s.Site[0] == 0) && symmetric(s.Vertical) &&
		!slices.ContainsFunc(s.Bonds, func(b Bond) bool { return !symmetric(b.Energy) })
}

// Constrained reports whether some rows are forbidden by their neighbouring symbols.
func (s Strip) Constrained() bool {
	return slices.Contains(slices.Concat(s.Bonds[0].Energy...), math.Inf(1))
}

// Forbids reports whether any symbol or pair is forbidden.
func (s Strip) Forbids() bool {
	return s.Constrained() || slices.Contains(slices.Concat(s.Site, slices.Concat(s.Vertical...)), math.Inf(1))
}

// LargestEnergy is the size of the largest finite energy.
func (s Strip) LargestEnergy() (largest float64) {
	energies := slices.Concat(s.Site, slices.Concat(s.Vertical...))
	for _, bond := range s.Bonds {
		energies = append(energies, slices.Concat(bond.Energy...)...)
	}
	for _, energy := range energies {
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
	spread := float64(s.Width) * (span(s.Site) + span(s.Vertical...))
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
	if s.Ising != nil {
		ising := *s.Ising
		ising.Beta, ising.Mu = ising.Beta+beta, ising.Mu+field
		return ising.Strip()
	}
	s.Beta, s.Site = s.Beta+beta, slices.Clone(s.Site)
	for symbol, value := range s.Values {
		s.Site[symbol] -= field * value
	}
	return s
}

// LogHalfBonds is half the log weight of neighbours in a row, by the left symbol and then the right.
// A row shares its energy between two steps.
func (s Strip) LogHalfBonds() (table [][]float64) {
	for _, energies := range s.Bonds[0].Energy {
		row := make([]float64, len(energies))
		for right, energy := range energies {
			row[right] = s.LogWeight(energy) / 2
		}
		table = append(table, row)
	}
	return table
}

// LogDiagonalShares is how much of each symbol's log weight to move from the rungs into the diagonal.
// Where the bonds within a row favour other symbols than the rungs do, a winning row would else
// underflow in the one factor before the other could raise it. The strip's only bond is a Chain.
func (s Strip) LogDiagonalShares() []float64 {
	// excess bounds the logarithm of the product of both factors' largest entries, for each site.
	half, shares := s.LogHalfBonds(), make([]float64, s.Symbols())
	largestRung := func(a int) float64 {
		largest := math.Inf(-1)
		for b := range shares {
			largest = max(largest, s.LogRung(a, b)-shares[a]-shares[b])
		}
		return largest
	}
	excess := func() float64 {
		rung, bond := math.Inf(-1), math.Inf(-1)
		for a := range shares {
			rung = max(rung, largestRung(a))
			for b := range shares {
				bond = max(bond, 2*half[a][b]+shares[a]+shares[b])
			}
		}
		return rung + bond
	}
	// Each round halves the distance to rungs whose every symbol has a largest entry of 1.
	unbalanced := excess()
	for range 30 {
		moved := slices.Clone(shares)
		for a := range shares {
			if largest := largestRung(a); !math.IsInf(largest, -1) {
				moved[a] += largest / 2
			}
		}
		shares = moved
	}
	if excess() > unbalanced {
		clear(shares)
	}
	return shares
}

// LogLargestEntry is the logarithm of the largest entry of the transfer matrix, for a strip whose
// only bond is a Chain. It is -Inf if no two rows may follow one another.
func (s Strip) LogLargestEntry() float64 {
	q, largest := s.Symbols(), math.Inf(-1)
	half := s.LogHalfBonds()
	// moveOn takes one of the two rows a site further, and exchanges the rows.
	moveOn := func(best []float64) []float64 {
		next := slices.Repeat([]float64{math.Inf(-1)}, q*q)
		for pair, logWeight := range best {
			for symbol, bond := range half[pair%q] {
				next[symbol*q+pair/q] = max(next[symbol*q+pair/q], logWeight+bond)
			}
		}
		return next
	}
	for first := range q * q {
		best := slices.Repeat([]float64{math.Inf(-1)}, q*q)
		best[first] = s.LogRung(first/q, first%q)
		for range s.Width - 1 {
			best = moveOn(moveOn(best))
			for pair := range best {
				best[pair] += s.LogRung(pair/q, pair%q)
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
