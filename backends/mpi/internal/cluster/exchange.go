package cluster

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// sliceUnit is a number of entries that no kernel leaves a remainder of, so that rounding does not
// depend on where a slice is cut.
const sliceUnit = 64

// rounds cuts up the first pass of a share. A round takes a span of blocks from each end of the share,
// and each span is cut into a slice for every rank.
type rounds struct {
	cpu.Blocks
	blocksPerSpan, spanLength int
	sliceLength               int   // with padding
	bufferLength              int   // for two rounds of two spans
	bytes                     int64 // of the buffer, the sums by block and a message
}

func newRounds(d *division, engine cpu.Engine) rounds {
	const (
		minMessageBytes = 16 << 10 // below this, a network spends more on a message than on its bytes
		minRounds       = 32       // keeps the buffers within a sixteenth of a share
	)
	r := rounds{Blocks: engine.Blocks(d.local(d.ownSites(), backends.Window{})), blocksPerSpan: 1}
	numberBytes := int(d.Precision.Bytes())
	blockBytes := numberBytes << d.ownSites() / r.Count()
	wanted, most := max(d.Threads, d.Ranks*minMessageBytes/blockBytes), r.Count()/(2*minRounds)
	if d.Exchange == sharedExchange {
		wanted, most = d.Threads, r.Count()/2
	}
	for r.blocksPerSpan < min(wanted, most) {
		r.blocksPerSpan *= 2
	}
	r.spanLength = r.Extent(r.blocksPerSpan)
	// An odd number of units keeps the slices from competing for the same cache sets.
	r.sliceLength = ((r.spanLength+d.Ranks*sliceUnit-1)/(d.Ranks*sliceUnit) | 1) * sliceUnit
	if r.bufferLength = 4 * d.Ranks * r.sliceLength; d.Exchange == sharedExchange { // only a pair table needs it
		r.bufferLength = min(r.bufferLength, hostmem.HugePage/numberBytes)
	}
	r.bytes = hostmem.Resident(r.bufferLength*numberBytes) + 8*int64(r.Count()+maxMessageNumbers)
	return r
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

// post starts to send or to receive both spans.
func (s spans[T]) post(transfer func(channel, rank int, data []byte), channel, rank int) {
	transfer(channel, rank, bytesOf(s.low))
	transfer(channel, rank, bytesOf(s.high))
}

// round is the part of a vector that travels together, with its half of the buffer and its channel.
// Each span of the room has space for a padded slice from every rank.
type round[T kernels.Float] struct {
	home, room spans[T]
	channel    int
}

func (s *rows[T]) round(x []T, n int) round[T] {
	low, high := s.Offset(n*s.blocksPerSpan), s.Offset(s.Count()-(n+1)*s.blocksPerSpan)
	length := s.bufferLength / 4
	room := hostmem.Numbers[T](s.buffer)[n%2*2*length:]
	return round[T]{spans[T]{x[low:][:s.spanLength], x[high:][:s.spanLength]}, spans[T]{room[:length], room[length:][:length]}, n % 2}
}

// layer is a butterfly.Layer on whole vectors. The engine does the diagonals and the sites within a
// share. An exchange mixes the sites that number the ranks, and then mirrors the vector: that is the
// flip, or the last site of a flip-reduced vector.
type layer[T kernels.Float] struct {
	butterfly.Layer
	share       *rows[T]
	begin       func(step eigen.Step, gain float64)
	rankSites   []kernels.SiteMatrix
	mirrors     bool
	keep, cross T // the weights of kernels.Set.Mirror
	// start sends off a round. finish mixes it once it has come, and may start more transfers on its channel.
	start, finish func(round[T])
}

func (s *rows[T]) newLayer(whole butterfly.Layer) *layer[T] {
	own, sites := whole, s.ownSites()
	l := &layer[T]{Layer: whole, share: s, rankSites: whole.Sites[sites:][:log2(s.Ranks)], mirrors: whole.Flip, cross: 1}
	if s.layout().FlipReduced {
		own.Flip, l.mirrors, l.keep, l.cross = false, true, 1, T(whole.Sites[s.Sites-1].ToDown)
	}
	own.Sites = whole.Sites[:sites]
	l.begin = s.Prepare(own, l.mirrors)
	switch s.Exchange {
	case sharedExchange:
		l.start, l.finish = l.shared()
	case pairwiseExchange:
		l.start, l.finish = l.pairwise()
	default:
		l.start, l.finish = l.transpose()
	}
	return l
}

func (l *layer[T]) Apply(dst, src eigen.Vector, gain float64) {
	l.multiply(eigen.Step{Dst: dst, Src: src}, gain)
}

func (l *layer[T]) Step(work eigen.Step) (srcSquare, srcDotDst float64) { return l.multiply(work, 1) }

// multiply runs the exchange inside the first pass, on blocks that are still in cache: while one round
// travels, the next is computed.
func (l *layer[T]) multiply(work eigen.Step, gain float64) (srcSquare, srcDotDst float64) {
	s := l.share
	l.begin(work, gain)
	x, count, began := s.Memory(work.Dst), s.Count()/(2*s.blocksPerSpan), time.Now()
	for n := range count + 1 {
		if n < count {
			computing := time.Now()
			s.Each(s.blocksPerSpan, func(set kernels.Set[T], task int) {
				block := n*s.blocksPerSpan + task
				opposite := s.Count() - 1 - block
				s.squares[block] = s.FirstPass(set, block, opposite)
				s.squares[opposite] = s.FirstPass(set, opposite, min(block+s.blocksPerSpan, opposite))
			})
			s.spent -= time.Since(computing)
			s.network.Wait(n % 2) // for the round that had this room
			l.start(s.round(x, n))
		}
		if n > 0 {
			s.network.Wait((n - 1) % 2)
			l.finish(s.round(x, n-1))
		}
	}
	s.network.Wait(count % 2)
	s.network.Wait((count + 1) % 2)
	s.spendSince(began)
	return floats.SumCompensated(s.squares), s.LaterPasses()
}
