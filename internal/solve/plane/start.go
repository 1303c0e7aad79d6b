package plane

import (
	"cmp"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// tile is a symbol for each sublattice of a cell, which repeat over the plane.
type tile struct {
	cell
	symbols []int
}

// labelAt is -1 if the symbol may not follow the one to its left.
func (l *lattice) labelAt(t tile, p int) int {
	return l.labelOf[t.symbols[t.moved(p, horizontal, -1)]][t.symbols[p]]
}

// logWeight is per site.
func (l *lattice) logWeight(t tile) (sum float64) {
	for p := range t.symbols {
		below := t.next(p, vertical)
		a, b, c, d := l.labelAt(t, p), l.labelAt(t, t.next(p, horizontal)), l.labelAt(t, below), l.labelAt(t, t.next(below, horizontal))
		if min(a, b, c, d) < 0 {
			return math.Inf(-1)
		}
		sum += math.Log(l.faceWeight(a, b, c, d))
	}
	const grain = 0x1p-30 // so that rounding does not tell equal weights apart
	return math.Round(sum/float64(len(t.symbols))/grain) * grain
}

// boundary is the environment of a site that has, on each sublattice, one of the listed labels.
func (l *lattice) boundary(c cell, labels func(p int) []int) *environment {
	var states []blocks
	for p := range c.sublattices() {
		sizes := make([]int, l.labels)
		for _, label := range labels(p) {
			sizes[label] = 1
		}
		states = append(states, newBlocks(sizes))
	}
	e := newEnvironment(l, c, slices.Repeat(states, l.quadrants()))
	for i := range e.data {
		e.data[i] = 1
	}
	for _, d := range directions {
		for i, edge := range e.edges[d] {
			p := i % len(states)
			weigh(edge, edge, states[p], states[c.next(p, d)], byTable(l.roots[d]))
		}
	}
	return e
}

func (l *lattice) fixedBoundary(t tile) *environment {
	return l.boundary(t.cell, func(p int) []int { return []int{l.labelAt(t, p)} })
}

// Limits on the starts that have a period. Those with the greatest weight are taken.
const (
	mostPeriodic    = 8
	mostSublattices = 8
	mostTiles       = 1 << 16 // of one cell
)

// cells lists those that an order may have, the smallest first.
func (l *lattice) cells() (cells []cell) {
	for sites := 1; sites <= mostSublattices && model.Power(l.symbols, sites) <= mostTiles; sites++ {
		cells = append(cells, cellsOf(sites)...)
	}
	return slices.DeleteFunc(cells, func(c cell) bool {
		return slices.ContainsFunc(directions[:], func(d direction) bool { return c.period(d) > 1 && !l.alternates[d] || c.period(d) > 2 && l.mirrored })
	})
}

// tiles lists those that are allowed and need the whole cell. Of those that a symmetry or a shift turns into one
// another, there is one.
func (l *lattice) tiles(c cell, s symmetry) (tiles []tile) {
	seen := make([]bool, model.Power(l.symbols, c.sublattices()))
	for word := range seen {
		if seen[word] {
			continue
		}
		t, repeats := tile{c, digits(word, c.sublattices(), l.symbols)}, false
		for shift := range t.symbols {
			shifted := 0
			for p := range slices.Backward(t.symbols) {
				shifted = shifted*l.symbols + t.symbols[c.moved(c.moved(p, horizontal, shift%c.width), vertical, shift/c.width)]
			}
			repeats = repeats || shift > 0 && shifted == word
			s.orbit(shifted, len(seen), seen)
		}
		if !repeats && !math.IsInf(l.logWeight(t), -1) {
			tiles = append(tiles, t)
		}
	}
	return tiles
}

// digits has the lowest first.
func digits(word, count, base int) []int {
	found := make([]int, count)
	for i := range found {
		found[i], word = word%base, word/base
	}
	return found
}

// bestTiles has every uniform one, and then the best that have a period. A large one must beat all smaller ones.
func (l *lattice) bestTiles(s symmetry) []tile {
	const small = 4
	type weighed struct {
		tile
		logWeight float64
	}
	var best []tile
	var periodic []weighed
	record := slices.Repeat([]float64{math.Inf(-1)}, mostSublattices+1) // by the number of sites
	for _, c := range l.cells() {
		sites := c.sublattices()
		for _, t := range l.tiles(c, s) {
			logWeight := l.logWeight(t)
			if record[sites] = max(record[sites], logWeight); c == uniform {
				best = append(best, t)
			} else if sites <= small || logWeight > slices.Max(record[:sites]) {
				periodic = append(periodic, weighed{t, logWeight})
			}
		}
	}
	slices.SortStableFunc(periodic, func(a, b weighed) int { return cmp.Compare(b.logWeight, a.logWeight) })
	for i, most := 0, len(best)+mostPeriodic; i < len(periodic) && len(best) < most; i++ {
		if l.locallyBest(periodic[i].tile) {
			best = append(best, periodic[i].tile)
		}
	}
	return best
}

// starts are boundaries that between them lead to every phase: the tiles, and a free one.
func (l *lattice) starts(tiles []tile) (starts []*environment) {
	for _, t := range tiles {
		starts = append(starts, l.fixedBoundary(t))
	}
	for _, family := range l.families() {
		starts = append(starts, l.boundary(uniform, func(int) []int { return family }))
	}
	return starts
}

// families parts the labels into those that can reach one another both along a row and along a column.
// A free boundary with several families would hold on to all of them, and never settle.
func (l *lattice) families() (families [][]int) {
	var first [2][]int // by direction and label: the least label that it can reach
	for _, d := range directions {
		first[d] = make([]int, l.labels)
		for a := range first[d] {
			first[d][a] = a
		}
		for i := range l.labels * l.labels * l.labels {
			if a, b := i/l.labels%l.labels, i%l.labels; l.roots[d][a][b]+l.roots[d][b][a] > 0 {
				first[d][a] = min(first[d][a], first[d][b])
			}
		}
	}
	for a := range l.labels {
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
	if t.sublattices() <= 2 {
		return true
	}
	own := l.logWeight(t)
	for change := range len(t.symbols) * l.symbols {
		other := tile{t.cell, slices.Clone(t.symbols)}
		if other.symbols[change%len(t.symbols)] = change / len(t.symbols); l.logWeight(other) > own {
			return false
		}
	}
	return true
}
