package gpu

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// A pair table is summed a chunk at a time. A chunk is copied twice. The copy u has the previous row, and
// takes the sites below the middle one to the current row. The copy v has the current row, and takes those above
// the middle one back to the previous row.

// chunkShape has so many columns below the window, and a depth of so many words above it.
type chunkShape struct {
	backends.Window
	symbols               int
	columns, words, depth int64
}

func (c chunkShape) entries() int64  { return c.columns * c.words * c.depth }
func (c chunkShape) patterns() int64 { return c.words * int64(c.symbols) }

// busyThreads keep a device busy.
const busyThreads = 1 << 16

// partials is how many threads share a pattern.
func (c chunkShape) partials() int64 {
	return max(1, min(c.columns*c.depth/kernels.Batch, busyThreads/c.patterns()))
}

// wholeChunk is at most an eighth of a long vector, unless the window is wider.
func wholeChunk(rows backends.Layout, window backends.Window) chunkShape {
	q := int64(rows.Symbols)
	c := chunkShape{Window: window, symbols: rows.Symbols, columns: 1, words: power(rows.Symbols, window.High()-window.Low()), depth: 1}
	most := min(rows.Length(), max(min(rows.Length()/8, cachedEntries), 1<<kernels.TileBits))
	for c.entries()*q <= most {
		if c.columns < power(rows.Symbols, window.Low()) {
			c.columns *= q
		} else {
			c.depth *= q
		}
	}
	return c
}

// reserveChunk returns room for both copies.
func (s *space) reserveChunk(c chunkShape) (u, v Buffer) {
	return s.reserve(&s.u, c.entries()*s.precision.Bytes()), s.reserve(&s.v, c.entries()*s.precision.Bytes())
}

// chunkMixer returns what applies matrices to a copy, on the sites that have `inner` entries below them.
func (s *space) chunkMixer(c chunkShape, sites []matrix, inner int64) func(Buffer) {
	passes := s.sitePasses(sites, inner, c.entries())
	return func(x Buffer) { queueAll(passes, trip{dst: x, src: x, length: c.entries(), gain: 1}) }
}

// contract adds a chunk to the partial sums of each pattern. The first chunk starts them.
func (s *space) contract(c chunkShape, u, v Buffer, first bool) {
	s.contractInto(0, c.symbols, c, u, v, first)
}

// contractInto adds to the sums from that one on. With one symbol there is a sum for each word of the window.
func (s *space) contractInto(sum int64, symbols int, c chunkShape, u, v Buffer, first bool) {
	s.launch("contract", shareBlocks(c.words*int64(symbols)*c.partials()), s.partials.buffer, sum*c.partials(), first, int(c.partials()),
		u, v, int(c.columns*c.depth), int(c.columns), c.words, power(c.symbols, c.Before), symbols)
}

// finishTable weighs the sums by the matrix of the middle site, and scales them to a total of 1.
func finishTable(sums []float64, window backends.Window, middle matrix) {
	q := len(middle)
	below := int(power(q, window.Before))
	for pattern := range sums {
		sums[pattern] *= middle[pattern/below/q%q][pattern/below%q]
	}
	floats.Scale(1/floats.SumCompensated(sums), sums)
}

func (c *compiled) Pairs(x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	switch {
	case c.lines != nil:
		return c.linePairs(x, spares, window)
	case c.rows.Symbols == 2:
		return c.pairsInPlace(x, window)
	}
	// The spare takes the sites outside the window to the current row.
	sites, previous := c.first.sites, spares[0]
	outside, inside := make([]matrix, len(sites)), make([]matrix, len(sites))
	copy(outside, sites)
	copy(inside[window.Low():window.High()], sites[window.Low():])
	clear(outside[window.Low():window.High()])
	c.apply(c.stagePasses(stage{before: c.first.before}), x, x, 1)
	c.apply(c.stagePasses(stage{sites: outside}), previous, x, 1)
	var above []matrix
	for _, m := range sites[window.Mid+1 : window.High()] {
		above = append(above, transposed(m))
	}
	table = c.sumChunks(window, buffer(previous), buffer(x), false, sites[window.Low():window.Mid], above)
	finishTable(table, window, sites[window.Mid])
	return table, func(gain float64) {
		c.apply(c.stagePasses(stage{sites: inside, after: c.first.after}), x, previous, gain)
	}
}

// pairsInPlace takes both copies from one vector, which has gone halfway on the sites outside the window.
func (c *compiled) pairsInPlace(x eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	layer := asLayer(c.first.sites, 2)
	first, second, splitGain := layer.Split(window)
	sums := layer.Contraction(window)
	c.apply(c.stagePasses(stage{before: c.first.before, sites: layerMatrices(first.Sites, false)}), x, x, 1)
	table = c.sumChunks(window, buffer(x), buffer(x), sums.Flip && !c.rows.FlipReduced,
		layerMatrices(sums.CurrentSites, false), layerMatrices(sums.PreviousSites, false))
	sums.Finish(table, c.rows.FlipReduced)
	return table, func(gain float64) {
		c.apply(c.stagePasses(stage{sites: layerMatrices(second.Sites, second.Flip), after: c.first.after}), x, x, gain*splitGain)
	}
}

// sumChunks goes over two whole vectors, and over the current one backwards if it is flipped.
func (s *space) sumChunks(window backends.Window, previous, current Buffer, flipped bool, below, above []matrix) []float64 {
	c, inner := wholeChunk(s.rows, window), power(s.rows.Symbols, window.Low())
	mixU, mixV := s.chunkMixer(c, below, c.columns), s.chunkMixer(c, above, c.columns*power(c.symbols, c.Before+1))
	gather := func(dst, src Buffer, start int64, step int) {
		s.launch("gather", shareBlocks(c.entries()), dst, c.entries(), c.columns, src, start, inner, step)
	}
	return s.reduce("summing the pair table", c.patterns(), c.partials(), func() {
		u, v := s.reserveChunk(c)
		for chunk, across := int64(0), inner/c.columns; chunk < s.length/c.entries() && s.err == nil; chunk++ {
			start := chunk/across*c.depth*c.words*inner + chunk%across*c.columns
			if gather(u, previous, start, 1); flipped {
				gather(v, current, s.length-1-start, -1)
			} else {
				gather(v, current, start, 1)
			}
			mixU(u)
			mixV(v)
			s.contract(c, u, v, chunk == 0)
		}
	})
}
