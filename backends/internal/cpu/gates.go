package cpu

import (
	"math"
	"math/bits"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// gates applies matrices on any few sites of two symbols, one after the other.
type gates[T kernels.Float] []gate[T]

// gate works on tiles that have a row for each pattern of its sites. A row takes the same columns from
// its page as every other.
type gate[T kernels.Float] struct {
	*space[T]
	entries           []backends.Entry
	weights           []float64 // by entry
	patterns, columns []int     // as indices of a vector
}

func (s *space[T]) newGates(run backends.Operator) gates[T] {
	made := make(gates[T], len(run))
	for i, given := range run {
		g := gate[T]{space: s, entries: given.Matrix, weights: make([]float64, len(given.Matrix))}
		for k, entry := range g.entries {
			g.weights[k] = math.Exp(entry.LogWeight)
		}
		g.patterns = make([]int, 1, 1<<len(given.Sites))
		for _, site := range given.Sites {
			for _, row := range g.patterns {
				g.patterns = append(g.patterns, row|1<<site)
			}
		}
		g.columns = subsets((s.pageLength() - 1) &^ g.patterns[len(g.patterns)-1])
		made[i] = g
	}
	return made
}

func (gs gates[T]) apply(dst, src []T, gain float64) {
	for i := range gs {
		gs[i].apply(dst, src, gain)
		src, gain = dst, 1
	}
}

func (g *gate[T]) apply(dst, src []T, gain float64) {
	const tileLength = 2048 // keeps a tile and its product in L1
	length := max(1, min(len(g.columns), tileLength/len(g.patterns)))
	tilesPerPage, pageSites := len(g.columns)/length, g.patterns[len(g.patterns)-1]>>g.pageBits
	tiles := g.pages() >> bits.OnesCount(uint(pageSites)) * tilesPerPage

	g.each(tiles, taskCount(tiles), func(worker, _, tile int) {
		first, columns := skipSites(tile/tilesPerPage, pageSites), g.columns[tile%tilesPerPage*length:][:length]
		row := func(x []T, pattern int) []T {
			return x[g.offset(first|pattern>>g.pageBits)+pattern&(g.pageLength()-1):]
		}
		scratch := g.room(worker, 2*len(g.patterns)*length)
		input, output := scratch[:len(scratch)/2], scratch[len(scratch)/2:]
		for i, pattern := range g.patterns {
			gatherColumns(input[i*length:], row(src, pattern), columns)
		}
		clear(output)
		for i, entry := range g.entries {
			addScaled(g.sets[worker], output[entry.To*length:][:length], T(gain*g.weights[i]), input[entry.From*length:])
		}
		for i, pattern := range g.patterns {
			scatterColumns(row(dst, pattern), output[i*length:], columns)
		}
	})
}

func addScaled[T kernels.Float](set kernels.Set[T], sum []T, weight T, term []T) {
	const worthAKernel = 128 // numbers
	if len(sum) >= worthAKernel {
		set.Combine(sum, sum, term, term, 1, weight, 0)
		return
	}
	for i, x := range term[:len(sum)] {
		sum[i] += weight * x
	}
}

func consecutive(columns []int) bool { return columns[len(columns)-1]-columns[0] == len(columns)-1 }

func gatherColumns[T kernels.Float](dst, src []T, columns []int) {
	if dst = dst[:len(columns)]; consecutive(columns) {
		copy(dst, src[columns[0]:])
		return
	}
	for i, column := range columns {
		dst[i] = src[column]
	}
}

func scatterColumns[T kernels.Float](dst, src []T, columns []int) {
	if src = src[:len(columns)]; consecutive(columns) {
		copy(dst[columns[0]:], src)
		return
	}
	for i, column := range columns {
		dst[column] = src[i]
	}
}

// subsets lists the rows that are 0 outside the sites, ascending.
func subsets(sites int) []int {
	rows := make([]int, 1<<bits.OnesCount(uint(sites)))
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
