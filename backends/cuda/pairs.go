//go:build cuda

package cuda

import (
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// pairsPlan cuts a vector into chunks that each span the window. A chunk is copied twice, to take
// the sites of the current row in one copy and those of the previous row in the other.
type pairsPlan struct {
	lattice.Window
	chunkBits  int
	contiguous int // bits of a chunk below the window; they are the lowest of the vector
	laneBits   int // a pattern has 2^laneBits partial sums
}

func planPairs(bits int, window lattice.Window) pairsPlan {
	const (
		cachedBits = 20 // both copies can stay in a GPU's L2 cache
		shareBits  = 3  // a chunk is at most an eighth of the vector, unless the window is wider
		threadBits = 16 // partial sums that keep the device busy
	)
	sites := window.Before + window.After
	chunkBits := max(sites, min(cachedBits, bits-shareBits))
	return pairsPlan{
		Window: window, chunkBits: chunkBits,
		contiguous: min(window.Low(), chunkBits-sites),
		laneBits:   min(chunkBits-sites, max(0, threadBits-sites-1)),
	}
}

func (p pairsPlan) partials() int64 { return int64(p.Patterns()) << p.laneBits }

func (s *space) Pairs(x backends.Vector, layer lattice.Layer, window lattice.Window) ([]float64, lattice.Layer) {
	first, rest := layer.Split(window)
	contraction := layer.Contraction(window)
	table := make([]float64, window.Patterns())
	s.do("summing the pair table", func() {
		s.contract(table, address(x), first, contraction)
		s.notePeak(8 * int64(len(table)))
	})
	contraction.Finish(table, s.Folded)
	return table, rest
}

// contract applies first to x in place, then fills the table with the sums of the contraction.
func (s *space) contract(table []float64, x cu.DevicePtr, first lattice.Layer, c lattice.Contraction) {
	plan := planPairs(s.Bits(), c.Window)
	entries := int64(1) << plan.chunkBits
	u, v := s.reserve(&s.u, entries*s.Precision.Bytes()), s.reserve(&s.v, entries*s.Precision.Bytes())
	partials := s.reserve(&s.partials, 8*plan.partials())
	onChunk := func(low int, sites []lattice.Mix) product {
		return product{
			passes: planPasses(low, low+len(sites)), width: plan.chunkBits, length: entries,
			mixes: s.mixTable(low, sites), gain: 1,
		}
	}
	current := onChunk(plan.contiguous, c.CurrentSites)
	previous := onChunk(plan.contiguous+c.Before+1, c.PreviousSites)
	var flip int64
	if c.Flip {
		flip = s.length - 1
	}

	s.applyLayer(x, x, first)
	for chunk := int64(0); chunk < s.length/entries && s.err == nil; chunk++ {
		s.launch(s.kernels.gather, streamBlocks(entries), u, v, x, plan.chunkBits, plan.contiguous, c.Low(), chunk, flip)
		s.multiply(u, u, current)
		s.multiply(v, v, previous)
		s.launch(s.kernels.contract, threadBlocks(plan.partials()),
			partials, plan.laneBits, u, v, plan.chunkBits, plan.contiguous, c.Before, c.After, chunk)
	}
	s.total(table, partials, 1<<plan.laneBits)
}
