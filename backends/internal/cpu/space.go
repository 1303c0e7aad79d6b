package cpu

import (
	"cmp"
	"errors"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

type space[T kernels.Float] struct {
	storage[T]
	shape   kernels.Shape
	pool    *workers.Pool
	sets    []kernels.Set[T] // by worker
	scratch [][]T            // by worker
	regions []*hostmem.Region
	// uncut is what is left of the last region, and plannedVectors how many more the plan allows for.
	uncut          []T
	plannedVectors int
	spelled        []uint8 // see lineSymbols
	halves         *halves[T]
	shared         []T // see linkRoom
	releaseShared  func()
	others         otherParts[T] // nil if the vectors are whole

	// Jobs live here so that starting one allocates nothing.
	product  product[T]
	pagewise pagewise[T]
	taskSums [maxTasks]float64

	heldBytes, peakBytes int64
	err                  error
}

// otherParts does the steps that reach beyond a space which holds only a part of each vector.
type otherParts[T kernels.Float] interface {
	mixUpperGroups(m *kronecker[T], x []T)
	multiplyHalves(p *lineProduct[T], dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64)
	// fetchLines gives each part a cell's worth of the lanes, and returns those of this one.
	fetchLines(b *batch[T], count int, find func(lane, seen int) line[T]) (int, func(lane, seen int) line[T])
	sumSlab(p *lineProduct[T], shape *batchShape, slab slabShape, sums [][]T, x []T, top int)
	// total adds the values of all other parts.
	total(values []float64)
}

type vector[T kernels.Float] struct {
	data    []T
	written bool // by Write
}

func numbers[T kernels.Float](x eigen.Vector) []T { return x.(*vector[T]).data }

func open[T kernels.Float](r backends.Request, newSet func() kernels.Set[T], cache Caches) (backends.Space, error) {
	arranged, err := arrange(r, newSet, cache)
	if err != nil {
		return nil, err
	}
	return openArranged(arranged, r)
}

func openArranged[T kernels.Float](arranged storage[T], r backends.Request) (_ backends.Space, err error) {
	s := &space[T]{storage: arranged, plannedVectors: r.Vectors, scratch: make([][]T, arranged.threads)}
	if s.halved != nil {
		s.regions = make([]*hostmem.Region, 1)
		if s.halves, s.regions[0], err = newHalves[T](s.halved, s.threads); err != nil {
			return nil, err
		}
	}
	s.pool = workers.New(s.threads)
	for range s.threads {
		s.sets = append(s.sets, s.newSet())
	}
	s.shape = s.sets[0].Shape()
	s.hold(s.tableBytes())
	s.product.init(s)
	s.pagewise.init(s)
	return s, nil
}

func (s *space[T]) hold(bytes int64) {
	s.heldBytes += bytes
	s.peakBytes = max(s.peakBytes, s.heldBytes)
}

// NewVector cuts short vectors from one region, which can have huge pages. Faulting in their own small
// ones would take longer than solving.
func (s *space[T]) NewVector() (eigen.Vector, error) {
	size := s.extent * kernels.Size[T]()
	if len(s.uncut) < s.extent {
		bytes := size
		if size < hostmem.HugePage {
			bytes = hostmem.Generous(max(1, s.plannedVectors) * (size + 2*lineBytes))
		}
		region, err := hostmem.Map(bytes)
		if err != nil {
			return nil, err
		}
		s.regions, s.uncut = append(s.regions, region), hostmem.Numbers[T](region)
	}
	line := lineBytes / kernels.Size[T]()
	x := &vector[T]{data: s.uncut[:s.extent:s.extent]}
	s.uncut, s.plannedVectors = s.uncut[min(len(s.uncut), (s.extent+line-1)/line*line|line):], s.plannedVectors-1
	s.hold(hostmem.Resident(size))
	return x, nil
}

// borrow maps zeroed numbers until they are released. If it cannot, they are nil and the space has failed.
func borrow[N, T kernels.Float](s *space[T], bytes int) (numbers []N, release func()) {
	region, err := hostmem.Map(bytes)
	if s.err = cmp.Or(s.err, err); err != nil {
		return nil, func() {}
	}
	s.hold(hostmem.Resident(bytes))
	return hostmem.Numbers[N](region), func() {
		s.hold(-hostmem.Resident(bytes))
		s.err = cmp.Or(s.err, region.Free())
	}
}

// room returns so many numbers of the worker's scratch, with unspecified values.
func (s *space[T]) room(worker, length int) []T {
	if len(s.scratch[worker]) < length {
		// The allocator starts such a multiple of 4 KiB at a cache line.
		s.scratch[worker] = make([]T, (length+1023)&^1023)
	}
	return s.scratch[worker][:length]
}

func (s *space[T]) page(x []T, page int) []T {
	return x[s.offset(page):][:min(s.pageLength(), s.length-page<<s.pageBits)]
}

// run is the part of x from index to the end of its page.
func (s *space[T]) run(x []T, index int) []T {
	return s.page(x, index>>s.pageBits)[index&(s.pageLength()-1):]
}

func (s *space[T]) Read(x eigen.Vector, offset int64, dst []float64) {
	for done := 0; done < len(dst); {
		done += kernels.Convert(dst[done:], s.run(numbers[T](x), int(offset)+done))
	}
}

// Write lets the workers touch a vector before it does, since memory lies near the thread that touched it first.
func (s *space[T]) Write(x eigen.Vector, offset int64, src []float64) {
	if v := x.(*vector[T]); !v.written && s.threads > 1 {
		v.written = true
		s.Scale(x, 1)
	}
	for done := 0; done < len(src); {
		done += kernels.Convert(s.run(numbers[T](x), int(offset)+done), src[done:])
	}
}

func (s *space[T]) Usage() backends.Usage { return backends.Usage{PeakBytes: s.peakBytes} }

func (s *space[T]) Err() error { return s.err }

func (s *space[T]) Close() (err error) {
	s.pool.Close()
	s.dropLinkRoom()
	for _, region := range s.regions {
		err = errors.Join(err, region.Free())
	}
	return err
}
