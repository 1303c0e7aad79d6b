package cpu

import (
	"slices"

	"github.com/merw-bench/merw/kernels"
)

// array is cells with an axis for each of a few sites. Their word picks a run of so many cells.
//
// The sites come in levels. Those of the lowest levels lie in a block that fits L1. The rows of a higher
// level are an odd number of cells apart, so that they do not compete for the same cache sets.
type array struct {
	symbols int
	levels  []level
	// A block has blockLevels levels and so many words. The whole array spans so many cells, with its gaps.
	blockLevels, blockWords, cells int
}

// level is a few sites, whose words number rows that start pitch cells apart.
type level struct{ first, sites, rows, pitch int }

const (
	blockCells = 256
	// denseRows bounds a level that is mixed a site at a time, on strips that stay in L1.
	denseRows = 32
)

// sitesWithin is the most sites that have at most so many words.
func sitesWithin(symbols, words int) (sites int) {
	for ; words >= symbols; words /= symbols {
		sites++
	}
	return sites
}

func newArray(symbols, sites, run int, shape kernels.Shape) array {
	a, levelSites, blockSites := array{symbols: symbols, cells: run}, shape.MaxRowBits, 0
	if symbols > 2 {
		levelSites = sitesWithin(symbols, denseRows)
	}
	if run == 1 {
		blockSites = min(sites, sitesWithin(symbols, blockCells))
	}
	inBlock, first := evenParts(blockSites, levelSites), 0
	a.blockLevels, a.blockWords = len(inBlock), power(symbols, blockSites)
	for i, count := range slices.Concat(inBlock, evenParts(sites-blockSites, levelSites)) {
		if i >= a.blockLevels {
			a.cells |= 1
		}
		l := level{first, count, power(symbols, count), a.cells}
		a.levels, a.cells, first = append(a.levels, l), l.rows*l.pitch, first+count
	}
	return a
}

func (a *array) words() int {
	words := 1
	for _, l := range a.levels {
		words *= l.rows
	}
	return words
}

// place is the first cell of a word.
func (a *array) place(word int) (cell int) {
	for _, l := range a.levels {
		cell, word = cell+word%l.rows*l.pitch, word/l.rows
	}
	return cell
}

// mixer applies a matrix on each site of an array.
type mixer[T kernels.Float] struct {
	*array
	butterflies [][]T // by level, if there are two symbols and every matrix has ones on its diagonal
	dense       [][]T // else by site
}

// newMixer takes the matrices by site, symbol before and symbol after. A nil one leaves its site alone.
func newMixer[T kernels.Float](a *array, set kernels.Set[T], matrices [][][]float64) mixer[T] {
	m := mixer[T]{array: a, butterflies: make([][]T, len(a.levels)), dense: make([][]T, len(matrices))}
	sites, plain := make([]kernels.SiteMatrix, len(matrices)), a.symbols == 2
	for site, w := range matrices {
		if w != nil {
			m.dense[site], sites[site] = scaled[T](nil, 1, slices.Concat(w...)), kernels.SiteMatrix{ToDown: w[1][0], ToUp: w[0][1]}
			plain = plain && w[0][0] == 1 && w[1][1] == 1
		}
	}
	for i, l := range a.levels {
		if plain && slices.ContainsFunc(m.dense[l.first:][:l.sites], func(w []T) bool { return w != nil }) {
			m.butterflies[i] = set.PackRows(nil, sites[l.first:][:l.sites])
		}
	}
	return m
}

// blockHooks see each block, with its first word, before and after all the mixing that touches it.
// There is at most one of them.
type blockHooks[T kernels.Float] struct{ before, after func(block []T, word int) }

// mix goes depth first, so that each level finds its rows in the smallest cache that holds them.
func (m *mixer[T]) mix(set kernels.Set[T], x []T, hooks blockHooks[T]) {
	m.mixBelow(set, x, len(m.levels), 0, &hooks)
}

// mixAll mixes so many arrays. Where threads outnumber them, they share the rows of the top level, and its columns.
// The hooks may be nil, and else are all of the kind that after names.
func (m *mixer[T]) mixAll(s *space[T], count int, array func(i int) []T, after bool, hooks func(worker, i int) blockHooks[T]) {
	const pieceCells = 128
	if hooks == nil {
		hooks = func(int, int) blockHooks[T] { return blockHooks[T]{} }
	}
	top, cell := len(m.levels)-1, kernels.CellLength[T]()
	if s.threads <= count || top < m.blockLevels {
		s.each(count, maxTasks, func(worker, _, i int) { m.mix(s.sets[worker], array(i), hooks(worker, i)) })
		return
	}
	l := m.levels[top]
	mixTop := func() {
		pieces := (l.pitch + pieceCells - 1) / pieceCells
		s.each(count*pieces, maxTasks, func(worker, _, unit int) {
			first := unit % pieces * pieceCells
			m.mixLevel(s.sets[worker], array(unit / pieces)[first*cell:], top, min(pieceCells, l.pitch-first))
		})
	}
	if after {
		mixTop()
	}
	s.each(count*l.rows, maxTasks, func(worker, _, unit int) {
		i, row := unit/l.rows, unit%l.rows
		own := hooks(worker, i)
		m.mixBelow(s.sets[worker], array(i)[row*l.pitch*cell:], top, row, &own)
	})
	if !after {
		mixTop()
	}
}

func (m *mixer[T]) mixBelow(set kernels.Set[T], x []T, levels, number int, hooks *blockHooks[T]) {
	cell := kernels.CellLength[T]()
	if levels == m.blockLevels {
		if hooks.before != nil {
			hooks.before(x[:m.blockWords*cell], number*m.blockWords)
		}
		for i := range levels {
			m.mixInBlock(set, x, i)
		}
		if hooks.after != nil {
			hooks.after(x[:m.blockWords*cell], number*m.blockWords)
		}
		return
	}
	l := m.levels[levels-1]
	if hooks.after != nil {
		m.mixLevel(set, x, levels-1, l.pitch)
	}
	for row := range l.rows {
		m.mixBelow(set, x[row*l.pitch*cell:], levels-1, number*l.rows+row, hooks)
	}
	if hooks.after == nil {
		m.mixLevel(set, x, levels-1, l.pitch)
	}
}

func (m *mixer[T]) mixInBlock(set kernels.Set[T], x []T, index int) {
	l, cell := m.levels[index], kernels.CellLength[T]()
	if sites := m.butterflies[index]; sites != nil {
		grid := kernels.Grid{Bits: l.sites, Len: l.pitch * cell, Stride: l.pitch * cell, Repeat: m.blockWords / (l.rows * l.pitch)}
		set.Rows(x, sites, grid, kernels.Ahead[T]{From: &x[0]})
		return
	}
	for i, pitch := 0, l.pitch; i < l.sites; i, pitch = i+1, pitch*m.symbols {
		if matrix := m.dense[l.first+i]; matrix != nil {
			set.Mix(x, matrix, kernels.Stack{Rows: m.symbols, Len: pitch * cell, Stride: pitch * cell, Repeat: m.blockWords / (m.symbols * pitch)})
		}
	}
}

// mixLevel takes so many cells of each row.
func (m *mixer[T]) mixLevel(set kernels.Set[T], x []T, index, columns int) {
	l, cell := m.levels[index], kernels.CellLength[T]()
	if sites := m.butterflies[index]; sites != nil {
		set.Rows(x, sites, kernels.Grid{Bits: l.sites, Len: columns * cell, Stride: l.pitch * cell, Repeat: 1}, kernels.Ahead[T]{From: &x[0]})
		return
	}
	strip := 3 * blockCells / 2 / l.rows
	for column := 0; column < columns; column += strip {
		for i, below := 0, 1; i < l.sites; i, below = i+1, below*m.symbols {
			stack := kernels.Stack{Rows: m.symbols, Len: min(strip, columns-column) * cell, Stride: below * l.pitch * cell, Repeat: l.rows / (below * m.symbols)}
			for row := 0; row < below && m.dense[l.first+i] != nil; row++ {
				set.Mix(x[(row*l.pitch+column)*cell:], m.dense[l.first+i], stack)
			}
		}
	}
}
