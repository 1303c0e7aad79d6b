package host

import (
	"github.com/merw-bench/merw/internal/kernels"
)

// schedule is the same for every tile of a pass.
type schedule struct {
	rowOffsets []int
	calls      []call
}

// call mixes one group on the rows that differ from row only in that group's sites.
type call struct {
	group
	row      int
	aheadRow int // the first row of the next tile to prefetch, or -1 when all have been
}

func newSchedule(l *layout, p *pass) (s schedule) {
	rows := 1 << p.bits
	for row := range rows {
		s.rowOffsets = append(s.rowOffsets, l.offset(row<<p.pageShift))
	}
	aheadRow := 0
	for _, g := range p.groups {
		for row := range rows {
			if row>>(g.site-p.groups[0].site)&(1<<g.sites-1) != 0 {
				continue
			}
			c := call{g, row, -1}
			if aheadRow < rows {
				c.aheadRow = aheadRow
				aheadRow += 1 << g.sites / 2
			}
			s.calls = append(s.calls, c)
		}
	}
	return s
}

// stream prefetches a stretch of memory from start to end, a share of it in each kernel.
type stream[T kernels.Float] struct {
	data  []T
	lanes int
}

// take covers sixteenths/16 of as many numbers as a kernel on so many sites is about to process.
// A kernel has prefetches for 8 sixteenths.
func (s *stream[T]) take(numbers, sites, sixteenths int) kernels.Ahead[T] {
	ahead := kernels.Ahead[T]{From: &s.data[0], Stride: s.lanes * sixteenths / 8, Step: s.lanes << sites * sixteenths / 16}
	s.data = s.data[min(numbers*sixteenths/16, len(s.data)-1):]
	return ahead
}

// The first pass prefetches the next block in shares that follow the time each kernel takes, so that
// memory stays busy throughout.
const headShare, pageShare, blockShare = 8, 4, 4

// mixBlock is the first pass on one block of pages.
func (p *product[T]) mixBlock(set kernels.Set[T], block, next int) (srcSquare float64) {
	pass, length := &p.passes[0], p.pageLength()
	schedule, first := &p.schedules[0], block<<pass.bits
	start, input := p.offset(first), p.src
	if p.updates {
		input = p.terms.vectors[0]
	}
	upcoming := stream[T]{input[p.offset(next<<pass.bits):], p.shape.Lanes}

	for row, offset := range schedule.rowOffsets {
		dst, src := p.dst[start+offset:][:length], p.src[start+offset:][:length]
		if p.updates {
			srcSquare += p.terms.combine(set, src, start+offset)
		}
		if p.tally != nil {
			p.tallied.combine(set, p.tally[start+offset:][:length], start+offset)
		}
		class := p.class(first + row)
		weights := kernels.HeadWeights[T]{
			Table: p.before.inChunks[class>>1], Factors: p.before.chunkFactors[class],
			Scale: T(p.before.pageFactors[first+row]),
		}
		set.Head(dst, src, p.headSites, weights, upcoming.take(length, p.shape.HeadBits-log2(p.shape.Lanes), headShare))
		for _, g := range p.pageGroups {
			grid := kernels.Grid{Bits: g.sites, Len: g.stride, Stride: g.stride, Repeat: length >> (g.site + g.sites)}
			set.Rows(dst, p.groupSites[g.site], grid, upcoming.take(length, g.sites, pageShare/len(p.pageGroups)))
		}
	}
	for _, c := range schedule.calls {
		grid := kernels.Grid{Bits: c.sites, Len: length, Stride: c.stride, Repeat: 1}
		set.Rows(p.dst[start+schedule.rowOffsets[c.row]:], p.groupSites[c.site], grid,
			upcoming.take(length<<c.sites, c.sites, blockShare/len(pass.groups)))
	}
	return srcSquare
}

func (p *product[T]) tileStart(tile int) int {
	page, column := p.tile(&p.passes[p.pass], tile)
	return p.offset(page) + column
}

// mixTile is a later pass on one tile. The last pass ends with the diagonal.
func (p *product[T]) mixTile(worker, tile, next int) (srcDotDst float64) {
	set, pass, schedule := p.sets[worker], &p.passes[p.pass], &p.schedules[p.pass]
	page, column := p.tile(pass, tile)
	start, nextStart := p.offset(page)+column, p.tileStart(next)
	for i := range schedule.calls {
		c := &schedule.calls[i]
		offset := start + schedule.rowOffsets[c.row]
		grid := kernels.Grid{Bits: c.sites, Len: pass.columns, Stride: c.stride, Repeat: 1}
		ahead := kernels.Ahead[T]{From: &p.dst[offset]}
		if c.aheadRow >= 0 && next != tile {
			ahead = kernels.Ahead[T]{
				From: &p.dst[nextStart+schedule.rowOffsets[c.aheadRow]], Stride: pass.groups[0].stride, Step: p.shape.Lanes,
			}
		}
		if c.site+c.sites < p.bits {
			set.Rows(p.dst[offset:], p.groupSites[c.site], grid, ahead)
			continue
		}
		weights := p.rowWeights(p.factors[worker], page|c.row<<pass.pageShift, column, c.group)
		set.WeightedRows(p.dst[offset:], p.groupSites[c.site], grid, weights, ahead)
		for row := 0; p.wantDot && row < 1<<c.sites; row++ {
			srcDotDst += set.Dot(p.dst[offset+row*c.stride:][:pass.columns], p.src[offset+row*c.stride:])
		}
	}
	return srcDotDst
}

// rowWeights is the gain times the After diagonal, on the rows of the topmost group from page on.
func (p *product[T]) rowWeights(factors []T, page, column int, top group) kernels.RowWeights[T] {
	step, rows := 1<<(top.site-p.pageBits), 1<<top.sites
	for row := range rows {
		factors[row] = T(p.layer.Gain * p.after.pageFactors[page+row*step])
	}
	return kernels.RowWeights[T]{
		Lower:   p.after.inPage[p.class(page)][column:],
		Upper:   p.after.inPage[p.class(page+(rows-1)*step)][column:],
		Factors: factors,
	}
}

// mirrorTiles mixes the last site of a folded vector, whose partner of entry i is entry 2^bits-1-i.
func (p *product[T]) mirrorTiles(set kernels.Set[T], tile, opposite int) {
	offsets, columns := p.schedules[p.pass].rowOffsets, p.passes[p.pass].columns
	a, b := p.dst[p.tileStart(tile):], p.dst[p.tileStart(opposite):]
	rows := len(offsets)
	if tile == opposite {
		rows /= 2
	}
	for row := range rows {
		set.Mirror(a[offsets[row]:][:columns], b[offsets[len(offsets)-1-row]:][:columns], 1, T(p.layer.Sites[p.bits].ToDown))
	}
}
