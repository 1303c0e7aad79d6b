package host

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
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
// vector. It runs inside the first pass, on blocks that are still in cache: while one round travels,
// the next is computed.
type exchange[T kernels.Float] struct {
	*product[T]
	exchangeShape
	link    Link
	folded  bool
	buffer  []T
	squares []float64 // by block
	route   route
	spent   time.Duration // on the route

	round    int // that the workers are on
	blockJob workers.Job
}

// route is a way to bring together the entries that differ only in rank.
type route interface {
	// begin prepares for the layer of a product.
	begin()
	// start sends off a round, on the channel of its parity.
	start(round int)
	// finish mixes a round. It may leave transfers running on the round's channel.
	finish(round int)
}

func newExchange[T kernels.Float](p *product[T], share Share, folded bool) (e *exchange[T], err error) {
	e = &exchange[T]{product: p, exchangeShape: newExchangeShape(p.layout, p.config, share.Ranks), link: share.Link, folded: folded}
	e.squares, e.blockJob = make([]float64, e.blocks), workers.Func(e.mixOwnSites)
	switch {
	case share.Pairwise && share.Ranks == 2 && folded:
		e.route = newHalved(e)
	case share.Pairwise:
		e.route = newPairwise(e)
	default:
		e.route = newTranspose(e)
	}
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
	began, computing := time.Now(), time.Duration(0)
	e.route.begin()
	for round := 0; round <= rounds; round++ {
		if e.round = round; round < rounds {
			start := time.Now()
			compute()
			computing += time.Since(start)
			e.link.Wait(round % 2) // for the round that had this buffer
			e.route.start(round)
		}
		if e.round = round - 1; round > 0 {
			e.route.finish(e.round)
		}
	}
	e.link.Wait(rounds % 2)
	e.link.Wait((rounds + 1) % 2)
	e.spent += time.Since(began) - computing
}

// mirrorWeights are those of Mirror for the flip or the last site, if the product has either.
func (e *exchange[T]) mirrorWeights() (keep, cross T, needed bool) {
	if e.folded {
		return 1, T(e.layer.Sites[e.place.width-1].ToDown), true
	}
	return 0, 1, e.layer.Flip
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

// collected is the buffer of a round. Each span has room for a padded slice from every rank.
func (e *exchange[T]) collected(round int) spans[T] {
	length := e.ranks * e.sliceLength
	buffer := e.buffer[round%2*2*length:]
	return spans[T]{buffer[:length], buffer[length:][:length]}
}

// mixOwnSites is the first pass on a block and on its mirror image.
func (e *exchange[T]) mixOwnSites(worker, task int) {
	block := e.round*e.blocksPerSpan + task
	opposite := e.blocks - 1 - block
	e.squares[block] = e.mixBlock(e.sets[worker], block, opposite)
	e.squares[opposite] = e.mixBlock(e.sets[worker], opposite, min(block+e.blocksPerSpan, opposite))
}
