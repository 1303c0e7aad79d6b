// Package host is the Space of every backend that computes in main memory. It does the blocking,
// threading and bookkeeping; the backend supplies the kernels.
package host

import (
	"errors"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// Kernels makes the kernels of a backend. Each worker gets a Set of its own.
type Kernels struct {
	Float64 func() kernels.Set[float64]
	Float32 func() kernels.Set[float32]
}

// Open returns a Space that runs on the kernels.
func (k Kernels) Open(config backends.Config) backends.Space {
	if config.Precision == backends.Float32 {
		return open(config, k.Float32, DetectCaches())
	}
	return open(config, k.Float64, DetectCaches())
}

// Footprint is that of backends.Backend.
func (k Kernels) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	if config.Precision == backends.Float32 {
		return footprint(config, k.Float32, vectors, window)
	}
	return footprint(config, k.Float64, vectors, window)
}

// NewPortable returns the kernels in plain Go.
func NewPortable[T kernels.Float]() kernels.Set[T] { return kernels.Portable[T]{} }

// arrange lays out the vectors, and falls back to the portable kernels if they are too short.
func arrange[T kernels.Float](config backends.Config, newSet func() kernels.Set[T], cache Caches) (*layout, func() kernels.Set[T]) {
	if !fitsKernels(config.Bits(), newSet().Shape()) {
		newSet = NewPortable[T]
	}
	return newLayout(config.Bits(), config.Folded, newSet().Shape(), kernels.Size[T](), cache), newSet
}

func footprint[T kernels.Float](config backends.Config, newSet func() kernels.Set[T], vectors int, window lattice.Window) backends.Footprint {
	l, _ := arrange(config, newSet, DetectCaches())
	pairs := newContractionShape(l, window)
	return backends.Footprint{Host: lastingBytes[T](l, vectors) + pairs.bytes(pairs.scratchBytes(config))}
}

// lastingBytes is the memory of the vectors and the diagonals.
func lastingBytes[T kernels.Float](l *layout, vectors int) int64 {
	return int64(vectors)*hostmem.Resident(l.extent*kernels.Size[T]()) + cachedDiagonals*diagonalBytes[T](l)
}

// minThreadedBytes is the size below which handing work to other threads costs more than it saves.
const minThreadedBytes = 128 << 10

func threads(config backends.Config) int {
	if config.VectorBytes() < minThreadedBytes {
		return 1
	}
	return config.Threads
}

type space[T kernels.Float] struct {
	*layout
	config    backends.Config
	shape     kernels.Shape
	pool      *workers.Pool
	sets      []kernels.Set[T] // by worker
	regions   []*hostmem.Region
	diagonals []*diagonal[T] // most recently used first
	place     place

	// Jobs live here so that starting one allocates nothing.
	product  product[T]
	pagewise pagewise[T]

	heldBytes, peakBytes int64
	err                  error
}

// place locates what a space stores within the whole vector.
type place struct {
	width          int // of the strip
	rank, rankBits int // both 0, unless the space is a share
}

// firstPage is the number, in the whole vector, of the first page stored.
func (s *space[T]) firstPage() int { return s.place.rank << (s.bits - s.pageBits) }

type vector[T kernels.Float] struct{ data []T }

func numbers[T kernels.Float](x backends.Vector) []T { return x.(*vector[T]).data }

func open[T kernels.Float](config backends.Config, newSet func() kernels.Set[T], cache Caches) *space[T] {
	s := &space[T]{config: config, place: place{width: config.Width}, pool: workers.New(threads(config))}
	s.layout, newSet = arrange(config, newSet, cache)
	for range threads(config) {
		s.sets = append(s.sets, newSet())
	}
	s.shape = s.sets[0].Shape()
	s.product.init(s)
	s.pagewise.init(s)
	return s
}

func (s *space[T]) hold(bytes int64) {
	s.heldBytes += bytes
	s.peakBytes = max(s.peakBytes, s.heldBytes)
}

func (s *space[T]) NewVector() (backends.Vector, error) {
	data, err := s.allocate(s.extent)
	if err != nil {
		return nil, err
	}
	return &vector[T]{data}, nil
}

// allocate returns zeros that live until Close.
func (s *space[T]) allocate(length int) ([]T, error) {
	size := length * kernels.Size[T]()
	region, err := hostmem.Map(size)
	if err != nil {
		return nil, err
	}
	s.regions = append(s.regions, region)
	s.hold(hostmem.Resident(size))
	return hostmem.Numbers[T](region), nil
}

func (s *space[T]) page(x []T, page int) []T { return x[s.offset(page):][:s.pageLength()] }

// run is the part of x from index to the end of its page.
func (s *space[T]) run(x []T, index int) []T {
	return s.page(x, index>>s.pageBits)[index&(s.pageLength()-1):]
}

func (s *space[T]) Read(x backends.Vector, offset int64, dst []float64) {
	for done := 0; done < len(dst); {
		done += kernels.Convert(dst[done:], s.run(numbers[T](x), int(offset)+done))
	}
}

func (s *space[T]) Write(x backends.Vector, offset int64, src []float64) {
	for done := 0; done < len(src); {
		done += kernels.Convert(s.run(numbers[T](x), int(offset)+done), src[done:])
	}
}

func (s *space[T]) PeakBytes() int64 { return s.peakBytes }

func (s *space[T]) Err() error { return s.err }

func (s *space[T]) Close() (err error) {
	s.pool.Close()
	for _, region := range s.regions {
		err = errors.Join(err, region.Free())
	}
	return err
}
