//go:build cuda

package cuda

import (
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// pass is the sites from low up to high, which one launch applies in one trip through memory.
type pass struct{ low, high int }

// planPasses covers the sites from low up to high. The lowest pass fills its tiles with sites. The
// others keep part of a tile for contiguous entries, and share the remaining sites evenly.
func planPasses(low, high int) []pass {
	var passes []pass
	if low < min(high, kernels.TileBits) {
		passes = append(passes, pass{0, kernels.TileBits})
		low = kernels.TileBits
	}
	const most = kernels.TileBits - kernels.MinContiguous
	for left := (high - low + most - 1) / most; low < high; left-- {
		next := low + (high-low)/left
		passes = append(passes, pass{low, next})
		low = next
	}
	return passes
}

// product is a layer whose tables are on the device.
type product struct {
	passes               []pass
	width                int
	length               int64 // half of 2^width if folded
	mixes, before, after cu.DevicePtr
	gain                 float64
	flip                 bool
}

func (s *space) Apply(dst, src backends.Vector, layer lattice.Layer) {
	s.do("applying a layer", func() { s.applyLayer(address(dst), address(src), layer) })
}

func (s *space) applyLayer(dst, src cu.DevicePtr, layer lattice.Layer) {
	s.multiply(dst, src, product{
		passes: planPasses(0, s.Width), width: s.Width, length: s.length,
		mixes: s.mixTable(0, layer.Sites), before: s.diagonalTables(layer.Before), after: s.diagonalTables(layer.After),
		gain: layer.Gain, flip: layer.Flip,
	})
}

// multiply queues the passes. The first takes the diagonal before and the last the one after. Each
// flips its own sites, which keeps a flip inside the tiles.
func (s *space) multiply(dst, src cu.DevicePtr, p product) {
	for i, sites := range p.passes {
		before, after, gain, flip := null, null, 1.0, int64(0)
		if i == 0 {
			before = p.before
		}
		if i == len(p.passes)-1 {
			after, gain = p.after, p.gain
		}
		if p.flip {
			flip = 1<<min(sites.high, p.width) - 1<<sites.low
		}
		contiguous := kernels.TileBits - (sites.high - sites.low)
		s.launch(s.kernels.mix, max(1, p.length>>kernels.TileBits),
			dst, src, p.width, p.length, contiguous, sites.low, p.mixes, before, after, levelBits(p.width), gain, flip)
		src = dst
	}
}
