package cpu

import (
	"slices"

	"github.com/merw-bench/merw/kernels"
)

// For a pair table on sublattices, each part sums batches of its own, and fetches their lines from the
// others. A stored line lies in one part. A line of a slab lies in all, since each sums its own columns.

// fetchedCells is the room for the lines of a batch, and for two on their way out.
func (s *batchShape) fetchedCells() float64 {
	return float64(power(s.Symbols, len(s.seen))*s.Tile+2) * float64(s.Tiles(0)*s.symmetries)
}

// held is the range of tiles in which a part has the line, and the line's offset in its memory.
func (p *Part[T]) held(l line[T], part int) (first, end, offset int) {
	switch {
	case l.inSlab:
		return p.cut.FirstColumn(part), p.cut.FirstColumn(part + 1), l.offset
	case l.offset >= p.cut.Start(part) && l.offset < p.cut.Start(part+1):
		return 0, p.cut.Columns, l.offset - p.cut.Start(part)
	}
	return 0, 0, 0
}

func (p *Part[T]) fetchLines(b *batch[T], count int, find func(lane, seen int) line[T]) (int, func(lane, seen int) line[T]) {
	const arriving = 2 // the channel; the others take turns to send
	if p.fetched == nil {
		if p.fetched, p.release = borrow[T](p.space, int(b.fetchedCells())*kernels.CellBytes); p.fetched == nil {
			p.peers.Abort(p.err)
		}
	}
	seenWords, run := power(b.Symbols, len(b.seen)), b.runLength()
	rooms := slices.Collect(slices.Chunk(p.fetched, p.cut.Columns*run))
	leaving, rooms := rooms[:2], rooms[2:]
	lanes := func(part int) int { return max(0, min(b.Tile, count-part*b.Tile)) }
	pack := func(dst []T, l line[T]) []T {
		first, end, offset := p.held(l, p.number)
		for tile := first; tile < end; tile++ {
			copy(dst[tile*run:][:run], l.tiles[tile][offset:])
		}
		return dst[first*run : end*run]
	}

	// Every receive is started before any send is waited for, so no part can block another.
	runs := slices.Collect(slices.Chunk(p.fetched, run))[2*p.cut.Columns:]
	lines := make([]line[T], len(rooms))
	for i := range lanes(p.number) * seenWords {
		l := find(p.number*b.Tile+i/seenWords, i%seenWords)
		for part := range p.cut.Parts {
			if first, end, _ := p.held(l, part); first < end && part != p.number {
				p.peers.Receive(arriving, part, rooms[i][first*run:end*run])
			}
		}
		if _, end, offset := p.held(l, p.number); end > 0 && !l.inSlab {
			l.offset = offset
		} else {
			pack(rooms[i], l)
			l.tiles, l.offset = runs[i*p.cut.Columns:], 0
		}
		lines[i] = l
	}
	for step, channel := 1, 0; step < p.cut.Parts; step++ {
		taker := (p.number + step) % p.cut.Parts
		for i := range lanes(taker) * seenWords {
			l := find(taker*b.Tile+i/seenWords, i%seenWords)
			if first, end, _ := p.held(l, p.number); first < end {
				p.peers.Wait(channel)
				p.peers.Send(channel, taker, pack(leaving[channel], l))
				channel = 1 - channel
			}
		}
	}
	for channel := range arriving + 1 {
		p.peers.Wait(channel)
	}
	if lanes(p.number) == 0 { // a line without weight clears the batch
		return 1, func(int, int) line[T] { return line[T]{tiles: runs} }
	}
	return lanes(p.number), func(lane, seen int) line[T] { return lines[lane*seenWords+seen] }
}

func (p *Part[T]) sumSlab(m *lineProduct[T], shape *batchShape, slab slabShape, sums [][]T, x []T, top int) {
	h := p.halves
	defer h.look(p.cut.Columns, 0)
	p.peers.Visit(x, false, func(strip []T, first, columns int) {
		h.look(columns, 0)
		tiles := make([][]T, columns)
		for tile := range tiles {
			tiles[tile] = strip[h.tileStart(tile, 0):]
		}
		m.sumSlab(shape, slab, sums[first:], tiles, top)
	})
}
