package host

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// product is the job behind Apply and Step. It runs once for each pass.
type product[T kernels.Float] struct {
	*space[T]
	schedules []schedule // by pass
	factors   [][]T      // by worker: room for the RowWeights of one call
	sums      []float64  // by task

	layer         lattice.Layer
	before, after *diagonal[T]
	flipped       []lattice.Mix
	headSites     []T
	groupSites    [][]T // packed site matrices, by the group's first site
	dst, src      []T
	pass, perTask int
	fusion[T]
	exchange *exchange[T] // only in a share
}

func (p *product[T]) init(s *space[T]) {
	p.space, p.groupSites = s, make([][]T, s.bits)
	for i := range s.passes {
		p.schedules = append(p.schedules, newSchedule(s.layout, &s.passes[i]))
	}
	for range s.sets {
		p.factors = append(p.factors, make([]T, 1<<s.shape.MaxRowBits+2*lineBytes))
	}
	p.sums = make([]float64, min(maxTasks, s.extent))
}

func (s *space[T]) Apply(dst, src backends.Vector, layer lattice.Layer) {
	s.product.fusion = fusion[T]{}
	s.product.apply(numbers[T](dst), numbers[T](src), layer)
}

// fusion is the rest of a backends.Step. The first pass updates each page just before it reads it,
// and the last pass takes the dot product of each row just after it writes it.
type fusion[T kernels.Float] struct {
	updates, wantDot bool
	terms, tallied   terms[T]
	tally            []T
}

func (s *space[T]) Step(step backends.Step, layer lattice.Layer) (srcSquare, srcDotDst float64) {
	if len(s.passes) == 0 {
		return step.Around(s, func() { s.Apply(step.Dst, step.Src, layer) })
	}
	s.product.fusion = fusion[T]{updates: true, wantDot: step.WantDot, terms: newTerms[T](step.Sum)}
	if step.Tally != nil {
		s.product.tally, s.product.tallied = numbers[T](step.Tally), newTerms[T](step.TallySum)
	}
	return s.product.apply(numbers[T](step.Dst), numbers[T](step.Src), layer)
}

func (p *product[T]) apply(dst, src []T, layer lattice.Layer) (srcSquare, srcDotDst float64) {
	p.dst, p.src, p.layer = dst, src, layer
	p.before, p.after = p.diagonal(layer.Before), p.diagonal(layer.After)
	switch {
	case len(p.passes) == 0 && p.exchange != nil:
		p.exchange.applyShort()
	case len(p.passes) == 0:
		p.pool.Run(1, p)
	case p.exchange != nil:
		p.pack()
		srcSquare = p.exchange.runFirstPass()
	default:
		p.pack()
		srcSquare = p.runPass(0)
		if layer.Flip {
			p.reverse(dst)
		}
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
	if p.passes[index].mirrored {
		units = (units + 1) / 2
	}
	tasks := taskCount(units)
	p.pass, p.perTask = index, units/tasks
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
		next := min(tile+1, (task+1)*p.perTask-1)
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
	p.beginShort()
	if p.config.Folded {
		set.Mirror(x[:half], x[half:], 1, T(p.layer.Sites[p.bits].ToDown))
	}
	if p.layer.Flip {
		set.Mirror(x[:half], x[half:], 0, 1)
	}
	p.endShort()
}

func (p *product[T]) beginShort() {
	var set kernels.Portable[T]
	for i, weight := range p.before.inPage[0] {
		p.dst[i] = weight * p.src[i]
	}
	for site, mix := range p.layer.Sites[:p.bits] {
		grid := kernels.Grid{Bits: 1, Len: 1 << site, Stride: 1 << site, Repeat: len(p.dst) / 2 >> site}
		set.Rows(p.dst, []T{T(mix.ToDown), T(mix.ToUp)}, grid, kernels.Ahead[T]{})
	}
}

func (p *product[T]) endShort() {
	for i, weight := range p.after.inPage[0] {
		p.dst[i] *= weight * T(p.layer.Gain)
	}
}
