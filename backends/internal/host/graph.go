package host

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// graphWeights is a lattice.Graph cut at the page boundary. Within one page, the bonds that cross it
// act as a field on each site, so the weights are a fixed table times a Kronecker product.
type graphWeights[T kernels.Float] struct {
	graph    *lattice.Graph
	inPage   []T     // scaled to a maximum of 1
	logScale float64 // that inPage lacks
	above    lattice.Graph
	crossing []crossingBond
}

type crossingBond struct {
	low, high int
	logWeight [2][2]float64
}

func (s *space[T]) Weigh(dst, src backends.Vector, graph *lattice.Graph) {
	p := &s.pagewise
	if p.graph.graph != graph {
		p.graph = cutGraph[T](graph, s.pageBits)
	}
	for len(p.kronecker) < len(s.sets) {
		p.kronecker = append(p.kronecker, make([]T, s.pageLength()+2*lineBytes))
	}
	p.y = numbers[T](src)
	p.sum(weighPages, dst)
}

func cutGraph[T kernels.Float](graph *lattice.Graph, pageBits int) graphWeights[T] {
	g, inside := graphWeights[T]{graph: graph}, lattice.Graph{LogScale: graph.LogScale}
	page := uint64(1)<<pageBits - 1
	for _, term := range graph.Terms {
		low, high := term.Within(page), term.Within(^page)
		inside.Terms, g.above.Terms = append(inside.Terms, low), append(g.above.Terms, high)
		for sites := term.Sites &^ low.Sites &^ high.Sites; sites != 0; sites &= sites - 1 {
			site := bits.TrailingZeros64(sites)
			g.crossing = append(g.crossing, crossingBond{site, site + term.Shift, term.LogWeight})
		}
	}
	logWeights := make([]float64, 1<<pageBits)
	for row := range logWeights {
		logWeights[row] = inside.LogWeight(uint64(row))
	}
	g.logScale = max(slices.Max(logWeights), -math.MaxFloat64)
	for _, logWeight := range logWeights {
		g.inPage = append(g.inPage, T(math.Exp(logWeight-g.logScale)))
	}
	return g
}

// weighPage sets dst to src times the weights of the rows from firstRow on.
func (g *graphWeights[T]) weighPage(set kernels.Set[T], dst, src, kronecker []T, firstRow uint64) {
	var fields [maxPageBits][2]float64
	for _, bond := range g.crossing {
		high := firstRow >> bond.high & 1
		fields[bond.low][0] += bond.logWeight[0][high]
		fields[bond.low][1] += bond.logWeight[1][high]
	}
	logFactor := g.logScale + g.above.LogWeight(firstRow)
	for site, field := range fields[:log2(len(dst))] {
		largest := max(field[0], field[1], -math.MaxFloat64)
		logFactor += largest
		fields[site] = [2]float64{math.Exp(field[0] - largest), math.Exp(field[1] - largest)}
	}
	kronecker[0] = T(math.Exp(logFactor))
	for site, field := range fields[:log2(len(dst))] {
		down, up := kronecker[:1<<site], kronecker[1<<site:2<<site]
		copy(up, down)
		set.Scale(down, T(field[0]))
		set.Scale(up, T(field[1]))
	}
	set.Multiply(dst, src, g.inPage, kronecker)
}
