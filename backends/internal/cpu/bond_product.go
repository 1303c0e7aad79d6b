package cpu

import (
	"github.com/merw-bench/merw/kernels"
)

// With bondFields, the earlier spin at a site gives its bit of the index to the later spin one site up, since that
// is the last one it feels. The later spin of site 0 takes a new bit below all others. So for each pair of symbols
// at the last site, half of all rows widen to one entry for every row, which cascades then mix as butterflies mix
// a plain product: in pages, blocks and tiles. Half of the result has the later symbol that was assumed.

// headBits number the cells of a page. They are mixed in a transposed copy, so that no site lies within a register.
const headBits = 7

// widePaging is that of the widened vector, or nil if the row is too short for its pages.
func widePaging(sites, numberBytes int, cache Caches) *paging {
	cache.L1 = 2 * kernels.CellBytes << headBits
	if sites < log2(cache.L1/2/numberBytes)+2 {
		return nil
	}
	return newPaging(sites, false, kernels.Shape{HeadBits: headBits, MaxRowBits: kernels.MaxCascadeBits}, numberBytes, cache)
}

// bondProduct applies bondFields between their diagonals.
type bondProduct[T kernels.Float] struct {
	*space[T]
	*bondFields
	wide          *paging
	schedules     []schedule // by pass
	before, after *diagonal[T]
	// weights has those of each group, by its first bit. They are for each value of the two bits below it in turn,
	// which for the first group are the later symbols at site 0 and at the last site.
	weights [][]T
	// The last pass mixes a tile in a worker's scratch, where its rows have these offsets.
	tileRows []int
}

// bondTrip is the part of a product for one pair of symbols at the last site.
type bondTrip[T kernels.Float] struct {
	*bondProduct[T]
	dst, src, widened []T
	earlier, later    int
	gain              float64
	fusion[T]
	// An earlier 1 at the last site weighs atSeam by the later symbol below it, times acrossSeam for a later 1 at site 0.
	atSeam     [2]T
	acrossSeam T
}

// newBondProduct returns nil unless the product has bondFields, and those keep well within the number range.
func (s *space[T]) newBondProduct(part sandwich) *bondProduct[T] {
	if s.linked.wide == nil {
		return nil
	}
	fields, mostLogRange := newBondFields(part, s.rows), 400.0
	if kernels.Size[T]() == 4 {
		mostLogRange = 60
	}
	if fields == nil || !(fields.logRange < mostLogRange) {
		return nil
	}
	p := &bondProduct[T]{
		space: s, bondFields: fields, wide: s.linked.wide, weights: make([][]T, s.rows.Sites),
		before: s.newDiagonal(fields.before), after: s.newDiagonal(fields.after),
	}
	for _, groups := range [][]group{{{site: 1, sites: 3}, {site: 4, sites: 3}}, p.wide.pageGroups, p.wide.groups} {
		for _, g := range groups {
			p.weights[g.site] = p.groupWeights(g)
		}
	}
	for i := range p.wide.passes {
		p.schedules = append(p.schedules, newSchedule(p.wide, &p.wide.passes[i]))
	}
	p.tileRows = tileRows(p.wide, kernels.CellLength[T]())
	return p
}

func (p *bondProduct[T]) groupWeights(g group) (weights []T) {
	for below := range 4 {
		for k := range g.sites {
			for row := range 2 << k {
				later := (row<<2 | below) >> k
				weights = append(weights, T(p.ratio(g.site+k-1, later&1, later>>1&1, later>>2)))
			}
		}
	}
	return weights
}

// tileRows keeps the rows of each group an odd number of cells apart. It ends with the length of a tile.
func tileRows(wide *paging, cell int) []int {
	last := &wide.passes[len(wide.passes)-1]
	offsets, pitch := []int{0}, last.columns
	for _, g := range last.groups {
		pitch |= cell
		for i := range len(offsets) * (1<<g.sites - 1) {
			offsets = append(offsets, offsets[i]+pitch)
		}
		pitch <<= g.sites
	}
	return append(offsets, pitch)
}

func (p *bondProduct[T]) multiply(dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64) {
	inPlace, length := &dst[0] == &src[0], p.wide.extent
	if inPlace {
		length += p.length
	}
	room := p.linkRoom(length)
	if room == nil {
		return 0, 0
	}
	if inPlace {
		copied := room[p.wide.extent:]
		p.each(p.pages(), maxTasks, func(_, _, page int) { copy(p.page(copied, page), p.page(src, page)) })
		src = copied
	}
	for i := range 2 * p.length >> (p.rows.Sites - 1) {
		trip := &bondTrip[T]{bondProduct: p, dst: dst, src: src, widened: room, earlier: i & 1, later: i >> 1, gain: gain, fusion: f}
		ratio := func(below, above int) float64 { return p.ratio(p.rows.Sites-1, below, trip.later, above) }
		trip.atSeam, trip.acrossSeam = [2]T{T(ratio(0, 0)), T(ratio(1, 0))}, T(ratio(0, 1)/ratio(0, 0))
		if trip.later == 1 || trip.mirrored() { // an earlier trip has updated this part of src
			trip.updates, trip.tally = false, nil
		}
		srcSquare += trip.mixBlocks()
		for pass := 1; pass < len(p.wide.passes); pass++ {
			srcDotDst += p.sum(p.wide.passes[pass].tiles, func(worker, tile int) float64 { return trip.mixTile(worker, pass, tile) })
		}
	}
	return srcSquare, srcDotDst
}

// mirrored reports whether the earlier rows are those that a flip-reduced vector leaves out.
func (t *bondTrip[T]) mirrored() bool { return t.earlier == 1 && t.rows.FlipReduced }

// mix takes so many columns of a group's rows, of which the first has this index.
func (t *bondTrip[T]) mix(set kernels.Set[T], dst, src []T, g group, index, columns, dstStride int, ahead kernels.Ahead[T]) {
	c := kernels.Cascade{Grid: kernels.Grid{Bits: g.sites, Len: min(columns, 1<<g.site/4), Stride: g.stride, Repeat: 1}, DstStride: dstStride}
	c.Runs = max(1, columns>>(g.site-2))
	set.Cascade(dst, src, t.weights[g.site][index>>(g.site-2)&3*c.Weights():], c, ahead)
}

// mixBlocks is the first pass. It is shared as that of a plain product is.
func (t *bondTrip[T]) mixBlocks() (srcSquare float64) {
	blocks, schedule := t.wide.passes[0].tiles, &t.schedules[0]
	top := schedule.calls[len(schedule.calls)-schedule.topCalls:]
	if t.threads > blocks {
		srcSquare = t.sumInParts(blocks, schedule.parts, t.mixPart)
		t.each(blocks*len(top), maxTasks, func(worker, _, unit int) { t.mixPages(worker, unit/len(top), &top[unit%len(top)]) })
		return srcSquare
	}
	return t.sum(blocks, func(worker, block int) (square float64) {
		for part := range schedule.parts {
			square += t.mixPart(worker, block, part)
		}
		for i := range top {
			t.mixPages(worker, block, &top[i])
		}
		return square
	})
}

func (t *bondTrip[T]) mixPart(worker, block, part int) (srcSquare float64) {
	rows, calls := t.schedules[0].part(part)
	for row := part * rows; row < (part+1)*rows; row++ {
		srcSquare += t.widen(worker, block<<t.wide.passes[0].bits+row)
		for ; len(calls) > 0 && calls[0].lastRow == row; calls = calls[1:] {
			t.mixPages(worker, block, &calls[0])
		}
	}
	return srcSquare
}

func (t *bondTrip[T]) mixPages(worker, block int, c *call) {
	page := block<<t.wide.passes[0].bits + c.row
	x := t.widened[t.wide.offset(page):]
	t.mix(t.sets[worker], x, x, c.group, page<<t.wide.pageBits, t.wide.pageLength(), c.stride, kernels.Ahead[T]{From: &x[0]})
}

// source is where the earlier rows of a page start in src.
func (t *bondTrip[T]) source(page int) int {
	if t.mirrored() {
		return (t.wide.pages() - 1 - page) << (t.wide.pageBits - 1)
	}
	return (t.earlier*t.wide.pages() + page) << (t.wide.pageBits - 1)
}

// widen fills a page from half as many entries of src, and mixes the sites within it.
func (t *bondTrip[T]) widen(worker, page int) (srcSquare float64) {
	const cells = 1 << headBits
	set, length, cell := t.sets[worker], t.wide.pageLength(), kernels.CellLength[T]()
	room, start, next := t.room(worker, 3*length/2), t.source(page), min(page+1, t.wide.pages()-1)
	wide, weighed, narrow := room[:length], room[:length/2], room[length:]
	input := t.src
	if t.updates {
		input = t.terms.vectors[0]
	}
	inputs, outputs := stream[T]{input[t.source(next):], t.shape.Lanes}, stream[T]{t.widened[t.wide.offset(next):], t.shape.Lanes}

	srcSquare = t.update(set, t.src, start, length/2)
	t.before.weigh(set, weighed, t.src[start:], start, 1)
	if t.mirrored() {
		set.Mirror(weighed[:length/4], weighed[length/4:], 0, 1)
	}
	set.Transpose(kernels.Tile[T]{Data: narrow, Stride: cell}, kernels.Tile[T]{Data: weighed, Stride: cells / 2}, cell, cells/2)
	c := kernels.Cascade{Grid: kernels.Grid{Bits: 3, Len: cell, Stride: cell, Repeat: cells / 16}, Runs: 1, DstStride: 2 * cell}
	for first := range 2 {
		if first == 1 && t.earlier == 1 {
			set.Scale(narrow, t.acrossSeam)
		}
		set.Cascade(wide[first*cell:], narrow, t.weights[1][(t.later|first<<1)*c.Weights():], c, inputs.take(length/2, 3, 8))
	}
	c = kernels.Cascade{Grid: kernels.Grid{Bits: 3, Len: 4 * cell, Stride: 16 * cell, Repeat: 1}, Runs: 4, DstStride: 16 * cell}
	set.Cascade(wide, wide, t.weights[4], c, outputs.take(length, 3, 8))
	x := t.widened[t.wide.offset(page):]
	set.Transpose(kernels.Tile[T]{Data: x, Stride: cells}, kernels.Tile[T]{Data: wide, Stride: cell}, cells, cell)
	for _, g := range t.wide.pageGroups {
		c = kernels.Cascade{Grid: kernels.Grid{Bits: g.sites, Len: g.stride / 4, Stride: g.stride, Repeat: length >> (g.site + g.sites)}, Runs: 4, DstStride: g.stride}
		set.Cascade(x, x, t.weights[g.site], c, outputs.take(length, g.sites, 8/len(t.wide.pageGroups)))
	}
	return srcSquare
}

// mixTile is a later pass on one tile. The last one leaves the widened vector alone, and adds to dst.
func (t *bondTrip[T]) mixTile(worker, passIndex, tile int) (srcDotDst float64) {
	set, pass, schedule := t.sets[worker], &t.wide.passes[passIndex], &t.schedules[passIndex]
	page, column := t.wide.tile(pass, tile)
	nextPage, nextColumn := t.wide.tile(pass, min(tile+1, pass.tiles-1))
	starts := [2]int{t.wide.offset(page) + column, t.wide.offset(nextPage) + nextColumn}
	indexOf := func(row int) int { return (page|row<<pass.pageShift)<<t.wide.pageBits + column }
	var own []T
	if passIndex == len(t.wide.passes)-1 {
		own = t.room(worker, t.tileRows[len(t.tileRows)-1])
	}
	for i := range schedule.calls {
		c := &schedule.calls[i]
		g, src := c.group, t.widened[starts[0]+schedule.rowOffsets[c.row]:]
		dst, dstStride, ahead := src, g.stride, kernels.Ahead[T]{From: &src[0]}
		if inTile := c.aheadRow >> pass.bits; inTile == 0 || inTile == 1 {
			from := starts[inTile] + schedule.rowOffsets[c.aheadRow&(1<<pass.bits-1)]
			ahead = kernels.Ahead[T]{From: &t.widened[from], Stride: pass.groups[0].stride, Step: t.shape.Lanes}
		}
		step := 1 << (g.site - pass.groups[0].site)
		if own != nil {
			if dst, dstStride = own[t.tileRows[c.row]:], t.tileRows[step]; step > 1 {
				src, g.stride = dst, dstStride
			}
		}
		t.mix(set, dst, src, g, indexOf(c.row), pass.columns, dstStride, ahead)
		for row := 0; g.site+g.sites == t.rows.Sites && row < 1<<g.sites/2; row++ {
			index := t.later<<(t.rows.Sites-1) + indexOf(c.row+row*step)
			following := t.later<<(t.rows.Sites-1) + indexOf(schedule.calls[min(i+1, len(schedule.calls)-1)].row+row*step)
			srcDotDst += t.finish(set, dst[(t.later<<g.sites/2+row)*dstStride:][:pass.columns], index, following)
		}
	}
	return srcDotDst
}

// finish adds a run of the result to dst. The trip that completes it also weighs it, and returns its part of the
// dot product. The runs lie too far apart for the processor to prefetch the following one itself.
func (t *bondTrip[T]) finish(set kernels.Set[T], result []T, index, following int) float64 {
	dst := t.dst[index:][:len(result)]
	set.Prefetch(t.dst[following:][:len(dst)])
	if t.earlier == 0 {
		copy(dst, result)
		return 0
	}
	set.Combine(result, dst, result, result, 1, t.atSeam[index>>(t.rows.Sites-2)&1], 0)
	t.after.weigh(set, dst, result, index, t.gain)
	if !t.wantDot {
		return 0
	}
	set.Prefetch(t.src[following:][:len(dst)])
	return set.Dot(dst, t.src[index:])
}
