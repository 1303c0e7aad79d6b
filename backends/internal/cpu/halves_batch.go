package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// batchShape arranges the lines that a pair table takes at one time. Each lane of a cell is one word of
// the second half outside the window. A row is one word of the window, and holds an array over the hidden
// sites, which are those of the first half outside the window.
type batchShape struct {
	*halving
	window   backends.Window
	kernel   kernels.Shape
	patterns int
	// outside and seen are the sites of the second half, by side of the window.
	outside, seen []int
	hiddenSites   int
	hidden        array
	// A tile takes so many columns of cells from every row. Each task has sums of its own.
	tile                  array
	columns, tiles, tasks int
}

func newBatchShape(h *halving, window backends.Window, kernel kernels.Shape) batchShape {
	const tileCells, leastColumns = 2048, 4
	s := batchShape{halving: h, window: window, kernel: kernel, patterns: window.Patterns(h.Symbols)}
	for _, site := range h.Sublattices.Sites(1) {
		if s.sees(site) {
			s.seen = append(s.seen, site)
		} else {
			s.outside = append(s.outside, site)
		}
	}
	sites := window.High() - window.Low()
	s.hiddenSites = h.halfSites - (sites - len(s.seen))
	s.hidden = newArray(h.Symbols, s.hiddenSites, 1, kernel)
	s.columns = min(s.hidden.cells, max(leastColumns, tileCells/power(h.Symbols, sites)))
	s.tile, s.tiles = newArray(h.Symbols, sites, s.columns, kernel), (s.hidden.cells+s.columns-1)/s.columns
	s.tasks = min(s.tiles, tableTasks(s.patterns, int(min(h.Length(), math.MaxInt))))
	return s
}

func (s *batchShape) sees(site int) bool { return site >= s.window.Low() && site < s.window.High() }

// rowCells leaves a spare cell, and keeps the rows an odd number apart.
func (s *batchShape) rowCells() int { return (s.hidden.cells + 1) | 1 }

// secondWord is that of the second half, from its parts outside the window and within it.
func (s *batchShape) secondWord(outside, seen int) (word int) {
	unit := 1
	for _, site := range s.Sublattices.Sites(1) {
		part := &outside
		if s.sees(site) {
			part = &seen
		}
		word, *part, unit = word+*part%s.Symbols*unit, *part/s.Symbols, unit*s.Symbols
	}
	return word
}

// place is what a word of one half adds to the number of a cell.
func (s *batchShape) place(half, word int) int {
	row, hidden, unit := 0, 0, 1
	for _, site := range s.Sublattices.Sites(half) {
		if s.sees(site) {
			row += word % s.Symbols * power(s.Symbols, site-s.window.Low())
		} else {
			hidden, unit = hidden+word%s.Symbols*unit, unit*s.Symbols
		}
		word /= s.Symbols
	}
	return row*s.rowCells() + s.hidden.place(hidden)
}

// rowsOf is the words of the window that a pattern pairs: they differ only at the middle site.
func (s *batchShape) rowsOf(pattern int) (previous, current int) {
	below := power(s.Symbols, s.window.Before)
	previous = pattern/below/s.Symbols*below + pattern%below
	return previous, previous + (pattern/below%s.Symbols-previous/below%s.Symbols)*below
}

// roomCells holds so many copies of the rows, and two tiles for each worker that gets a task.
func (s *batchShape) roomCells(copies, threads int) int {
	return copies*s.tile.words()*s.rowCells() + 2*min(threads, s.tasks)*s.tile.cells
}

func (s *batchShape) sumsLength() int { return s.patterns + 3*s.tile.words() }

// bytes is the memory of a batch with so many copies.
func (s *batchShape) bytes(copies, threads int) int64 {
	if float64(s.tile.words())*float64(s.rowCells()) > 1<<45 {
		return 1 << 52
	}
	return hostmem.Resident(s.roomCells(copies, threads)*kernels.CellBytes) + int64(8*(s.tasks+6)*s.sumsLength()+8*s.Tiles(0)*s.runLength())
}

// pairBytes bounds either way to a pair table. It takes all vectors but one to be spare.
func (h *halving) pairBytes(r backends.Request, kernel kernels.Shape, threads int) int64 {
	const wordBytes = 64 // in the lists of the lines to go over
	window, _ := h.mirroredWindow(r.Window)
	fast, slow := newBatchShape(h, window, kernel), newBatchShape(h, r.Window, kernel)
	bytes := slow.bytes(2, threads)
	if _, fits := slow.spareSlab(r.Vectors - 1); !fits {
		bytes += hostmem.Resident(slow.ownSlab().cells * slow.slabTiles() * kernels.CellBytes)
	}
	return max(bytes, fast.bytes(1, threads)) + wordBytes*power(int64(h.Symbols), h.halfSites)
}

// line is one of the first half, for any word of the second: a run at the same offset in each tile, with
// the symmetry that makes the line of those, and a weight.
type line[T kernels.Float] struct {
	tiles            [][]T
	offset, symmetry int
	weight           T
	inSlab           bool
}

// tilesOf has the vector from each tile of the first half on.
func (h *halves[T]) tilesOf(x []T) (tiles [][]T) {
	for tile := range h.Tiles(0) {
		tiles = append(tiles, x[h.tileStart(tile, 0):])
	}
	return tiles
}

func (h *halves[T]) storedLine(tiles [][]T, word int, weight float64) line[T] {
	place := int(h.Sublattices.Orbits(1).Places[word])
	orbit := place / h.symmetries
	return line[T]{tiles: tiles, offset: h.runStart(0, orbit), symmetry: place % h.symmetries, weight: T(weight) / h.shares[1][orbit]}
}

// quotientMap has a part for each symmetry, which undoes that on the cells of a run. It adds.
func (h *halves[T]) quotientMap() kernels.CellMap {
	places := slices.Clone(h.Sublattices.Quotients())
	for i := range places {
		places[i] = ^places[i]
	}
	return kernels.NewCellMap(places)
}

// batch sums a pair table. It has the lines of the previous row, and those of the current one if they differ.
type batch[T kernels.Float] struct {
	batchShape
	space       *space[T]
	copies      [][]T
	tileRoom    []T
	mixers      [2]mixer[T] // for the window of the previous row, and of the current one
	undo, words kernels.CellMap
	pairs       [][2]int  // by pattern: where its two rows start in a tile
	rows        []int     // by word of the window: the same
	sums        []float64 // by task: the patterns, then the squares of each row as loaded, and after either mixer
}

// newBatch returns nil if the space has failed.
func (s *space[T]) newBatch(shape batchShape, matrices [2][][][]float64, copies int) (_ *batch[T], release func()) {
	room, release := borrow[T](s, shape.roomCells(copies, s.threads)*kernels.CellBytes)
	if room == nil {
		return nil, release
	}
	b := &batch[T]{batchShape: shape, space: s, undo: s.halves.quotientMap(), sums: make([]float64, shape.tasks*shape.sumsLength())}
	length := b.tile.words() * b.rowCells() * b.Tile
	b.copies, b.tileRoom = slices.Collect(slices.Chunk(room[:copies*length], length)), room[copies*length:]
	b.words = b.newMap(0, func(word int) int { return b.place(0, word) }, b.hidden.cells)
	for i := range b.mixers {
		b.mixers[i] = newMixer(&b.tile, s.sets[0], matrices[i])
	}
	for word := range b.tile.words() {
		b.rows = append(b.rows, b.tile.place(word)*b.Tile)
	}
	for pattern := range b.patterns {
		previous, current := b.rowsOf(pattern)
		b.pairs = append(b.pairs, [2]int{b.rows[previous], b.rows[current]})
	}
	return b, release
}

func (b *batch[T]) row(which, word int) []T { return b.copies[which][word*b.rowCells()*b.Tile:] }

// load fills one copy with lines, by lane and by what the window sees of the second half. Lanes past the count are 0.
func (b *batch[T]) load(which, count int, find func(lane, seen int) line[T]) {
	if b.space.others != nil {
		count, find = b.space.others.fetchLines(b, count, find)
	}
	h, seenWords, run := b.space.halves, power(b.Symbols, len(b.seen)), b.runLength()
	lines, starts := make([]line[T], seenWords*b.Tile), make([]int, seenWords)
	for i := range lines {
		if lines[i] = find(min(i%b.Tile, count-1), i/b.Tile); i%b.Tile >= count {
			lines[i].weight = 0
		}
		starts[i/b.Tile] = b.place(1, b.secondWord(0, i/b.Tile)) * b.Tile
	}
	b.space.each(seenWords*b.Tiles(0), 8*b.space.threads, func(worker, _, unit int) {
		set, bench, seen, tile := b.space.sets[worker], &h.benches[worker], unit/b.Tiles(0), unit%b.Tiles(0)
		for lane, l := range lines[seen*b.Tile:][:b.Tile] {
			if bench.low[0] = l.weight; tile+1 < b.Tiles(0) {
				set.Prefetch(l.tiles[tile+1][l.offset:][:run])
			}
			set.Gather(bench.tile[lane*run:], l.tiles[tile][l.offset:], b.undo.Part(l.symmetry*b.symmetries, b.symmetries), bench.low[:1])
		}
		h.scatterRuns(set, bench, b.copies[which][starts[seen]:], bench.tile, b.words, tile, h.shares[0])
	})
}

// contract adds the lines to the sums. The squares are taken only if both rows come from one copy.
func (b *batch[T]) contract() {
	length, words := b.tile.cells*b.Tile, b.tile.words()
	b.space.each(b.tiles, b.tasks, func(worker, task, tile int) {
		set, sums := b.space.sets[worker], b.sums[task*b.sumsLength():]
		tiles := [2][]T{b.tileRoom[2*worker*length:][:length], b.tileRoom[(2*worker+1)*length:][:length]}
		first, count := tile*b.columns*b.Tile, min(b.columns, b.hidden.cells-tile*b.columns)*b.Tile
		addSquares := func(x []T, list int) {
			for word := 0; word < words && len(b.copies) == 1; word++ {
				sums[b.patterns+list*words+word] += set.Dot(x[b.rows[word]:][:count], x[b.rows[word]:])
			}
		}
		for word, start := range b.rows {
			copy(tiles[0][start:][:count], b.row(0, word)[first:])
			copy(tiles[1][start:][:count], b.row(len(b.copies)-1, word)[first:])
		}
		addSquares(tiles[0], 0)
		for i, x := range tiles {
			b.mixers[i].mix(set, x, blockHooks[T]{})
			addSquares(x, 1+i)
		}
		for pattern, starts := range b.pairs {
			sums[pattern] += set.Dot(tiles[0][starts[0]:][:count], tiles[1][starts[1]:])
		}
	})
}

// totals adds up the tasks. The norms are of each row as loaded, and after either mixer.
func (b *batch[T]) totals() (table []float64, norms [][]float64) {
	total := make([]float64, b.sumsLength())
	b.space.addTables(total, b.sums)
	if b.space.others != nil {
		b.space.others.total(total)
	}
	for i := b.patterns; i < len(total); i++ {
		total[i] = math.Sqrt(total[i])
	}
	return total[:b.patterns], slices.Collect(slices.Chunk(total[b.patterns:], b.tile.words()))
}
