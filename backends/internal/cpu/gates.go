package cpu

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// Pages lends the entries of x to a circuit, which reads and rewrites them between products.
func (s *space[T]) Pages(x eigen.Vector) [][]T {
	pages := make([][]T, s.pages())
	for i := range pages {
		pages[i] = s.page(numbers[T](x), i)
	}
	return pages
}

// Pool lends the threads for that work.
func (s *space[T]) Pool() *workers.Pool { return s.pool }

// Interpreter returns a function that applies an operator in place without compiling it. A circuit uses
// most of its operators once, and on short vectors their tables would take longer than the product.
//
// It serves whole vectors of two symbols. A diagonal is on one or two sites, and every partial product
// of a run must be in range.
func (s *space[T]) Interpreter() func(x eigen.Vector, operator backends.Operator) {
	mixer := s.newLayer(butterfly.Layer{Sites: make([]kernels.SiteMatrix, s.rows.Sites)})
	inPage := make([]T, s.pageLength())
	return func(x eigen.Vector, operator backends.Operator) {
		data := numbers[T](x)
		for run := range operator.Runs() {
			switch {
			case run[0].Diagonal != nil:
				s.weigh(data, run, inPage)
			case readSiteMatrices(mixer.Sites, run):
				mixer.apply(data, data, 1)
			default:
				s.newGates(run).apply(data, data, 1)
			}
		}
	}
}

// readSiteMatrices reports whether the run is a Kronecker product with ones on its diagonal.
func readSiteMatrices(dst []kernels.SiteMatrix, run backends.Operator) bool {
	clear(dst)
	for _, gate := range run {
		if len(gate.Sites) != 1 {
			return false
		}
		var w [2][2]float64
		for _, entry := range gate.Matrix {
			w[entry.From][entry.To] += math.Exp(entry.LogWeight)
		}
		if w[0][0] != 1 || w[1][1] != 1 {
			return false
		}
		dst[gate.Sites[0]] = kernels.SiteMatrix{ToDown: w[1][0], ToUp: w[0][1]}
	}
	return true
}

// bond is a diagonal gate as plain weights, by the symbol at the high site and then that at the low one.
// The two sites may be the same.
type bond[T kernels.Float] struct {
	low, high int
	weights   [2][2]T
}

func newBond[T kernels.Float](gate backends.Gate) bond[T] {
	first, last := gate.Sites[0], gate.Sites[len(gate.Sites)-1]
	b := bond[T]{low: min(first, last), high: max(first, last)}
	for pattern, logWeight := range gate.Diagonal {
		row := pattern&1<<first | pattern>>(len(gate.Sites)-1)<<last
		b.weights[row>>b.high&1][row>>b.low&1] = T(math.Exp(logWeight))
	}
	return b
}

// weigh applies diagonals. On one page, a bond that leaves the page is a field on one site, so the weights
// are a Kronecker product times a table that all pages share. That table is made in inPage.
func (s *space[T]) weigh(x []T, run backends.Operator, inPage []T) {
	bonds := make([]bond[T], len(run))
	for i, gate := range run {
		bonds[i] = newBond[T](gate)
	}
	inPage[0] = 1
	for site := range s.pageBits {
		copy(inPage[1<<site:], inPage[:1<<site])
		for i := range bonds {
			if b := &bonds[i]; b.high == site {
				for row := range inPage[:2<<site] {
					inPage[row] *= b.weights[row>>site&1][row>>b.low&1]
				}
			}
		}
	}
	bonds = slices.DeleteFunc(bonds, func(b bond[T]) bool { return b.high < s.pageBits })
	s.each(s.pages(), taskCount(s.pages()), func(worker, _, page int) {
		set, fields, first := s.sets[worker], s.room(worker, len(inPage)), page<<s.pageBits
		fields[0] = 1
		for _, b := range bonds {
			if b.low >= s.pageBits {
				fields[0] *= b.weights[first>>b.high&1][first>>b.low&1]
			}
		}
		for site := range s.pageBits {
			down, up := fields[:1<<site], fields[1<<site:2<<site]
			copy(up, down)
			for _, b := range bonds {
				if b.low == site {
					set.Scale(down, b.weights[first>>b.high&1][0])
					set.Scale(up, b.weights[first>>b.high&1][1])
				}
			}
		}
		set.Multiply(fields, fields, inPage, 1)
		set.Multiply(s.page(x, page), s.page(x, page), fields, 1)
	})
}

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
