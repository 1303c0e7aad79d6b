package gpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// With sublattices, a product is a pass for each half of the row. A pass unpacks a batch of lines into the order
// of their words, where the kernels of whole vectors mix them, and packs them back. lines.h has the layout.

// cachedEntries is a batch of lines or a chunk of a pair table that can stay in a GPU's second cache, and still
// fills the device.
const cachedEntries = 1 << 20

// lineLists is what the kernels of lines.h need to know of the orbits.
type lineLists struct {
	halves    [2]halfLists
	quotients Buffer
	parts     scratch // of the window of the latest pair table
}

type halfLists struct {
	wordRows, orbitRows, shares   Buffer
	starts, slots, images, places Buffer
}

func halfWords(rows backends.Layout) int64 { return power(rows.Symbols, rows.Sites/2) }

// batchTiles is how many tiles of lines a pass unpacks at a time, at most.
func batchTiles(rows backends.Layout) int {
	return min(max(rows.Tiles(0), rows.Tiles(1)), int(max(1, cachedEntries/(halfWords(rows)*int64(rows.Tile)))))
}

func unpackedEntries(rows backends.Layout) int64 {
	return int64(batchTiles(rows)*rows.Tile) * halfWords(rows)
}

// lineListBytes bounds each buffer of the lineLists.
func lineListBytes(rows backends.Layout, window backends.Window) []int64 {
	words, symmetries := halfWords(rows), int64(len(rows.Sublattices.Group()))
	orbits := int64(max(rows.Tiles(0), rows.Tiles(1)) * rows.Tile)
	half := []int64{8 * words, 8 * orbits, 8 * orbits, 4 * (words + 1), 4 * orbits * symmetries, 4 * orbits * symmetries, 4 * words}
	return slices.Concat(half, half, []int64{4 * symmetries * symmetries, 8 * (2*words + 1 + power(rows.Symbols, window.High()-window.Low()))})
}

func (s *space) uploadLines() {
	s.lines = &lineLists{halves: [2]halfLists{s.uploadHalf(0), s.uploadHalf(1)}, quotients: keep(s.session, s.rows.Sublattices.Quotients())}
}

// uploadHalf fills the last tile with orbits whose share is 0.
func (s *space) uploadHalf(half int) halfLists {
	sub := s.rows.Sublattices
	orbits, symmetries, padded := sub.Orbits(half), len(sub.Group()), s.rows.Tiles(half)*s.rows.Tile
	var units []uint64
	for _, site := range sub.Sites(half) {
		units = append(units, 1<<(site*symbolBits(s.rows.Symbols)))
	}
	wordRows, orbitRows, shares := digitSums(units, s.rows.Symbols), make([]uint64, padded), make([]float64, padded)
	for orbit, repeats := range orbits.Repeats {
		orbitRows[orbit], shares[orbit] = wordRows[orbits.Images[orbit*symmetries]], 1/math.Sqrt(float64(repeats))
	}
	slot := func(place int) uint32 { return uint32(place/symmetries<<kernels.SymmetryBits | place%symmetries) }
	starts, places := make([]uint32, len(wordRows)+1), make([]uint32, len(wordRows))
	for word, place := range orbits.Places {
		starts[word+1], places[word] = starts[word]+uint32(orbits.Repeats[int(place)/symmetries]), slot(int(place))
	}
	images, slots, next := make([]int32, padded*symmetries), make([]uint32, len(orbits.Images)), slices.Clone(starts)
	for place, word := range orbits.Images {
		if symmetry := place % symmetries; half == 1 { // an entry's symmetry is undone on the first half, and so on the second too
			word = orbits.Images[place-symmetry+int(sub.Quotients()[symmetry*symmetries])]
		}
		images[place], slots[next[word]] = word, slot(place)
		next[word]++
	}
	return halfLists{
		wordRows: keep(s.session, wordRows), orbitRows: keep(s.session, orbitRows), shares: keep(s.session, s.reals(shares)),
		starts: keep(s.session, starts), slots: keep(s.session, slots), images: keep(s.session, images), places: keep(s.session, places),
	}
}

// shapeArguments is the SHAPE of lines.h.
func (s *space) shapeArguments() []any {
	return []any{len(s.rows.Sublattices.Group()), s.rows.Tiles(0)}
}

// batch is some tiles of the lines that run along one half.
type batch struct {
	*space
	half, firstTile, tiles int
}

func (s *space) eachBatch(half int, work func(batch)) {
	for first, all := 0, s.rows.Tiles(1-half); first < all && s.err == nil; first += batchTiles(s.rows) {
		work(batch{s, half, first, min(batchTiles(s.rows), all-first)})
	}
}

func (b batch) entries() int64 { return int64(b.tiles*b.rows.Tile) * halfWords(b.rows) }

// arguments is the SHAPE and the HALF of lines.h.
func (b batch) arguments() []any {
	own, other := b.lines.halves[b.half], b.lines.halves[1-b.half]
	return []any{b.shapeArguments(), b.half, int(halfWords(b.rows)), b.firstTile, b.tiles, own.wordRows, other.orbitRows, own.shares}
}

func (b batch) unpack(unpacked, x Buffer, diagonal []any) {
	own := b.lines.halves[b.half]
	b.launch("unpack", shareBlocks(b.entries()), unpacked, x, b.arguments(), own.starts, own.slots, diagonal)
}

func (b batch) pack(x, unpacked Buffer, diagonal []any) {
	own, other := b.lines.halves[b.half], b.lines.halves[1-b.half]
	b.launch("pack", shareBlocks(b.entries()), x, unpacked, b.arguments(), own.images, b.rows.Tiles(b.half), other.shares, diagonal)
}

// linePasses applies the first diagonal as it unpacks the first half, and the second as it packs the second.
func (s *space) linePasses(st stage) []pass {
	var mixing []pass
	if lanes := int64(s.rows.Tile); st.sites != nil { // all sites have the same matrix
		mixing = s.sitePasses(st.sites[:s.rows.Sites/2], lanes, lanes*halfWords(s.rows))
	}
	over := func(half int, before, after func(gain float64) []any) pass {
		return pass{queue: func(t trip) {
			unpacked := s.reserve(&s.u, unpackedEntries(s.rows)*s.precision.Bytes())
			s.eachBatch(half, func(b batch) {
				b.unpack(unpacked, t.src, before(1))
				queueAll(mixing, trip{dst: unpacked, src: unpacked, length: b.entries(), gain: 1})
				b.pack(t.dst, unpacked, after(t.gain))
			})
		}}
	}
	none := s.diagonal(nil)
	if st.sites == nil {
		return []pass{over(0, s.diagonal(st.before), none)}
	}
	return []pass{over(0, s.diagonal(st.before), none), over(1, none, s.diagonal(st.after))}
}

// fillLines sets the entries to the value times their scale.
func (s *space) fillLines(x Buffer, value float64) {
	none, root := s.diagonal(nil), math.Sqrt(float64(len(s.rows.Sublattices.Group())))
	s.eachBatch(0, func(b batch) { b.pack(x, null, none(value*root)) })
}
