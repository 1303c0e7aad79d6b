package gpu

import (
	"math/bits"
	"slices"

	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// leastColumns keeps the access of a pass over higher sites coalesced.
const leastColumns = 8

// sitePasses mixes sites that have `inner` entries below them, in place and without a gain. It serves any multiple of the length.
func (s *space) sitePasses(sites []matrix, inner, length int64) []pass {
	if layer := asLayer(sites, s.rows.Symbols); layer != nil && length >= 1<<kernels.TileBits {
		return s.butterflyPasses(*layer, bits.TrailingZeros64(uint64(inner)), false)
	}
	return s.alphabetPasses(sites, inner)
}

// alphabetPasses takes as many sites in each as a block holds. It has none for the identity.
func (s *space) alphabetPasses(sites []matrix, inner int64) (passes []pass) {
	q := s.rows.Symbols
	for len(sites) > 0 {
		count := 1
		if sites[0] != nil {
			for count < len(sites) && sites[count] != nil && power(q, count+1)*min(inner, leastColumns) <= kernels.Slab {
				count++
			}
			passes = append(passes, s.alphabetPass(sites[:count], inner))
		}
		sites, inner = sites[count:], inner*power(q, count)
	}
	return passes
}

func (s *space) alphabetPass(sites []matrix, inner int64) pass {
	q := s.rows.Symbols
	tables := s.realTable(func() (weights []float64) {
		for _, m := range sites {
			weights = append(weights, slices.Concat(transposed(m)...)...)
		}
		return weights
	})
	words := power(q, len(sites))
	lines, columns := words, kernels.Slab/words/leastColumns*leastColumns
	if inner*words <= kernels.Slab {
		lines, columns = kernels.Slab/(inner*words)*words, inner
	}
	return pass{queue: func(t trip) {
		lines := min(lines, t.length/inner)
		s.launch("mixSites", ceilDiv(t.length/inner, lines)*ceilDiv(inner, columns),
			t.dst, t.src, t.length, inner, int(lines), int(columns), s.place(tables), q, len(sites), t.gain)
	}}
}

// mirroredPasses mixes the last site of a flip-reduced vector.
func (s *space) mirroredPasses(m matrix) []pass {
	if m == nil {
		return nil
	}
	return []pass{{queue: func(t trip) {
		s.launch("mixMirrored", shareBlocks(t.length/2), t.dst, t.src, t.length, m[0][0], m[1][0], t.gain)
	}}}
}

func transposed(m matrix) matrix {
	result := make(matrix, len(m))
	for _, weights := range m {
		for to, weight := range weights {
			result[to] = append(result[to], weight)
		}
	}
	return result
}
