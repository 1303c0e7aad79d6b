package plane

import (
	"cmp"
	"math"
	"slices"
)

// tile is the symbols on a face, which repeat over the plane: at the origin, beside it, above it, and across.
type tile [4]int

// cell is the smallest that holds the tile, and at gives the place in the tile of each of its sublattices.
func (t tile) cell() (c cell, at []int) {
	switch sideways, upwards := t[0] != t[1] || t[2] != t[3], t[0] != t[2] || t[1] != t[3]; {
	case !sideways && !upwards:
		return cell{0, 0}, []int{0}
	case !upwards:
		return cell{1, 0}, []int{0, 1}
	case !sideways:
		return cell{0, 1}, []int{0, 2}
	case t[0] == t[3] && t[1] == t[2]:
		return cell{1, 1}, []int{0, 1}
	}
	return cell{1, 2}, []int{0, 1, 2, 3}
}

func (l *lattice) logWeight(t tile) float64 {
	h, v := l.roots[horizontal], l.roots[vertical]
	return math.Log(h[t[0]][t[1]]) + math.Log(h[t[2]][t[3]]) + math.Log(v[t[0]][t[2]]) + math.Log(v[t[1]][t[3]])
}

// boundary is the environment of a site that has, on each sublattice, one of the listed symbols.
func (l *lattice) boundary(c cell, symbols func(p int) []int) *environment {
	var states []blocks
	for p := range c.sublattices() {
		sizes := make([]int, l.symbols)
		for _, symbol := range symbols(p) {
			sizes[symbol] = 1
		}
		states = append(states, newBlocks(sizes))
	}
	e := newEnvironment(l, c, states)
	for i := range e.data {
		e.data[i] = 1
	}
	for _, d := range directions {
		for p, edge := range e.edges[d] {
			e.faced(edge, d, p)
		}
	}
	return e
}

// mostAlternating bounds the starts that alternate. Those with the greatest weight are taken.
const mostAlternating = 8

// starts are boundaries that between them lead to every phase: a free one, one of each symbol, and the best
// that alternate. Of those that a symmetry or a shift turns into one another, there is one.
func (l *lattice) starts(s symmetry) []*environment {
	q := l.symbols
	var uniform, alternating []tile
	seen := make([]bool, q*q*q*q)
	for word := range seen {
		t := tile{word % q, word / q % q, word / q / q % q, word / q / q / q}
		c, _ := t.cell()
		if seen[word] || c[horizontal] != 0 && !l.alternates[horizontal] || c[vertical] != 0 && !l.alternates[vertical] || math.IsInf(l.logWeight(t), -1) {
			continue
		}
		for shift := range 4 {
			s.orbit(t[shift]+q*(t[1^shift]+q*(t[2^shift]+q*t[3^shift])), len(seen), seen)
		}
		if c == (cell{}) {
			uniform = append(uniform, t)
		} else if l.locallyBest(t) {
			alternating = append(alternating, t)
		}
	}
	slices.SortStableFunc(alternating, func(a, b tile) int {
		_, first := a.cell()
		_, second := b.cell()
		return cmp.Or(cmp.Compare(l.logWeight(b), l.logWeight(a)), len(first)-len(second))
	})
	var starts []*environment
	for _, t := range append(uniform, alternating[:min(len(alternating), mostAlternating)]...) {
		c, at := t.cell()
		starts = append(starts, l.boundary(c, func(p int) []int { return t[at[p]:][:1] }))
	}
	for _, family := range l.families() {
		starts = append(starts, l.boundary(cell{}, func(int) []int { return family }))
	}
	return starts
}

// families parts the symbols into those that can reach one another both along a row and along a column.
// A free boundary with several families would hold on to all of them, and never settle.
func (l *lattice) families() (families [][]int) {
	var first [2][]int // by direction and symbol: the least symbol that it can reach
	for _, d := range directions {
		first[d] = make([]int, l.symbols)
		for a := range first[d] {
			first[d][a] = a
		}
		for i := range l.symbols * l.symbols * l.symbols {
			if a, b := i/l.symbols%l.symbols, i%l.symbols; l.roots[d][a][b] > 0 {
				first[d][a] = min(first[d][a], first[d][b])
			}
		}
	}
	for a := range l.symbols {
		i := slices.IndexFunc(families, func(f []int) bool {
			return first[horizontal][f[0]] == first[horizontal][a] && first[vertical][f[0]] == first[vertical][a]
		})
		if i < 0 {
			i, families = len(families), append(families, nil)
		}
		families[i] = append(families[i], a)
	}
	return families
}

// locallyBest reports whether a tile is worth a start. One with two sublattices always is, since entropy
// may hold it up. A larger one must gain nothing by any change of one site.
func (l *lattice) locallyBest(t tile) bool {
	if c, _ := t.cell(); c.sublattices() <= 2 {
		return true
	}
	for change := range len(t) * l.symbols {
		other := t
		if other[change%len(t)] = change / len(t); l.logWeight(other) > l.logWeight(t) {
			return false
		}
	}
	return true
}
