package cpu

import (
	"slices"

	"github.com/merw-bench/merw/kernels"
)

// schedule lists the kernel calls that mix a tile. It is the same for every tile of a pass.
type schedule struct {
	rowOffsets []int // from the start of the tile
	calls      []call
	// In the first pass, a block of several groups has a part for each row of the top one, whose calls come last.
	parts, topCalls int
}

// call mixes one group on the rows that differ from row only in that group's sites.
type call struct {
	group
	row     int
	lastRow int // the call can run once the lower groups have mixed the rows up to this one
	// aheadRow is the first row that a later pass prefetches, or -1. It counts on into the next tile.
	aheadRow int
}

func newSchedule(l *paging, p *pass) (s schedule) {
	rows, lowestSite := 1<<p.bits, p.groups[0].site
	for row := range rows {
		s.rowOffsets = append(s.rowOffsets, l.offset(row<<p.pageShift))
	}
	for _, g := range p.groups {
		for row := range rows {
			if row>>(g.site-lowestSite)&(1<<g.sites-1) == 0 {
				s.calls = append(s.calls, call{g, row, row | (1<<(g.site+g.sites-lowestSite) - 1), -1})
			}
		}
	}

	if s.parts = 1; len(p.groups) > 1 {
		s.parts = 1 << p.groups[len(p.groups)-1].sites
		s.topCalls = rows / s.parts
	}

	// The two lowest groups each prefetch half of the rows that they will take next. A mirrored pass
	// needs a whole tile at once. Any other mixes rows as soon as it can, while they are in L2.
	lead, upper := rows, p.groups[min(2, len(p.groups))-1]
	if !p.mirrored && (p.pageShift == 0 || len(p.groups) > 2) {
		lead = 1 << (upper.site + upper.sites - lowestSite)
		slices.SortStableFunc(s.calls, func(a, b call) int { return a.lastRow - b.lastRow })
	}
	aheadRow := lead
	for i := range s.calls {
		if c := &s.calls[i]; c.site <= upper.site {
			c.aheadRow = aheadRow
			aheadRow += 1 << c.sites / 2
		}
	}
	return s
}

// part has so many rows, and these calls.
func (s *schedule) part(part int) (rows int, calls []call) {
	count := (len(s.calls) - s.topCalls) / s.parts
	return len(s.rowOffsets) / s.parts, s.calls[part*count:][:count]
}

// stream prefetches a stretch of memory from start to end, a share of it in each kernel.
type stream[T kernels.Float] struct {
	data  []T
	lanes int
}

// take hands the next stretch to a kernel that is about to mix so many sites of so many numbers. The
// stretch is sixteenths/16 as long as those numbers. A kernel issues one prefetch for every two registers
// that it loads, so it can cover at most half their length.
func (s *stream[T]) take(numbers, sites, sixteenths int) kernels.Ahead[T] {
	ahead := kernels.Ahead[T]{From: &s.data[0], Stride: s.lanes * sixteenths / 8, Step: s.lanes << sites * sixteenths / 16}
	s.data = s.data[min(numbers*sixteenths/16, len(s.data)-1):]
	return ahead
}

// While the first pass works on one page, it prefetches a later one. Its three kinds of kernel each take
// so many sixteenths of that page, in step with the time they run, so that memory stays busy throughout.
const headShare, pageShare, blockShare = 8, 4, 4

// mixBlock is the first pass on one block of pages.
func (p *product[T]) mixBlock(set kernels.Set[T], block, next int) (srcSquare float64) {
	for part := range p.schedules[0].parts {
		srcSquare += p.mixPart(set, block, next, part)
	}
	for call := range p.schedules[0].topCalls {
		p.mixTop(set, block, call)
	}
	return srcSquare
}

// shareBlocks is the first pass where threads outnumber the blocks.
func (p *product[T]) shareBlocks() (srcSquare float64) {
	blocks, schedule := p.passes[0].tiles, &p.schedules[0]
	srcSquare = p.sumInParts(blocks, schedule.parts, func(worker, block, part int) float64 { return p.mixPart(p.sets[worker], block, block, part) })
	p.each(blocks*schedule.topCalls, maxTasks, func(worker, _, unit int) { p.mixTop(p.sets[worker], unit/schedule.topCalls, unit%schedule.topCalls) })
	return srcSquare
}

func (p *product[T]) mixTop(set kernels.Set[T], block, call int) {
	schedule := &p.schedules[0]
	c := &schedule.calls[len(schedule.calls)-schedule.topCalls+call]
	x := p.dst[p.offset(block<<p.passes[0].bits)+schedule.rowOffsets[c.row]:]
	set.Rows(x, p.groupSites[c.site], kernels.Grid{Bits: c.sites, Len: p.pageLength(), Stride: c.stride, Repeat: 1}, kernels.Ahead[T]{From: &x[0]})
}

func (p *product[T]) mixPart(set kernels.Set[T], block, next, part int) (srcSquare float64) {
	pass, length := &p.passes[0], p.pageLength()
	schedule, first := &p.schedules[0], block<<pass.bits
	start, input := p.offset(first), p.src
	if p.updates {
		input = p.terms.vectors[0]
	}
	rows, calls := schedule.part(part)
	upcoming, lowest := stream[T]{lanes: p.shape.Lanes}, pass.groups[0]

	for row := part * rows; row < (part+1)*rows; row++ {
		offset := schedule.rowOffsets[row]
		switch aheadRow := row + 1<<lowest.sites; {
		case row&(1<<lowest.sites-1) != 0:
		case aheadRow < len(schedule.rowOffsets):
			upcoming.data = input[start+schedule.rowOffsets[aheadRow]:]
		default:
			upcoming.data = input[p.offset(next<<pass.bits):]
		}
		dst, src := p.dst[start+offset:][:length], p.src[start+offset:][:length]
		srcSquare += p.update(set, p.src, start+offset, length)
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
		for ; len(calls) > 0 && calls[0].lastRow == row; calls = calls[1:] {
			c, share := &calls[0], 0
			if c.site == lowest.site {
				share = blockShare
			}
			grid := kernels.Grid{Bits: c.sites, Len: length, Stride: c.stride, Repeat: 1}
			set.Rows(p.dst[start+schedule.rowOffsets[c.row]:], p.groupSites[c.site], grid, upcoming.take(length<<c.sites, c.sites, share))
		}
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
	starts := [2]int{p.offset(page) + column, p.tileStart(next)}
	for i := range schedule.calls {
		c := &schedule.calls[i]
		offset := starts[0] + schedule.rowOffsets[c.row]
		grid := kernels.Grid{Bits: c.sites, Len: pass.columns, Stride: c.stride, Repeat: 1}
		ahead := kernels.Ahead[T]{From: &p.dst[offset]}
		if inTile := c.aheadRow >> pass.bits; inTile == 0 || inTile == 1 && next != tile {
			from := starts[inTile] + schedule.rowOffsets[c.aheadRow&(1<<pass.bits-1)]
			ahead = kernels.Ahead[T]{From: &p.dst[from], Stride: pass.groups[0].stride, Step: p.shape.Lanes}
		}
		if c.site+c.sites < p.bits {
			set.Rows(p.dst[offset:], p.groupSites[c.site], grid, ahead)
			continue
		}
		weights := p.rowWeights(p.factors[worker], page|c.row<<pass.pageShift, column, c.group)
		set.WeightedRows(p.dst[offset:], p.groupSites[c.site], grid, weights, ahead)
		if p.wantDot {
			following := schedule.calls[min(i+1, len(schedule.calls)-1)].row
			srcDotDst += p.dotRows(set, grid, offset, starts[0]+schedule.rowOffsets[following])
		}
	}
	return srcDotDst
}

// dotRows is the dot product of dst and src on a grid. It prefetches src on the next grid, since the rows
// are too short for the processor to do so itself.
func (p *product[T]) dotRows(set kernels.Set[T], grid kernels.Grid, offset, nextOffset int) (sum float64) {
	for row := 0; row < grid.Stride<<grid.Bits; row += grid.Stride {
		if nextOffset != offset {
			set.Prefetch(p.src[nextOffset+row:][:grid.Len])
		}
		sum += set.Dot(p.dst[offset+row:][:grid.Len], p.src[offset+row:])
	}
	return sum
}

// rowWeights is the gain times the After diagonal, on the rows of the topmost group from page on.
func (p *product[T]) rowWeights(factors []T, page, column int, top group) kernels.RowWeights[T] {
	step, rows := 1<<(top.site-p.pageBits), 1<<top.sites
	for row := range rows {
		factors[row] = T(p.gain * p.after.pageFactors[page+row*step])
	}
	return kernels.RowWeights[T]{
		Lower:   p.after.inPage[p.class(page)][column:],
		Upper:   p.after.inPage[p.class(page+(rows-1)*step)][column:],
		Factors: factors,
	}
}

// mirrorTiles mixes the last site of a flip-reduced vector, whose partner of entry i is entry 2^bits-1-i.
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
