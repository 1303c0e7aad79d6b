package host

import (
	"cmp"
	"errors"
	"unsafe"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/kernels"
)

// Link joins the ranks that hold the shares of a vector.
type Link interface {
	// Send and Receive start a transfer on channel 0 or 1. Those between two ranks on one channel are
	// matched in order. The data lies outside the Go heap, and is left alone until Wait.
	Send(channel, rank int, data []byte)
	Receive(channel, rank int, data []byte)
	// Wait returns when every transfer started on the channel has finished.
	Wait(channel int)
	// Sum adds to the values of rank 0 those of all other ranks.
	Sum(values []float64)
}

// Share is the part of every vector in which the topmost stored sites spell Rank.
type Share struct {
	Rank  int
	Ranks int // a power of two, at most the stored length
	// Caches decide the layout. Like the config and the kernels, they must be the same on all ranks.
	Caches Caches
	// Pairwise chooses exchanges between pairs of ranks over the all-to-all transpose.
	Pairwise bool
	Link     Link
}

// OpenShare returns a Space for one share, which is also a backends.Fuser. All ranks must call its
// operations alike, and only rank 0 gets their results. Read and Write are the exception: they
// involve no other rank, and count from the start of the share. A rank whose Err is set has left
// the others waiting.
func (k Kernels) OpenShare(config backends.Config, share Share) (backends.Space, error) {
	switch {
	case share.Ranks == 1:
		return k.Open(config), nil
	case config.Precision == backends.Float32:
		return openShare(config, k.Float32, share)
	}
	return openShare(config, k.Float64, share)
}

// ShareFootprint is Footprint for one of so many shares.
func (k Kernels) ShareFootprint(config backends.Config, ranks, vectors int, window lattice.Window) backends.Footprint {
	switch {
	case ranks == 1:
		return k.Footprint(config, vectors, window)
	case config.Precision == backends.Float32:
		return shareFootprint(config, k.Float32, ranks, vectors, window)
	}
	return shareFootprint(config, k.Float64, ranks, vectors, window)
}

// ownSites is the config of the sites within a share. The exchange sees to the others.
func ownSites(config backends.Config, ranks int) backends.Config {
	config.Width, config.Folded = config.Bits()-log2(ranks), false
	return config
}

func shareFootprint[T kernels.Float](config backends.Config, newSet func() kernels.Set[T], ranks, vectors int, window lattice.Window) backends.Footprint {
	own := ownSites(config, ranks)
	l, _ := arrange(own, newSet, DetectCaches())
	alone, team := newContractionShape(l, window), newTeamShape(l, window)
	pairs := team.bytes(team.scratchLength() * kernels.Size[T]())
	if team.members == 1 {
		pairs = max(pairs, alone.bytes(alone.scratchBytes(own)))
	}
	return backends.Footprint{Host: lastingBytes[T](l, vectors) + newExchangeShape(l, own, ranks).bytes(own) + pairs}
}

// shareSpace completes the sums of a space with those of the other ranks.
type shareSpace[T kernels.Float] struct {
	*space[T]
	link   Link
	folded bool
}

func openShare[T kernels.Float](config backends.Config, newSet func() kernels.Set[T], share Share) (backends.Space, error) {
	s := open(ownSites(config, share.Ranks), newSet, share.Caches)
	s.place = place{width: config.Width, rank: share.Rank, rankBits: log2(share.Ranks)}
	var err error
	if s.product.exchange, err = newExchange(&s.product, share, config.Folded); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return &shareSpace[T]{s, share.Link, config.Folded}, nil
}

func (s *shareSpace[T]) total(values ...float64) []float64 {
	s.link.Sum(values)
	return values
}

// CommunicationSeconds implements backends.Communicator.
func (s *shareSpace[T]) CommunicationSeconds() float64 { return s.product.exchange.spent.Seconds() }

func (s *shareSpace[T]) Combine(dst backends.Vector, sum backends.Sum) float64 {
	return s.total(s.space.Combine(dst, sum))[0]
}

func (s *shareSpace[T]) Dot(x, y backends.Vector) float64 { return s.total(s.space.Dot(x, y))[0] }

func (s *shareSpace[T]) Step(step backends.Step, layer lattice.Layer) (srcSquare, srcDotDst float64) {
	sums := s.total(s.space.Step(step, layer))
	return sums[0], sums[1]
}

func (s *shareSpace[T]) Sketch(dst []float64, x backends.Vector) []float64 {
	sketch := s.space.Sketch(dst, x)
	s.link.Sum(sketch[len(dst):])
	return sketch
}

func (s *shareSpace[T]) Pairs(x backends.Vector, layer lattice.Layer, window lattice.Window) ([]float64, lattice.Layer) {
	first, rest := layer.Split(window)
	s.Apply(x, x, first)

	sums, table := layer.Contraction(window), make([]float64, window.Patterns())
	c := s.newContraction(x, sums)
	sumInto := c.sumInto
	if sums.Flip || window.High() > s.bits {
		sumInto = newTeamContraction(c, s.link).sumInto
	}
	if s.err = cmp.Or(s.err, sumInto(table)); s.err == nil {
		s.link.Sum(table)
		sums.Finish(table, s.folded)
	}
	return table, rest
}

// Bytes views numbers as a Link takes them.
func Bytes[T kernels.Float](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*kernels.Size[T]())
}
