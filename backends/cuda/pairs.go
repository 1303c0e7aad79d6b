//go:build cuda

package cuda

import (
	"math/bits"
	"slices"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
)

// pairsPlan cuts a vector into chunks that each span the window. A chunk is copied twice, to take
// the sites of the current row in one copy and those of the previous row in the other.
type pairsPlan struct {
	backends.Window
	chunkBits  int
	contiguous int // bits of a chunk below the window; they are the lowest of the vector
	laneBits   int // a pattern has 2^laneBits partial sums
}

func planPairs(rows backends.Layout, window backends.Window) pairsPlan {
	const (
		cachedBits = 20 // both copies can stay in a GPU's L2 cache
		shareBits  = 3  // a chunk is at most an eighth of the vector, unless the window is wider
		threadBits = 16 // partial sums that keep the device busy
	)
	sites := window.Before + window.After
	chunkBits := max(sites, min(cachedBits, bits.TrailingZeros64(uint64(rows.Length()))-shareBits))
	return pairsPlan{
		Window: window, chunkBits: chunkBits,
		contiguous: min(window.Low(), chunkBits-sites),
		laneBits:   min(chunkBits-sites, max(0, threadBits-sites-1)),
	}
}

func (p pairsPlan) partials() int64 { return int64(p.Patterns(2)) << p.laneBits }

func (c compiled) Pairs(x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	middle := slices.IndexFunc(c.stages, func(s stage) bool { return s.layer != nil })
	first, second, splitGain := c.stages[middle].layer.Split(window)
	contraction := c.stages[middle].layer.Contraction(window)

	compiled{c.space, slices.Concat(c.stages[:middle], []stage{{layer: &first}})}.Apply(x, x, 1)
	table = make([]float64, window.Patterns(2))
	c.do("summing the pair table", func() { c.contract(table, address(x), contraction) })
	c.peak = max(c.peak, c.held+8*int64(len(table)))
	contraction.Finish(table, c.rows.FlipReduced)

	rest := compiled{c.space, slices.Concat([]stage{{layer: &second}}, c.stages[middle+1:])}
	return table, func(gain float64) { rest.Apply(x, x, gain*splitGain) }
}

// contract fills the table with the sums of the contraction.
func (s *space) contract(table []float64, x cu.DevicePtr, c butterfly.Contraction) {
	plan := planPairs(s.rows, c.Window)
	rows, entries := backends.Layout{Sites: plan.chunkBits, Symbols: 2}, int64(1)<<plan.chunkBits
	u, v := s.reserve(&s.u, entries*s.precision.Bytes()), s.reserve(&s.v, entries*s.precision.Bytes())
	partials := s.reserve(&s.partials, 8*plan.partials())
	var flip int64
	if c.Flip && !s.rows.FlipReduced {
		flip = s.length - 1
	}
	for chunk := int64(0); chunk < s.length/entries && s.err == nil; chunk++ {
		s.launch("gather", streamBlocks(entries), u, v, x, plan.chunkBits, plan.contiguous, c.Low(), chunk, flip)
		s.multiply(u, u, rows, plan.contiguous, butterfly.Layer{Sites: c.CurrentSites}, 1)
		s.multiply(v, v, rows, plan.contiguous+c.Before+1, butterfly.Layer{Sites: c.PreviousSites}, 1)
		s.launch("contract", threadBlocks(plan.partials()),
			partials, plan.laneBits, u, v, plan.chunkBits, plan.contiguous, c.Before, c.After, chunk)
	}
	s.total(table, partials, 1<<plan.laneBits)
}
