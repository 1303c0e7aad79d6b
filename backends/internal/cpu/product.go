package cpu

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// layer is a butterfly.Layer with its diagonals in tables.
type layer[T kernels.Float] struct {
	// Layer is the one that was asked for, and applied the one that goes with the tables.
	butterfly.Layer
	applied       butterfly.Layer
	space         *space[T]
	before, after *chain[T]
}

func (s *space[T]) newLayer(l butterfly.Layer) *layer[T] {
	made := &layer[T]{Layer: l, applied: l, space: s, before: s.newChain(l.Before, nil)}
	if made.after = made.before; l.After != l.Before {
		made.after = s.newChain(l.After, nil)
	}
	return made
}

// newAddingLayer moves a factor of each site into the diagonals, where the number range allows, so that
// half of a butterfly is an addition: [[1, d], [u, 1]] = diag(d, 1)·[[1, 1], [u·d, 1]]·diag(1/d, 1).
// A mirror image would have other factors.
func (s *space[T]) newAddingLayer(l butterfly.Layer) *layer[T] {
	const leastProduct, mostLogSpread = 1e-40, 400
	applied, product := l, 1.0
	applied.Sites = nil
	var before, after []float64
	for _, m := range l.Sites {
		applied.Sites, product = append(applied.Sites, kernels.SiteMatrix{ToDown: 1, ToUp: m.ToUp * m.ToDown}), product*min(m.ToDown, 1/m.ToDown)
		before, after = append(before, 1/m.ToDown), append(after, m.ToDown)
	}
	if kernels.Size[T]() < 8 || len(s.passes) == 0 || s.rows.FlipReduced || l.Flip || product < leastProduct || !(l.After.LogSpread() < mostLogSpread) {
		return s.newLayer(l)
	}
	return &layer[T]{l, applied, s, s.newChain(l.Before, before), s.newChain(l.After, after)}
}

func (l *layer[T]) apply(dst, src []T, gain float64) {
	l.space.product.fusion = fusion[T]{}
	l.space.product.multiply(l, dst, src, gain)
}

// fusion is the rest of an eigen.Step. The first pass updates each page just before it reads it,
// and the last pass takes the dot product of each row just after it writes it.
type fusion[T kernels.Float] struct {
	updates, wantDot bool
	terms, tallied   terms[T]
	tally            []T
}

func newFusion[T kernels.Float](step eigen.Step) fusion[T] {
	f := fusion[T]{updates: true, wantDot: step.WantDot, terms: newTerms[T](step.Sum)}
	if step.Tally != nil {
		f.tally, f.tallied = numbers[T](step.Tally), newTerms[T](step.TallySum)
	}
	return f
}

// update does the step's sums on so many numbers from the offset on, and returns their part of src·src.
func (f *fusion[T]) update(set kernels.Set[T], src []T, offset, count int) (srcSquare float64) {
	if f.updates {
		srcSquare = f.terms.combine(set, src[offset:][:count], offset)
	}
	if f.tally != nil {
		f.tallied.combine(set, f.tally[offset:][:count], offset)
	}
	return srcSquare
}

func (l *layer[T]) step(step eigen.Step) (srcSquare, srcDotDst float64) {
	p := &l.space.product
	p.fusion = newFusion[T](step)
	return p.multiply(l, numbers[T](step.Dst), numbers[T](step.Src), 1)
}

// product is the job that applies a layer. It runs once for each pass.
type product[T kernels.Float] struct {
	*space[T]
	schedules []schedule // by pass
	factors   [][]T      // by worker: room for the RowWeights of one call
	sums      []float64  // by task

	layer                butterfly.Layer
	before, after        *chain[T]
	gain                 float64
	flipped              []kernels.SiteMatrix
	headSites            []T
	groupSites           [][]T // packed site matrices, by the group's first site
	dst, src             []T
	pass, units, perTask int
	fusion[T]
}

func (p *product[T]) init(s *space[T]) {
	p.space, p.groupSites = s, make([][]T, s.bits)
	for i := range s.passes {
		p.schedules = append(p.schedules, newSchedule(s.paging, &s.passes[i]))
	}
	for range s.sets {
		p.factors = append(p.factors, make([]T, 1<<s.shape.MaxRowBits+2*lineBytes))
	}
	p.sums = make([]float64, min(maxTasks, s.extent))
}

func (p *product[T]) multiply(l *layer[T], dst, src []T, gain float64) (srcSquare, srcDotDst float64) {
	p.layer, p.before, p.after, p.dst, p.src, p.gain = l.applied, l.before, l.after, dst, src, gain
	p.layer.Flip = l.Flip && !p.rows.FlipReduced
	if len(p.passes) == 0 {
		p.pool.Run(1, p)
		return 0, 0
	}
	p.pack()
	srcSquare = p.runPass(0)
	if p.layer.Flip {
		p.reverse(dst)
	}
	for pass := 1; pass < len(p.passes); pass++ {
		srcDotDst = p.runPass(pass)
	}
	return srcSquare, srcDotDst
}

func (p *product[T]) pack() {
	set, sites := p.sets[0], p.layer.Sites
	if p.layer.Flip {
		// The flip follows the first pass, so the later sites see their two values exchanged.
		p.flipped = append(p.flipped[:0], sites...)
		sites = p.flipped
		for site := p.passes[1].groups[0].site; site < len(sites); site++ {
			sites[site] = sites[site].Transposed()
		}
	}
	p.headSites = set.PackHead(p.headSites[:0], sites[:p.shape.HeadBits])
	for _, groups := range [2][]group{p.pageGroups, p.groups} {
		for _, g := range groups {
			p.groupSites[g.site] = set.PackRows(p.groupSites[g.site][:0], sites[g.site:][:g.sites])
		}
	}
}

func (p *product[T]) runPass(index int) (sum float64) {
	units := p.passes[index].tiles
	if index == 0 && p.threads > units && p.schedules[0].parts > 1 {
		return p.shareBlocks()
	}
	if p.passes[index].mirrored {
		units = (units + 1) / 2
	}
	tasks := taskCount(units)
	p.pass, p.units, p.perTask = index, units, units/tasks
	p.pool.Run(tasks, p)
	return floats.SumCompensated(p.sums[:tasks])
}

func (p *product[T]) Do(worker, task int) {
	if len(p.passes) == 0 {
		p.applyShort()
		return
	}
	pass, sum := &p.passes[p.pass], 0.0
	for tile := task * p.perTask; tile < (task+1)*p.perTask; tile++ {
		next := min(tile+1, p.units-1) // which this worker is likely to get, even from another task
		switch opposite := pass.tiles - 1 - tile; {
		case p.pass == 0:
			sum += p.mixBlock(p.sets[worker], tile, next)
		case pass.mirrored:
			p.mirrorTiles(p.sets[worker], tile, opposite)
			if opposite != tile {
				sum += p.mixTile(worker, opposite, pass.tiles-1-next)
			}
			fallthrough
		default:
			sum += p.mixTile(worker, tile, next)
		}
	}
	p.sums[task] = sum
}

// applyShort is the whole product on a vector of a few dozen numbers.
func (p *product[T]) applyShort() {
	var set kernels.Portable[T]
	x, half := p.dst, len(p.dst)/2
	for i, weight := range p.before.inPage[0] {
		x[i] = weight * p.src[i]
	}
	for site, m := range p.layer.Sites[:p.bits] {
		grid := kernels.Grid{Bits: 1, Len: 1 << site, Stride: 1 << site, Repeat: half >> site}
		set.Rows(x, []T{T(m.ToDown), T(m.ToUp)}, grid, kernels.Ahead[T]{})
	}
	if p.rows.FlipReduced {
		set.Mirror(x[:half], x[half:], 1, T(p.layer.Sites[p.bits].ToDown))
	}
	if p.layer.Flip {
		set.Mirror(x[:half], x[half:], 0, 1)
	}
	for i, weight := range p.after.inPage[0] {
		x[i] *= weight * T(p.gain)
	}
}
