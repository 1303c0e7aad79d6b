package host

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/hostmem"
	"github.com/merw-bench/merw/internal/kernels"
	"github.com/merw-bench/merw/internal/workers"
)

// sliceUnit is a number of entries that no kernel leaves a remainder of, so that rounding does not
// depend on where a slice is cut.
const sliceUnit = 64

// exchangeShape cuts the first pass of a share into rounds. A round takes a span of blocks from each
// end of the share, and each span is cut into a slice for every rank.
//
// Spans include the gaps of the layout, which hold zeros. An offset is linear in the bits of a page
// number, so reversing the memory of a share reverses its entries.
type exchangeShape struct {
	ranks                 int
	blocks, blocksPerSpan int
	spanLength            int
	sliceLength           int // with padding
}

func newExchangeShape(l *layout, own backends.Config, ranks int) exchangeShape {
	const (
		minMessageBytes = 16 << 10 // below this, a network spends more on a message than on its bytes
		minRounds       = 32       // keeps the buffers within a sixteenth of a share
	)
	e := exchangeShape{ranks: ranks, spanLength: l.extent}
	if len(l.passes) > 0 {
		first := &l.passes[0]
		blockBytes := int(own.Precision.Bytes()) << (l.pageBits + first.bits)
		e.blocks, e.blocksPerSpan = first.tiles, 1
		for e.blocksPerSpan < max(threads(own), ranks*minMessageBytes/blockBytes) && 4*minRounds*e.blocksPerSpan <= e.blocks {
			e.blocksPerSpan *= 2
		}
		e.spanLength = l.offset(e.blocksPerSpan<<first.bits-1) + l.pageLength()
	}
	// An odd number of units keeps the slices from competing for the same cache sets.
	e.sliceLength = ((e.spanLength+ranks*sliceUnit-1)/(ranks*sliceUnit) | 1) * sliceUnit
	return e
}

// bufferLength has room for two rounds of two spans, and for the copy that a short share needs.
func (e exchangeShape) bufferLength() int {
	length := 4 * e.ranks * e.sliceLength
	if e.blocks == 0 {
		length += e.spanLength
	}
	return length
}

func (e exchangeShape) bytes(config backends.Config) int64 {
	return hostmem.Resident(e.bufferLength()*int(config.Precision.Bytes())) + 8*int64(e.blocks)
}

// spans are two stretches of memory that are mirror images of each other.
type spans[T kernels.Float] struct{ low, high []T }

// slice is the nth stretch of so many numbers, counted from the outer end of each span. The last
// ones may be short or empty.
func (s spans[T]) slice(n, length int) spans[T] {
	total := len(s.low)
	from, to := min(n*length, total), min((n+1)*length, total)
	return spans[T]{s.low[from:to], s.high[total-to : total-from]}
}

func (s spans[T]) copyFrom(src spans[T]) {
	copy(s.low, src.low)
	copy(s.high, src.high)
}

// exchange mixes the sites that number the ranks, and does the flip or the last site of a folded
// vector, by an all-to-all transpose: rank r collects slice r from every rank, mixes, and sends the
// slices home. That moves less than two shares, however many ranks there are.
//
// It runs inside the first pass, on blocks that are still in cache. While one round is on its way
// out and the one before on its way home, the next is computed.
type exchange[T kernels.Float] struct {
	*product[T]
	exchangeShape
	link    Link
	folded  bool
	buffer  []T
	squares []float64 // by block
	stages  []tileStage[T]

	round         int // that the workers are on
	columns       int // of a slice, in a task
	blockJob, job workers.Job
}

func newExchange[T kernels.Float](p *product[T], share Share, folded bool) (e *exchange[T], err error) {
	e = &exchange[T]{product: p, exchangeShape: newExchangeShape(p.layout, p.config, share.Ranks), link: share.Link, folded: folded}
	e.squares, e.columns = make([]float64, e.blocks), max(sliceUnit, p.pageLength()/(2*e.ranks))
	e.blockJob, e.job = workers.Func(e.mixOwnSites), workers.Func(e.mixRankSites)
	e.buffer, err = p.allocate(e.bufferLength())
	return e, err
}

// runFirstPass returns what product.runPass would.
func (e *exchange[T]) runFirstPass() (srcSquare float64) {
	e.pipeline(e.blocks/(2*e.blocksPerSpan), func() { e.pool.Run(e.blocksPerSpan, e.blockJob) })
	return floats.SumCompensated(e.squares)
}

// applyShort is the product on a share without passes. It may be a single number, so it is not
// halved: its mirror image is a copy of it.
func (e *exchange[T]) applyShort() {
	e.pipeline(1, func() {
		e.pool.Run(1, workers.Func(func(int, int) { e.beginShort() }))
		copy(e.home(0).high, e.dst)
	})
	e.pool.Run(1, workers.Func(func(int, int) { e.endShort() }))
}

func (e *exchange[T]) pipeline(rounds int, compute func()) {
	e.packRankSites()
	for round := 0; round <= rounds; round++ {
		if e.round = round; round < rounds {
			compute()
			e.link.Wait(round % 2) // for the round that had this buffer
			e.transfer(round, e.link.Send, e.link.Receive)
		}
		if e.round = round - 1; round > 0 {
			e.link.Wait(e.round % 2)
			e.pool.Run((e.sliceLength+e.columns-1)/e.columns, e.job)
			e.transfer(e.round, e.link.Receive, e.link.Send)
		}
	}
	e.link.Wait(rounds % 2)
	e.link.Wait((rounds + 1) % 2)
}

func (e *exchange[T]) packRankSites() {
	e.stages = e.stages[:0]
	bit := 0
	for _, count := range evenParts(e.place.rankBits, min(3, e.shape.MaxRowBits)) {
		grid := kernels.Grid{Bits: count, Stride: e.sliceLength << bit, Repeat: e.ranks >> (bit + count)}
		e.stages = append(e.stages, tileStage[T]{grid, e.sets[0].PackRows(nil, e.layer.Sites[e.bits+bit:][:count])})
		bit += count
	}
}

// home is the part of the share that a round takes.
func (e *exchange[T]) home(round int) spans[T] {
	if e.blocks == 0 {
		return spans[T]{e.dst, e.buffer[len(e.buffer)-e.spanLength:]}
	}
	first, rowBits := round*e.blocksPerSpan, e.passes[0].bits
	low, high := e.offset(first<<rowBits), e.offset((e.blocks-first-e.blocksPerSpan)<<rowBits)
	return spans[T]{e.dst[low:][:e.spanLength], e.dst[high:][:e.spanLength]}
}

// collected holds, for each span of a round, a padded slice from every rank in turn.
func (e *exchange[T]) collected(round int) spans[T] {
	length := e.ranks * e.sliceLength
	buffer := e.buffer[round%2*2*length:]
	return spans[T]{buffer[:length], buffer[length:][:length]}
}

// guest is where the slices of a rank stay while this one mixes them, without the padding.
func (e *exchange[T]) guest(round, rank int) spans[T] {
	all, length := e.collected(round), len(e.home(round).slice(e.place.rank, e.sliceLength).low)
	return spans[T]{all.low[rank*e.sliceLength:][:length], all.high[(rank+1)*e.sliceLength-length:][:length]}
}

// transfer starts one operation on the slices that other ranks mix, and another on those they send.
func (e *exchange[T]) transfer(round int, onHome, onGuest func(channel, rank int, data []byte)) {
	for step := 1; step < e.ranks; step++ {
		rank := e.place.rank ^ step // so that not all begin with the same one
		home, guest := e.home(round).slice(rank, e.sliceLength), e.guest(round, rank)
		onGuest(round%2, rank, Bytes(guest.low))
		onGuest(round%2, rank, Bytes(guest.high))
		onHome(round%2, rank, Bytes(home.low))
		onHome(round%2, rank, Bytes(home.high))
	}
}

// mixOwnSites is the first pass on a block and on its mirror image.
func (e *exchange[T]) mixOwnSites(worker, task int) {
	block := e.round*e.blocksPerSpan + task
	opposite := e.blocks - 1 - block
	e.squares[block] = e.mixBlock(e.sets[worker], block, opposite)
	e.squares[opposite] = e.mixBlock(e.sets[worker], opposite, min(block+e.blocksPerSpan, opposite))
}

// mixRankSites works on as many columns of the collected slices as fit L1.
func (e *exchange[T]) mixRankSites(worker, task int) {
	set, all, from := e.sets[worker], e.collected(e.round), task*e.columns
	columns := min(e.columns, e.sliceLength-from)
	low, high := all.low[from:], all.high[e.sliceLength-from-columns:]
	home := e.home(e.round).slice(e.place.rank, e.sliceLength).slice(task, e.columns)
	guest := e.guest(e.round, e.place.rank).slice(task, e.columns)

	guest.copyFrom(home)
	for _, stage := range e.stages {
		stage.grid.Len = columns
		for row := 0; row < stage.grid.Stride; row += e.sliceLength {
			set.Rows(low[row:], stage.sites, stage.grid, kernels.Ahead[T]{From: &low[row]})
			set.Rows(high[row:], stage.sites, stage.grid, kernels.Ahead[T]{From: &high[row]})
		}
	}
	if e.folded || e.layer.Flip {
		keep, cross := T(0), T(1)
		if e.folded {
			keep, cross = 1, T(e.layer.Sites[e.place.width-1].ToDown)
		}
		for rank := range e.ranks {
			set.Mirror(low[rank*e.sliceLength:][:columns], high[(e.ranks-1-rank)*e.sliceLength:][:columns], keep, cross)
		}
	}
	home.copyFrom(guest)
}
