package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// With sublattices, a vector is a matrix with an axis for each half of the row. A line is its values on
// all words of one half, with the other half fixed at the least word of an orbit. The stored entries are
// all lines of the first half, permuted, and also all lines of the second.
//
// So a product is a pass for each half. A pass takes as many lines as share a cell, scatters them into
// the order of their words, mixes them there, and gathers them back. The stored tiles have the orbits of
// the first half side by side, so the lines of that half are transposed on the way.

// halving is the way such vectors are stored.
type halving struct {
	backends.Layout
	symmetries, halfSites int
	line                  array
	// In the memory at hand, tiles along the second half are pitch tiles apart, and so many come before its start.
	pitch, skipped int
	// So many spaces hold a part of each vector. This one sums the slabs of the tiles of the first half in a range.
	parts              int
	slabFirst, slabEnd int
}

func newHalving(r backends.Request, numberBytes int, shape kernels.Shape) *halving {
	h := &halving{Layout: r.EveryRow(), symmetries: len(r.Sublattices.Group()), halfSites: r.Sites / 2}
	h.Sublattices, h.Tile, h.line = r.Sublattices, kernels.CellBytes/numberBytes, newArray(r.Symbols, h.halfSites, 1, shape)
	h.pitch, h.parts, h.slabEnd = h.Tiles(0), 1, h.Tiles(0)
	return h
}

// runLength is the numbers that one line of the first half has in a tile, and tileLength all of them.
func (h *halving) runLength() int  { return h.symmetries * h.Tile }
func (h *halving) tileLength() int { return h.Tile * h.runLength() }

// tileStart takes the tile's number along the first half, and along the second.
func (h *halving) tileStart(first, second int) int {
	return (second*h.pitch + first - h.skipped) * h.tileLength()
}

// runStart is where a tile along the first half has the line of an orbit of the second.
func (h *halving) runStart(tile, orbit int) int {
	return h.tileStart(tile, orbit/h.Tile) + orbit%h.Tile*h.runLength()
}

// benchCells is a worker's room: lines with a spare cell, two tiles, and the two tables of a diagonal.
func (h *halving) benchCells() int {
	low := power(h.Symbols, h.lowSites())
	return h.line.cells + 1 + 2*h.runLength() + low + power(h.Symbols, h.halfSites)/low
}

// benchBytes allows for a huge page, since the permutations would crowd the TLB.
func (h *halving) benchBytes(threads int) int {
	return hostmem.Generous(threads * h.benchCells() * kernels.CellBytes)
}

// tableBytes bounds the orbits with their maps, three operators, and the benches.
func (h *halving) tableBytes(threads int) int64 {
	orbits, words := int64(h.Tiles(0)+h.Tiles(1))*int64(h.Tile), power(int64(h.Symbols), h.halfSites)
	maps := 8*words + 16*orbits*int64(h.symmetries) + 12*int64(h.symmetries*h.symmetries)
	return maps + 3*8*orbits*int64(h.halfSites*h.Symbols+2) + hostmem.Resident(h.benchBytes(threads))
}

// halves is the tables and room of an open space with sublattices.
type halves[T kernels.Float] struct {
	*halving
	// maps take the cells of a pass, in the order in which it meets them, to those of the lines.
	maps [2]kernels.CellMap
	// shares has, by half and orbit, the root of the part that each repeat of a word stands for. A pass
	// weighs by it both ways, which makes the product symmetric on all stored entries.
	shares  [2][]T
	ones    []T
	benches []bench[T]
}

// bench is a worker's room.
type bench[T kernels.Float] struct {
	lines, tile, transposed, low, high []T
}

func newHalves[T kernels.Float](h *halving, threads int) (*halves[T], *hostmem.Region, error) {
	region, err := hostmem.Map(h.benchBytes(threads))
	if err != nil {
		return nil, nil, err
	}
	made, room, low := &halves[T]{halving: h}, hostmem.Numbers[T](region), power(h.Symbols, h.lowSites())
	take := func(cells int) (taken []T) {
		taken, room = room[:cells*h.Tile], room[cells*h.Tile:]
		return taken
	}
	high := power(h.Symbols, h.halfSites) / low
	for range threads {
		made.benches = append(made.benches, bench[T]{take(h.line.cells + 1), take(h.runLength()), take(h.runLength()), take(low), take(high)})
	}
	made.ones = slices.Repeat([]T{1}, max(low, high)*h.Tile)
	for half := range made.maps {
		made.shares[half] = make([]T, h.Tiles(half)*h.Tile)
		for orbit, repeats := range h.Sublattices.Orbits(half).Repeats {
			made.shares[half][orbit] = T(1 / math.Sqrt(float64(repeats)))
		}
		made.maps[half] = h.newMap(half, h.line.place, h.line.cells)
	}
	return made, region, nil
}

// newMap sends each word to its place, where its repeats add up, and what only fills a tile to a spare cell.
func (h *halving) newMap(half int, place func(word int) int, spare int) kernels.CellMap {
	orbits, quotients := h.Sublattices.Orbits(half), h.Sublattices.Quotients()
	places, seen := make([]int32, h.Tiles(half)*h.runLength()), make([]bool, len(orbits.Places))
	for i := range places {
		orbit, symmetry := i/h.runLength()*h.Tile+i%h.Tile, i/h.Tile%h.symmetries
		if half == 1 { // the symmetry is undone on the first half, and so on the second too
			orbit, symmetry = i/h.symmetries, int(quotients[i%h.symmetries*h.symmetries])
		}
		if places[i] = int32(spare); orbit >= len(orbits.Repeats) {
			continue
		}
		word := orbits.Images[orbit*h.symmetries+symmetry]
		if places[i] = int32(place(int(word))); seen[word] {
			places[i] = ^places[i]
		}
		seen[word] = true
	}
	return kernels.NewCellMap(places)
}

// fillHalves sets the entries to the value times their scale.
func (s *space[T]) fillHalves(x []T, value float64) {
	h := s.halves
	rowLength := h.Tiles(0) * h.tileLength()
	s.each(len(x)/h.tileLength(), maxTasks, func(worker, _, tile int) {
		first, row := tile%h.Tiles(0), tile/h.Tiles(0)
		for line, share := range h.shares[1][(s.origin/rowLength+row)*h.Tile:][:h.Tile] {
			run := x[h.tileStart(first, row)+line*h.runLength():][:h.runLength()]
			s.sets[worker].Multiply(run[:h.Tile], h.ones, h.shares[0][first*h.Tile:], T(value*math.Sqrt(float64(h.symmetries)))*share)
			repeat(run, h.Tile)
		}
	})
}

// repeat fills x with copies of its first so many numbers.
func repeat[T kernels.Float](x []T, filled int) {
	for ; filled < len(x); filled *= 2 {
		copy(x[filled:], x[:filled])
	}
}
