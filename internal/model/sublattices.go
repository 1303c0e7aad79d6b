package model

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// Sublattices cuts a cylinder into its two chessboard colours, and finds in its energies a group of
// symmetries that keeps them apart. A symbol may turn only into one that mayBecome allows. The error
// says why there is no such group.
func (s Strip) Sublattices(mayBecome func(a, b int) bool) (*backends.Sublattices, error) {
	_, line := s.Line()
	lines := s.Width / line
	if s.Linked() {
		return nil, errors.New("it takes rows that meet only in symmetric vertical bonds")
	}
	if !s.Cyclic || line%2 == 1 || lines%2 == 1 && lines > 1 {
		return nil, errors.New("it takes a cylinder whose sides are even")
	}
	var first []int
	for site := range s.Width {
		if s.colour(site) != s.colour(s.Mid) { // so a window has fewer sites in the second half
			first = append(first, site)
		}
	}
	move := func(to func(x, y int) (int, int)) (sites []int) {
		for site := range s.Width {
			x, y := to(site%line, site/line)
			sites = append(sites, (y+lines)%lines*line+(x+line)%line)
		}
		return sites
	}
	moves := [][]int{move(func(x, y int) (int, int) { return x + 2, y }), move(func(x, y int) (int, int) { return -x, y })}
	if lines > 1 {
		moves = append(moves, move(func(x, y int) (int, int) { return x + 1, y + 1 }), move(func(x, y int) (int, int) { return x, -y }))
	}
	if lines == line {
		moves = append(moves, move(func(x, y int) (int, int) { return y, x }))
	}

	var generators []backends.Symmetry
	for _, sites := range moves {
		if symbols := s.relabelling(sites, 0, 0, mayBecome); symbols != nil {
			generators = append(generators, backends.Symmetry{Sites: sites, Symbols: symbols})
		}
	}
	best, err := backends.NewSublattices(first, generators)
	if err != nil {
		return nil, err
	}
	return s.withRelabellings(best, move(func(x, y int) (int, int) { return x, y }), mayBecome), nil
}

// colour is that of a site on the chessboard of a row's lines.
func (s Strip) colour(site int) int {
	_, line := s.Line()
	return (site%line + site/line) % 2
}

// withRelabellings adds those that shorten the vectors. In a large alphabet most words leave symbols
// unused, and all q! relabellings would repeat them many times over. Cyclic shifts repeat none, so they come first.
func (s Strip) withRelabellings(best *backends.Sublattices, still []int, mayBecome func(a, b int) bool) *backends.Sublattices {
	length := func(of *backends.Sublattices) float64 {
		return float64(of.OrbitCount(0)) * float64(of.OrbitCount(1)) * float64(len(of.Group()))
	}
	q, patience := s.Symbols(), 8
	for _, step := range []int{1, -1, 0} {
		for pair := 0; pair < q*q && patience > 0; pair++ {
			a, b := pair/q, pair%q
			if a >= b {
				continue
			}
			symbols := s.relabelling(still, b-a, step, func(from, to int) bool { return mayBecome(from, to) && (from != a || to == b) })
			if symbols == nil || slices.ContainsFunc(best.Relabellings(), func(known []int) bool { return slices.Equal(known, symbols) }) {
				continue
			}
			larger, err := backends.NewSublattices(best.Sites(0), append(slices.Clone(best.Generators), backends.Symmetry{Sites: still, Symbols: symbols}))
			// The flip is always worth having: it keeps out the twin of an ordered phase.
			if err == nil && (q == 2 || length(larger) < length(best)) {
				best = larger
			} else {
				patience--
			}
		}
	}
	return best
}

// RelabellingGenerators generate all relabellings of the symbols that change no energy.
func (s Strip) RelabellingGenerators() (generators [][]int) {
	still := make([]int, s.Width)
	for site := range still {
		still[site] = site
	}
	// From the last symbol down, each is moved to those that the generators so far cannot take it to.
	for a := s.Symbols() - 2; a >= 0; a-- {
		for b := a + 1; b < s.Symbols(); b++ {
			reached := []int{a}
			for i := 0; i < len(reached); i++ {
				for _, generator := range generators {
					if image := generator[reached[i]]; !slices.Contains(reached, image) {
						reached = append(reached, image)
					}
				}
			}
			if slices.Contains(reached, b) {
				continue
			}
			if symbols := s.relabelling(still, 0, 0, func(from, to int) bool { return from > a || from == a && to == b || from < a && to == from }); symbols != nil {
				generators = append(generators, symbols)
			}
		}
	}
	return generators
}

// relabelling searches for what makes a symmetry of moving the sites, or returns nil. Those of a Linked strip must stay.
// It first tries to
// turn each symbol a into shift + step·a, or for a step of 0 to leave it alone.
func (s Strip) relabelling(sites []int, shift, step int, mayBecome func(a, b int) bool) []int {
	q, bonds := s.Symbols(), map[[2]int][]float64{} // by pair of sites, in both orders, and then by their symbols
	for _, bond := range s.Bonds {
		for _, pair := range bond.Pairs {
			forwards, backwards := pair, [2]int{pair[1], pair[0]}
			if bonds[forwards] == nil {
				bonds[forwards], bonds[backwards] = make([]float64, q*q), make([]float64, q*q)
			}
			for i := range q * q {
				bonds[forwards][i] += bond.Energy[i/q][i%q]
				bonds[backwards][i] += bond.Energy[i%q][i/q]
			}
		}
	}
	var tables [][2][]float64 // each with what it must turn into
	for _, table := range s.betweenRows() {
		tables = append(tables, [2][]float64{slices.Concat(table...), slices.Concat(table...)})
	}
	for pair, energies := range bonds {
		table := [2][]float64{energies, bonds[[2]int{sites[pair[0]], sites[pair[1]]}]}
		if table[1] == nil {
			return nil
		}
		if !slices.ContainsFunc(tables, func(t [2][]float64) bool { return slices.Equal(t[0], table[0]) && slices.Equal(t[1], table[1]) }) {
			tables = append(tables, table)
		}
	}

	attempts := 10000 // a symmetry that is missed costs only speed
	var extend func(images []int) []int
	extend = func(images []int) []int {
		a := len(images)
		for i := 0; a < q && i < q && attempts > 0; i, attempts = i+1, attempts-1 {
			b := (q*q + shift + step*a + i) % q
			if step == 0 {
				b = (a + i) % q
			}
			longer := slices.Concat(images, []int{b})
			fits := !slices.Contains(images, b) && mayBecome(a, b) && (s.Site[a] == s.Site[b] || s.FlipSymmetric())
			for other := 0; fits && other <= a; other++ {
				fits = !slices.ContainsFunc(tables, func(t [2][]float64) bool {
					return t[0][a*q+other] != t[1][b*q+longer[other]] || t[0][other*q+a] != t[1][longer[other]*q+b]
				})
			}
			if fits {
				if whole := extend(longer); whole != nil {
					return whole
				}
			}
		}
		if a < q || !s.keepsShapes(images) {
			return nil
		}
		return images
	}
	return extend(nil)
}

// LogFrustration bounds the logarithm of what D loses of the number range, if the bonds within a
// sublattice are weighed apart from the rest.
func (s Strip) LogFrustration() (loss float64) {
	for _, bond := range s.Bonds {
		if raises, _ := s.attraction(bond.Energy); !raises && s.staysInSublattice(bond) {
			energies := slices.Concat(bond.Energy...)
			loss += math.Abs(s.Beta) * (slices.Max(energies) - slices.Min(energies)) * float64(len(bond.Pairs)) / 4
		}
	}
	return loss
}

func (s Strip) staysInSublattice(bond Bond) bool {
	return slices.ContainsFunc(bond.Pairs, func(pair [2]int) bool { return s.colour(pair[0]) == s.colour(pair[1]) })
}

// attraction says whether a higher value at one end of a bond never lowers the odds of one at the other
// end, and whether it never raises them.
func (s Strip) attraction(energy [][]float64) (raises, lowers bool) {
	order := s.alphabet()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.Values[a], s.Values[b]) })
	raises, lowers = true, true
	for i, a := range order[1:] {
		for k, b := range order[1:] {
			gain := s.Beta * (energy[a][order[k]] + energy[order[i]][b] - (energy[a][b] + energy[order[i]][order[k]]))
			raises, lowers = raises && gain >= 0, lowers && gain <= 0
		}
	}
	return raises, lowers
}

// SecondSector says whether theory puts an eigenvector of the second eigenvalue among the vectors that
// no move of the Sublattices changes. If so, nor do the relabellings that mayBecome allows.
//
// Where every bond attracts, or would with a sublattice or every other row counted downwards, the chain
// of rows is monotone (Fortuin, Kasteleyn and Ginibre). Its slowest mode is then a rising function, and so
// is the mean of that over all moves. In the Potts ferromagnet the same holds for the clusters, and the
// only other modes are those of one cluster that keeps its symbol.
func (s Strip) SecondSector() (mayBecome func(a, b int) bool, known bool) {
	if s.Linked() {
		return nil, false
	}
	raises, lowers := s.attraction(s.Vertical)
	monotone, potts := raises || lowers, s.favoursEqual(s.Vertical) && slices.Min(s.Site) == slices.Max(s.Site)
	allRaise, allLower := true, true
	for _, bond := range s.Bonds {
		raises, lowers := s.attraction(bond.Energy)
		if potts = potts && s.favoursEqual(bond.Energy); s.staysInSublattice(bond) {
			monotone = monotone && raises
		} else {
			allRaise, allLower = allRaise && raises, allLower && lowers
		}
	}
	if potts {
		return func(a, b int) bool { return (a == 0) == (b == 0) }, !s.Forbids()
	}
	return func(a, b int) bool { return a == b }, monotone && (allRaise || allLower) && !s.Forbids()
}

// favoursEqual reports whether the table is that of a Potts ferromagnet.
func (s Strip) favoursEqual(energy [][]float64) bool {
	for a, row := range energy {
		for b, e := range row {
			if a == b && e != energy[0][0] || a != b && e != energy[0][1] {
				return false
			}
		}
	}
	return s.LogWeight(energy[0][0]) >= s.LogWeight(energy[0][1])
}
