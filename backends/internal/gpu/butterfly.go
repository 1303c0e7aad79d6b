package gpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	host "github.com/merw-bench/merw/kernels"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// asLayer returns nil unless the matrices are of two symbols, with ones in the places that butterflies need.
func asLayer(sites []matrix, symbols int) *butterfly.Layer {
	if symbols != 2 {
		return nil
	}
	return butterfly.NewLayer(sites)
}

// layerMatrices is the reverse of asLayer.
func layerMatrices(sites []host.SiteMatrix, flip bool) []matrix {
	matrices := make([]matrix, len(sites))
	for i, m := range sites {
		if flip {
			matrices[i] = matrix{{m.ToUp, 1}, {1, m.ToDown}}
		} else if m != (host.SiteMatrix{}) {
			matrices[i] = matrix{{1, m.ToUp}, {m.ToDown, 1}}
		}
	}
	return matrices
}

// wholeLayer returns nil unless butterflies serve a stage on whole vectors. It takes from the stage each diagonal
// that joins only neighbours. A row must exceed a tile, so that there is a pass for either diagonal.
func (s *space) wholeLayer(st *stage) *butterfly.Layer {
	layer := asLayer(st.sites, s.rows.Symbols)
	if layer == nil || len(st.sites) <= kernels.TileBits {
		return nil
	}
	take := func(run *backends.Operator) *butterfly.Chain {
		chain := butterfly.NewChain(*run, s.rows.Sites)
		if chain != nil {
			*run = nil
		}
		return chain
	}
	layer.Before, layer.After = take(&st.before), take(&st.after)
	return layer
}

// span is the bits of an index from low up to high, which one pass mixes.
type span struct{ low, high int }

// planSpans covers the bits from low up to high. The lowest span has a tile to itself. The others keep
// part of a tile for contiguous entries, and share the remaining bits evenly.
func planSpans(low, high int) (spans []span) {
	if end := min(high, kernels.TileBits); low < end {
		spans, low = append(spans, span{low, end}), end
	}
	const most = kernels.TileBits - kernels.MinContiguous
	for left := (high - low + most - 1) / most; low < high; left-- {
		next := low + (high-low)/left
		spans, low = append(spans, span{low, next}), next
	}
	return spans
}

// butterflyPasses serves a layer whose sites start at a bit of the index, on a multiple of a tile. Each pass flips
// its own sites, which keeps a flip inside the tiles. Only a pass above the lowest tile takes a gain.
func (s *space) butterflyPasses(layer butterfly.Layer, low int, flipReduced bool) (passes []pass) {
	spans := planSpans(low, low+len(layer.Sites))
	for i, bits := range spans {
		sites, isLow := layer.Sites[bits.low-low:bits.high-low], bits.low < kernels.TileBits
		firstBit, flips, blockBits := kernels.TileBits-len(sites), 0, 0
		var chain *butterfly.Chain
		if isLow {
			firstBit, chain = bits.low, layer.Before
		} else if i == len(spans)-1 {
			chain = layer.After
		}
		if layer.Flip && !flipReduced {
			flips = (1<<len(sites) - 1) << firstBit
		}
		if chain != nil {
			blockBits = len(chain.Sites) - kernels.TileBits
		}
		tables := s.realTable(func() []float64 {
			matrices := make([]float64, 2*kernels.TileBits)
			for j, m := range sites {
				matrices[2*(firstBit+j)], matrices[2*(firstBit+j)+1] = m.ToDown, m.ToUp
			}
			return append(matrices, chainLevels(chain, bits.low, firstBit)...)
		})
		arguments := func(t trip) []any { return []any{t.dst, t.src, s.place(tables), firstBit, flips, blockBits} }
		if isLow {
			passes = append(passes, pass{updates: true, queue: func(t trip) { s.mixLow(t, arguments(t)) }})
		} else {
			passes = append(passes, pass{dots: true, queue: func(t trip) { s.mixHigh(t, append(arguments(t), bits.low, t.length, t.gain)) }})
		}
	}
	return passes
}

func (s *space) mixLow(t trip, arguments []any) {
	blocks := t.length >> kernels.TileBits
	if t.step == nil {
		s.launch("mixLow", blocks, arguments)
		return
	}
	s.launch("stepLow", blocks, arguments, sumArguments(t.step.Sum), buffer(t.step.Tally), sumArguments(t.step.TallySum), s.partials.buffer)
}

func (s *space) mixHigh(t trip, arguments []any) {
	if blocks := t.length >> kernels.TileBits; t.step != nil && t.step.WantDot {
		s.launch("stepHigh", blocks, arguments, buffer(t.step.Src), s.partials.buffer, blocks)
	} else {
		s.launch("mixHigh", blocks, arguments)
	}
}

// chainLevels lays out a chain as weighByChain reads it. A tile has the sites from low up at its bits from firstBit
// up, and the lowest sites below them. That is one arc of the ring, so the chain is turned to start there.
func chainLevels(chain *butterfly.Chain, low, firstBit int) (numbers []float64) {
	if chain == nil {
		return nil
	}
	turned := butterfly.Chain{
		Constant: chain.Constant,
		Sites:    slices.Concat(chain.Sites[low:], chain.Sites[:low]), Bonds: slices.Concat(chain.Bonds[low:], chain.Bonds[:low]),
	}
	cuts, middle := []int{kernels.TileBits}, []float64{1, 1, 1, 1}
	if middleBits := (len(chain.Sites) - kernels.TileBits) / 2; middleBits > 0 {
		cuts = append(cuts, kernels.TileBits+middleBits)
	}
	levels := turned.Factor(len(chain.Sites), cuts...)
	for _, class := range levels[0] {
		for entry := range class {
			numbers = append(numbers, class[(entry>>firstBit|entry<<(kernels.TileBits-firstBit))%len(class)])
		}
	}
	if len(cuts) > 1 {
		middle = slices.Concat(levels[1][:]...)
	}
	return slices.Concat(numbers, middle, levels[len(cuts)][0])
}
