//go:build cuda

package cuda

import (
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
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

// multiply queues the passes of a layer whose matrices start at site low. The first takes the chain
// before and the last the one after. Each flips its own sites, which keeps a flip inside the tiles.
func (s *space) multiply(dst, src cu.DevicePtr, rows backends.Layout, low int, layer butterfly.Layer, gain float64) {
	passes, matrices, length := planPasses(low, low+len(layer.Sites)), s.matrixTable(low, layer.Sites), rows.Length()
	for i, sites := range passes {
		before, after, factor, flip := null, null, 1.0, int64(0)
		if i == 0 {
			before = s.chainTables(layer.Before)
		}
		if i == len(passes)-1 {
			after, factor = s.chainTables(layer.After), gain
		}
		if layer.Flip && !rows.FlipReduced {
			flip = 1<<min(sites.high, rows.Sites) - 1<<sites.low
		}
		contiguous := kernels.TileBits - (sites.high - sites.low)
		s.launch("mix", max(1, length>>kernels.TileBits),
			dst, src, rows.Sites, length, contiguous, sites.low, matrices, before, after, levelBits(rows.Sites), factor, flip)
		src = dst
	}
}
