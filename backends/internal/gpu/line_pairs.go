package gpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/siteroot"
	"github.com/merw-bench/merw/eigen"
)

// No rotation keeps a window in place, so a pair table of sublattices goes over all rows. A chunk has the hidden
// sites, which are those of the first half outside the window, then the window, and then some outside sites of
// the second half. The others, its top sites, number the chunks.
//
// The fast way is that of package siteroot. The slow way subtracts nothing: it sums all chunks into each copy
// of the previous row, so the larger they are, the quicker it is.

type lineChunkShape struct {
	chunkShape
	hidden, deep, top []int // the sites
}

// lineChunk is the deepest with at most so many entries, or else has no depth.
func lineChunk(rows backends.Layout, window backends.Window, most int64) lineChunkShape {
	outside := func(half int) []int {
		return slices.DeleteFunc(slices.Clone(rows.Sublattices.Sites(half)), func(site int) bool { return site >= window.Low() && site < window.High() })
	}
	q, c := rows.Symbols, lineChunkShape{hidden: outside(0), top: outside(1)}
	c.chunkShape = chunkShape{Window: window, symbols: q, columns: power(q, len(c.hidden)), words: power(q, window.High()-window.Low()), depth: 1}
	for len(c.top) > 0 && c.entries()*int64(q) <= most {
		c.deep, c.top, c.depth = append(c.deep, c.top[0]), c.top[1:], c.depth*int64(q)
	}
	return c
}

// rowGatherer returns what copies the sum of some chunks of x, with a table of weights or else just one.
func (s *space) rowGatherer(c lineChunkShape, x Buffer) func(dst Buffer, first, count int64, weights []any) {
	var window []int
	for site := c.Low(); site < c.High(); site++ {
		window = append(window, site)
	}
	var parts [][2]uint32
	for _, sites := range [][]int{c.hidden, window, c.deep, c.top} {
		var units [2][]uint32
		for half := range units {
			for _, site := range sites {
				unit := uint32(0)
				if digit := slices.Index(s.rows.Sublattices.Sites(half), site); digit >= 0 {
					unit = uint32(power(c.symbols, digit))
				}
				units[half] = append(units[half], unit)
			}
		}
		second := digitSums(units[1], c.symbols)
		for word, first := range digitSums(units[0], c.symbols) {
			parts = append(parts, [2]uint32{first, second[word]})
		}
	}
	listed, halves := s.reserve(&s.lines.parts, 8*int64(len(parts))), s.lines.halves
	copyIn(s.session, listed, 0, parts)
	return func(dst Buffer, first, count int64, weights []any) {
		if weights == nil {
			weights = []any{null, 0}
		}
		const mostReads = 1 << 27 // in one launch, since a GPU with a display ends any that takes seconds
		for entry, step := int64(0), max(mostReads/count, busyThreads); entry < c.entries(); entry += step {
			entries := min(step, c.entries()-entry)
			s.launch("gatherRows", shareBlocks(entries), dst, entry, entries, x, s.shapeArguments(),
				listed, int(c.columns), int(c.words), int(c.depth), int(first), int(count), weights,
				halves[0].places, halves[1].places, s.lines.quotients, halves[0].shares, halves[1].shares)
		}
	}
}

func (c *compiled) linePairs(x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	site := slices.Clone(c.first.sites[0])
	// Exchanging two symbols changes no vector here, and may give the matrix a root.
	flipped := c.rows.UsesFlip() && site[0][0] < site[0][1]
	if flipped {
		slices.Reverse(site)
	}
	everywhere := func(m matrix) []matrix { return slices.Repeat([]matrix{m}, c.rows.Sites) }
	rest, restGain := c.first, 1.0
	switch root := siteroot.New(site); {
	case c.declined:
		c.apply(c.stagePasses(stage{before: c.first.before}), x, x, 1)
		table, rest.before = c.sumWithoutRoot(buffer(x), spares, window, site), nil
	case root != nil:
		c.apply(c.stagePasses(stage{before: c.first.before, sites: everywhere(root.Matrix)}), x, x, 1)
		table = c.sumByRoot(buffer(x), window, root)
		rest, restGain = stage{sites: everywhere(root.Matrix), after: c.first.after}, math.Pow(root.Scale, float64(c.rows.Sites))
	}
	finish = func(gain float64) { c.apply(c.stagePasses(rest), x, x, gain*restGain) }
	if table == nil {
		c.declined = true
		return nil, finish
	}
	finishTable(table, window, site)
	for current := range slices.Chunk(table, int(power(c.rows.Symbols, window.Before+1))) {
		if flipped {
			slices.Reverse(current)
		}
	}
	return table, finish
}

// sumByRoot returns nil if it has lost digits.
func (s *space) sumByRoot(x Buffer, window backends.Window, root *siteroot.Root) []float64 {
	c, matrices := lineChunk(s.rows, window, cachedEntries), root.Undoing(window)
	mixU, mixV := s.chunkMixer(c.chunkShape, matrices[0], c.columns), s.chunkMixer(c.chunkShape, matrices[1], c.columns)
	sums := s.reduce("summing the pair table", c.patterns()+3*c.words, c.partials(), func() {
		u, v := s.reserveChunk(c.chunkShape)
		gather := s.rowGatherer(c, x)
		for top := int64(0); top < power(c.symbols, len(c.top)) && s.err == nil; top++ {
			addSquares := func(copied Buffer, list int64) {
				s.contractInto(c.patterns()+list*c.words, 1, c.chunkShape, copied, copied, top == 0)
			}
			gather(u, top, 1, nil)
			s.launch("scale", streamBlocks(c.entries()), v, u, c.entries(), 1.0)
			addSquares(u, 0)
			mixU(u)
			addSquares(u, 1)
			mixV(v)
			addSquares(v, 2)
			s.contract(c.chunkShape, u, v, top == 0)
		}
	})
	table, norms := sums[:c.patterns():c.patterns()], sums[c.patterns():]
	for i, square := range norms {
		norms[i] = math.Sqrt(square)
	}
	if s.err == nil && !siteroot.Trusted(table, root.Doubts(window, slices.Collect(slices.Chunk(norms, int(c.words)))), int(s.precision.Bytes())) {
		return nil
	}
	return table
}

// sumWithoutRoot takes D·x. Its copies lie in two spare vectors, if those are larger than its own room.
func (s *space) sumWithoutRoot(x Buffer, spares []eigen.Vector, window backends.Window, site matrix) []float64 {
	const mostEntries = 1 << 30 // contract counts them in 32 bits
	c, inSpares := lineChunk(s.rows, window, cachedEntries), false
	if larger := lineChunk(s.rows, window, min(s.length, mostEntries)); len(spares) >= 2 && larger.depth > c.depth {
		c, inSpares = larger, true
	}
	each := func(sites []int) []matrix { return slices.Repeat([]matrix{site}, len(sites)) }
	mixU := s.chunkMixer(c.chunkShape, slices.Concat(each(c.hidden), siteroot.WindowMatrices(window, site, nil, nil), each(c.deep)), 1)
	mixV := s.chunkMixer(c.chunkShape, siteroot.WindowMatrices(window, nil, nil, transposed(site)), c.columns)
	return s.reduce("summing the pair table", c.patterns(), c.partials(), func() {
		u, v := s.reserveChunk(lineChunk(s.rows, window, cachedEntries).chunkShape)
		if inSpares {
			u, v = buffer(spares[0]), buffer(spares[1])
		}
		gather, tops := s.rowGatherer(c, x), power(c.symbols, len(c.top))
		for top := int64(0); top < tops && s.err == nil; top++ {
			gather(u, 0, tops, s.place(s.realTable(func() []float64 { return weightsTo(top, site, len(c.top)) })))
			gather(v, top, 1, nil)
			mixU(u)
			mixV(v)
			s.contract(c.chunkShape, u, v, top == 0)
		}
	})
}

// weightsTo lists the weight of going to one word of so many sites, from each.
func weightsTo(word int64, site matrix, sites int) []float64 {
	weights, q := []float64{1}, int64(len(site))
	for ; sites > 0; sites, word = sites-1, word/q {
		var longer []float64
		for _, from := range site {
			for _, weight := range weights {
				longer = append(longer, weight*from[word%q])
			}
		}
		weights = longer
	}
	return weights
}
