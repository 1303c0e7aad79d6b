package cpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// sweep is a Kronecker product with links, as sparse matrices on the tiles of each group.
type sweep[T kernels.Float] struct {
	*space[T]
	*route
	weights   [][][]float64 // by site, earlier symbol and later symbol
	passes    []linkPass    // by group
	sites     []linkedSite[T]
	crossings []crossing
	rowPairs  []rowPair // by worker
}

type linkPass struct {
	columnPlan
	bundles []bundle
}

// linkedSite has the matrices that move the cut past a site, by shift and then by the index of outside.
type linkedSite[T kernels.Float] struct {
	outside  view
	matrices []*kernels.Sparse[T]
}

// crossing is a way to step from one row to the next within the seam.
type crossing struct {
	earlierSlab, laterSlab int
	shift                  int     // of the earlier row, from the one that is stored
	seam                   rowPair // the symbols there
	weight                 float64
}

// newSweep leaves the matrices to be made. Its tiles keep the watched cells apart too.
func (s *space[T]) newSweep(run backends.Operator, r *route, watched []backends.Cell) *sweep[T] {
	w := &sweep[T]{space: s, route: r, weights: siteWeights(run, s.rows), sites: make([]linkedSite[T], r.seam())}
	for _, g := range s.linked.chain {
		plan := s.linked.newColumnPlan(r, s.linked.tileAxis(r, g), watched)
		w.passes = append(w.passes, linkPass{plan, plan.bundles(s.rows)})
		for site := g.first; site < g.first+g.sites; site++ {
			w.sites[site].outside = r.outside(g, site)
		}
	}
	for range s.threads {
		w.rowPairs = append(w.rowPairs, newRowPair(s.rows.Sites))
	}
	w.listCrossings()
	return w
}

// siteWeights has the identity on the sites that the run leaves alone.
func siteWeights(run backends.Operator, layout backends.Layout) [][][]float64 {
	identity := backends.Gate{}
	for symbol := range layout.Symbols {
		identity.Matrix = append(identity.Matrix, backends.Entry{From: symbol, To: symbol})
	}
	weights := slices.Repeat([][][]float64{identity.Weights(layout.Symbols)}, layout.Sites)
	for _, gate := range run {
		weights[gate.Sites[0]] = gate.Weights(layout.Symbols)
	}
	return weights
}

func (w *sweep[T]) listCrossings() {
	v, rows := w.linked, w.rowPairs[0]
	for later := range v.slabs {
		w.rows.Spell(rows.later, int64(later*v.slabLength))
		for i := range v.slabs * v.shifts {
			c := crossing{earlierSlab: i % v.slabs, laterSlab: later, shift: i / v.slabs}
			w.rows.Spell(rows.earlier, int64(c.earlierSlab*v.slabLength))
			shiftSymbols(rows.earlier, c.shift, v.symbols)
			c.weight = rows.weight(w.inSeam)
			for site := v.seam; site < w.rows.Sites; site++ {
				c.weight *= w.weights[site][rows.earlier[site]][rows.later[site]]
			}
			if c.weight > 0 {
				c.seam = rowPair{slices.Clone(rows.earlier[v.seam:]), slices.Clone(rows.later[v.seam:])}
				w.crossings = append(w.crossings, c)
			}
		}
	}
}

func shiftSymbols(row []int, shift, symbols int) {
	for site := range row {
		if row[site] += shift; row[site] >= symbols {
			row[site] -= symbols
		}
	}
}

func spellWord(row []int, word int64, symbols int) {
	for site := range row {
		row[site], word = int(word%int64(symbols)), word/int64(symbols)
	}
}

// eachTerm visits the entries of a site's matrices that are not 0, with the symbols in the rows. Before and
// after number the rows of a tile that is cut on either side of the site.
func (w *sweep[T]) eachTerm(g axis, site, matrix int, visit func(rows rowPair, before, after int, weight float64)) {
	v, rows, cut, outside := w.linked, w.rowPairs[0], site-g.first, w.sites[site].outside
	shift, carried, carriedOn := matrix/outside.count(), w.carried[site], w.carried[site+1]
	outside.spell(rows, matrix%outside.count())
	for l := range v.links(g, cut) {
		own := w.weights[site][(l.from+shift)%v.symbols][l.to]
		if own == 0 {
			continue
		}
		spellWord(rows.later[g.first:site+1], l.low, v.symbols)
		spellWord(rows.earlier[site:g.first+g.sites], l.high, v.symbols)
		shiftSymbols(rows.earlier[site:g.first+g.sites], shift, v.symbols)
		for index := range carried.count() {
			carried.spell(rows, index)
			if weight := own * rows.weight(w.bySite[site]); weight > 0 {
				visit(rows, index*v.rows(g, cut)+l.before, carriedOn.index(rows)*v.rows(g, cut+1)+l.after, weight)
			}
		}
	}
}

func (w *sweep[T]) matrixCount(site int) int { return w.linked.shifts * w.sites[site].outside.count() }

// makeMatrices makes those that move the cut from one site to another, up or down.
func (w *sweep[T]) makeMatrices(from, to int) {
	for _, g := range w.linked.chain {
		for site := max(g.first, min(from, to)); site < min(g.first+g.sites, max(from, to)); site++ {
			target := site + 1
			if to < from {
				target = site
			}
			terms := make([][]kernels.Term, w.carried[target].count()*w.linked.rows(g, target-g.first))
			for matrix := range w.matrixCount(site) {
				for i := range terms {
					terms[i] = terms[i][:0]
				}
				w.eachTerm(g, site, matrix, func(_ rowPair, before, after int, weight float64) {
					if to < from {
						before, after = after, before
					}
					terms[after] = append(terms[after], kernels.Term{Row: before, Weight: weight})
				})
				w.sites[site].matrices = append(w.sites[site].matrices, kernels.NewSparse[T](terms))
			}
		}
	}
}

// eachBundle goes over a slab. It hands out each bundle with the symbols that its columns agree on.
func (w *sweep[T]) eachBundle(p *linkPass, c *crossing, tasks int, do func(worker, task int, b bundle, rows rowPair)) {
	v := w.linked
	w.each(v.slabLength/p.period*len(p.bundles), tasks, func(worker, task, unit int) {
		b, rows := p.bundles[unit%len(p.bundles)], w.rowPairs[worker]
		b.start += unit / len(p.bundles) * p.period
		w.rows.Spell(rows.later, int64(b.start))
		copy(rows.earlier, rows.later)
		shiftSymbols(rows.earlier, c.shift, v.symbols)
		copy(rows.earlier[v.seam:], c.seam.earlier)
		copy(rows.later[v.seam:], c.seam.later)
		do(worker, task, b, rows)
	})
}

func (w *sweep[T]) matrixIndex(site int, c *crossing, rows rowPair) int {
	return c.shift*w.sites[site].outside.count() + w.sites[site].outside.index(rows)
}

// program appends the matrices that move the cut from one site to another.
func (w *sweep[T]) program(p program[T], from, to int, c *crossing, rows rowPair) program[T] {
	for site := min(from, to); site < max(from, to); site++ {
		p = append(p, w.sites[site].matrices[w.matrixIndex(site, c, rows)])
	}
	if to < from {
		slices.Reverse(p)
	}
	return p
}

// planesAt is the data of a product whose cut lies before the site.
func (w *sweep[T]) planesAt(site int, data []T) planes[T] {
	return planes[T]{data, w.carried[site].count(), w.linked.slabLength}
}

// mixGroup moves the cut through one group, from src to dst, which may be src. If there is a factor, it adds
// that multiple to dst.
func (w *sweep[T]) mixGroup(p *linkPass, down bool, c *crossing, dst, src []T, factor *T) {
	from, to := p.first, p.first+p.sites
	if down {
		from, to = to, from
	}
	input, output := w.planesAt(from, src), w.planesAt(to, dst)
	w.eachBundle(p, c, maxTasks, func(worker, _ int, b bundle, rows rowPair) {
		var room [16]*kernels.Sparse[T]
		t, _ := w.newTiler(worker, p.axis, 2)
		stages := w.program(room[:0], from, to, c, rows)
		for end, last := b.start+b.count, len(stages)-1; b.start < end; b.start += p.columns {
			b.count = min(p.columns, end-b.start)
			tile := t.loadColumns(input, b)
			if b.offsets == nil && b.start+p.columns < end {
				t.ahead = kernels.Ahead[T]{From: &src[b.start+p.columns], Step: p.stride}
			}
			if factor == nil && output.count == 1 && b.offsets == nil && b.count == p.columns && last > 0 {
				t.set.MultiplySparse(kernels.Tile[T]{Data: dst[b.start:], Stride: p.stride}, t.run(stages[:last], tile), stages[last], p.columns, kernels.Ahead[T]{})
			} else {
				t.storeColumns(output, b, t.run(stages, tile), factor)
			}
		}
	})
}

// addProduct adds the product with src to dst. Downwards it is that of the transpose.
func (w *sweep[T]) addProduct(dst, src, room []T, down bool) {
	length, last := w.linked.slabLength, len(w.passes)-1
	for i := range w.crossings {
		c := &w.crossings[i]
		from, to, weight := c.earlierSlab, c.laterSlab, T(c.weight)
		if down {
			from, to = to, from
		}
		input := src[from*length:]
		for done := range w.passes {
			p := &w.passes[done]
			if down {
				p = &w.passes[last-done]
			}
			if done == last {
				w.mixGroup(p, down, c, dst[to*length:], input, &weight)
			} else {
				w.mixGroup(p, down, c, room, input, nil)
			}
			input = room
		}
	}
}
