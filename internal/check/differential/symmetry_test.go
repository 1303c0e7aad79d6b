package differential_test

import (
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// orbits groups the allowed rows that the exact symmetries of the strip map to one another. With
// keepTotals, only symmetries that would survive a field count.
func (s *strip) orbits(keepTotals bool) [][]int {
	var symmetries [][]int
	for _, relabel := range s.relabellings() {
		for _, move := range s.moves() {
			if images := s.images(move, relabel, keepTotals); images != nil {
				symmetries = append(symmetries, images)
			}
		}
	}
	orbits := connected(len(s.rows), func(u int) (next []int) {
		for _, images := range symmetries {
			next = append(next, images[u])
		}
		return next
	})
	return slices.DeleteFunc(orbits, func(orbit []int) bool { return s.energies[orbit[0]] == nil })
}

func same(x, y number) bool { return x == y || x != nil && y != nil && x.Cmp(y) == 0 }

// images is where each row goes, or nil if that changes the weight of one.
func (s *strip) images(move func(site int) int, relabel []int, keepTotals bool) (images []int) {
	image := func(row []int) (v int) {
		for site := s.sites - 1; site >= 0; site-- {
			v = v*s.q + relabel[row[move(site)]]
		}
		return v
	}
	for u, row := range s.rows {
		v := image(row)
		if s.stacked() {
			v += image(s.previous(u)) * power(s.q, s.sites)
		}
		if !same(s.energies[u], s.energies[v]) || keepTotals && !same(s.totals[u], s.totals[v]) {
			return nil
		}
		images = append(images, v)
	}
	for u, steps := range s.steps {
		for v, energy := range steps {
			if !same(energy, s.steps[images[u]][images[v]]) {
				return nil
			}
		}
	}
	return images
}

// moves generate the rotations and reflections of a row.
func (s *strip) moves() []func(int) int {
	moves := []func(int) int{
		func(i int) int { return i },
		func(i int) int { return i - i%s.line + (i+1)%s.line },
		func(i int) int { return i - i%s.line + s.line - 1 - i%s.line },
	}
	if s.line < s.sites {
		moves = append(moves, func(i int) int { return (i + s.line) % s.sites }, func(i int) int { return s.sites - 1 - i })
	}
	if s.line*s.line == s.sites {
		moves = append(moves, func(i int) int { return i%s.line*s.line + i/s.line })
	}
	return moves
}

// relabellings are permutations of the symbols that keep the vertical energies. A large alphabet
// tries only swaps, rotations and reflections: a symmetry that is missed makes a tie ambiguous, and
// no answer wrong.
func (s *strip) relabellings() (candidates [][]int) {
	if s.q <= 5 {
		candidates = combin.Permutations(s.q, s.q)
	} else {
		for a := range s.q {
			rotation := sequence(s.q, func(i int) int { return (a + i) % s.q })
			candidates = append(candidates, rotation, sequence(s.q, func(i int) int { return rotation[s.q-1-i] }))
			for b := range a {
				swap := sequence(s.q, func(i int) int { return i })
				swap[a], swap[b] = b, a
				candidates = append(candidates, swap)
			}
		}
	}
	return slices.DeleteFunc(candidates, func(to []int) bool {
		moved := square(s.q, func(a, b int) float64 { return s.vertical[to[a]][to[b]] })
		return !slices.EqualFunc(moved, s.vertical, slices.Equal)
	})
}

func sequence[T any](n int, item func(i int) T) []T {
	items := make([]T, n)
	for i := range items {
		items[i] = item(i)
	}
	return items
}

// connected lists the components of a graph on n nodes.
func connected(n int, neighbours func(int) []int) (components [][]int) {
	seen := make([]bool, n)
	for first := range n {
		if seen[first] {
			continue
		}
		seen[first] = true
		component := []int{first}
		for i := 0; i < len(component); i++ {
			for _, next := range neighbours(component[i]) {
				if !seen[next] {
					seen[next], component = true, append(component, next)
				}
			}
		}
		components = append(components, component)
	}
	return components
}
