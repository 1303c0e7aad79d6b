package cpu

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// gates applies matrices on any few sites of two symbols, one after the other. Each works on tiles that
// have a row for each pattern of its sites. A row takes the same columns from its page as every other.
type gates[T kernels.Float] struct {
	*space[T]
	run backends.Operator
}

func (s *space[T]) newGates(run backends.Operator) *gates[T] { return &gates[T]{s, run} }

func (g *gates[T]) apply(dst, src []T, gain float64) {
	for i, gate := range g.run {
		if i > 0 {
			src, gain = dst, 1
		}
		g.applyGate(gate, dst, src, gain)
	}
}

func (g *gates[T]) applyGate(gate backends.Gate, dst, src []T, gain float64) {
	const tileLength = 2048 // keeps a tile and its product in L1
	patterns := []int{0}    // as rows
	for _, site := range gate.Sites {
		for _, row := range patterns {
			patterns = append(patterns, row|1<<site)
		}
	}
	sites, inPage := patterns[len(patterns)-1], g.pageLength()-1
	columns, pageSites := subsets(inPage&^sites), sites>>g.pageBits
	length := max(1, min(len(columns), tileLength/len(patterns)))
	tilesPerPage, weights := len(columns)/length, make([]T, len(gate.Matrix))
	for i, entry := range gate.Matrix {
		weights[i] = T(gain * math.Exp(entry.LogWeight))
	}

	tiles := g.pages() >> bits.OnesCount(uint(pageSites)) * tilesPerPage
	g.each(tiles, taskCount(tiles), func(worker, _, tile int) {
		first, columns := skipSites(tile/tilesPerPage, pageSites), columns[tile%tilesPerPage*length:][:length]
		row := func(x []T, pattern int) []T { return g.page(x, first|pattern>>g.pageBits)[pattern&inPage:] }
		scratch := g.room(worker, 2*len(patterns)*length)
		input, output := scratch[:len(scratch)/2], scratch[len(scratch)/2:]
		for i, pattern := range patterns {
			for k, from := 0, row(src, pattern); k < length; k++ {
				input[i*length+k] = from[columns[k]]
			}
		}
		clear(output)
		for i, entry := range gate.Matrix {
			sum, term := output[entry.To*length:][:length], input[entry.From*length:]
			g.sets[worker].Combine(sum, sum, term, term, 1, weights[i], 0)
		}
		for i, pattern := range patterns {
			for k, to := 0, row(dst, pattern); k < length; k++ {
				to[columns[k]] = output[i*length+k]
			}
		}
	})
}

// subsets lists the rows that are 0 outside the sites, ascending.
func subsets(sites int) []int {
	rows := slices.Repeat([]int{0}, 1<<bits.OnesCount(uint(sites)))
	for i := 1; i < len(rows); i++ {
		rows[i] = (rows[i-1] - sites) & sites
	}
	return rows
}

// skipSites is the nth row that is 0 on the sites.
func skipSites(n, sites int) int {
	for ; sites != 0; sites &= sites - 1 {
		below := sites&-sites - 1
		n = n&^below<<1 | n&below
	}
	return n
}
