package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// spot is a cell of a link, so many sites above its first.
type spot struct {
	offset  int
	earlier bool
}

// rule is a kind of basis with links.
type rule struct {
	name string
	backends.Basis
	shapes [][]spot
	// pairwise links are sums of bonds between two cells. Sparse rules have coarse classes, and weights of 0.
	pairwise, sparse bool
}

var (
	face     = [][]spot{{{0, true}, {1, true}, {0, false}, {1, false}}}
	rising   = [][]spot{{{0, true}, {1, true}, {1, false}}, {{0, true}, {0, false}, {1, false}}}
	falling  = [][]spot{{{0, true}, {1, true}, {0, false}}, {{1, true}, {0, false}, {1, false}}}
	farApart = [][]spot{{{0, true}, {2, false}, {1, true}}, {{2, true}, {0, false}}, {{0, false}, {2, false}}, {{0, true}, {2, true}}}
	noTwoUp  = [][]bool{{false, false}, {false, true}}
	rules    = []rule{
		{"diagonal bonds", backends.Basis{Symbols: 2}, face, true, false},
		{"flip-symmetric,diagonal bonds", backends.Basis{Symbols: 2, FlipSymmetric: true}, face, true, false},
		{"forbidding,faces", backends.Basis{Symbols: 2, Forbidden: noTwoUp}, face, false, true},
		{"3 symbols,flip-symmetric,triangles", backends.Basis{Symbols: 3, FlipSymmetric: true}, rising, false, false},
		{"shapes", backends.Basis{Symbols: 2}, farApart, false, true},
		{"3 symbols,triangles", backends.Basis{Symbols: 3}, falling, false, true},
		{"flip-symmetric,shapes", backends.Basis{Symbols: 2, FlipSymmetric: true}, farApart, false, false},
		{"4 symbols,shapes", backends.Basis{Symbols: 4}, farApart, false, true},
		{"flip-symmetric,faces", backends.Basis{Symbols: 2, FlipSymmetric: true}, face, false, false},
		{"forbidding,triangles", backends.Basis{Symbols: 2, Forbidden: noTwoUp}, rising, false, true},
		{"one diagonal bond", backends.Basis{Symbols: 2}, falling, true, false},
	}
)

// shifted makes a table by patterns keep the flip, if the basis has it.
func (d draw) shifted(logs []float64) []float64 {
	for pattern := 0; d.FlipSymmetric && pattern < len(logs); pattern++ {
		least, top := 0, pattern*d.Symbols/len(logs)
		for unit := 1; unit < len(logs); unit *= d.Symbols {
			least += (pattern/unit%d.Symbols + d.Symbols - top) % d.Symbols * unit
		}
		logs[pattern] = logs[least]
	}
	return logs
}

func (d draw) uniform(count int, low float64) []float64 {
	logs := make([]float64, count)
	for i := range logs {
		logs[i] = low * d.random.Float64()
	}
	return logs
}

// link draws the classes and weights of a shape at a site. A narrow ring folds it onto itself.
func (d draw) link(r rule, shape []spot, site int) (link backends.Link) {
	entries := 1
	for _, at := range shape {
		cell := backends.Cell{Site: (site + at.offset) % d.Sites, Earlier: at.earlier, Class: make([]int, d.Symbols)}
		for symbol := range cell.Class {
			cell.Class[symbol] = symbol
		}
		if r.sparse && d.Symbols > 2 {
			clear(cell.Class)
			cell.Class[d.random.IntN(d.Symbols)] = 1
		}
		if !slices.ContainsFunc(link.Cells, func(c backends.Cell) bool { return c.Site == cell.Site && c.Earlier == cell.Earlier }) {
			link.Cells, entries = append(link.Cells, cell), entries*cell.Classes()
		}
	}
	if link.LogWeights = d.uniform(entries, -1); r.sparse {
		link.LogWeights[entries-1] = math.Inf(-1)
	}
	if r.pairwise {
		clear(link.LogWeights)
		for a := range link.Cells {
			for b := range a {
				bond := d.shifted(d.uniform(4, -0.4))
				for pattern := range link.LogWeights {
					link.LogWeights[pattern] += bond[pattern>>a&1|pattern>>b&1<<1]
				}
			}
		}
	}
	d.shifted(link.LogWeights)
	return link
}

// linked draws a D·K·D that is not symmetric, with other weights at every site.
func (r rule) linked(sites int, ring bool) backends.Operator {
	d := draw{r.Basis, rand.New(rand.NewPCG(uint64(sites), uint64(len(r.name))))}
	d.Sites = sites
	var kronecker backends.Operator
	var diagonals [2]backends.Operator
	for site := range sites {
		logs := d.uniform(d.Symbols*d.Symbols, -1)
		if r.sparse {
			logs[1+d.random.IntN(len(logs)-1)] = math.Inf(-1)
		}
		gate := matrix(d.shifted(logs), site)
		for _, shape := range r.shapes {
			if ring || !slices.ContainsFunc(shape, func(at spot) bool { return site+at.offset >= sites }) {
				gate.Links = append(gate.Links, d.link(r, shape, site))
			}
		}
		kronecker = append(kronecker, gate)
	}
	for i := range diagonals {
		for _, pair := range model.Chain(sites, 1+i*min(1, sites-2), ring) {
			diagonals[i] = append(diagonals[i], backends.Gate{Sites: pair[:], Diagonal: d.shifted(d.uniform(d.Symbols*d.Symbols, -0.4))})
		}
		for _, pair := range model.Chain(sites, 1, ring) {
			if d.Forbidden != nil {
				diagonals[i] = append(diagonals[i], backends.Gate{Sites: pair[:], Diagonal: []float64{0, 0, 0, math.Inf(-1)}})
			}
		}
	}
	return slices.Concat(diagonals[0], kronecker, diagonals[1])
}
