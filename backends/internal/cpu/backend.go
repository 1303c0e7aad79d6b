// Package cpu is the Space of every backend that computes in main memory. It does the blocking, threading
// and bookkeeping; the backend supplies the kernels.
//
// Two symbols without forbidden neighbours are stored in pages, and mixed by butterflies. Any other
// basis is stored by groups of sites, and mixed by small sparse matrices. A basis with sublattices is
// stored by the orbits of its two halves, whatever its symbols. One with links is stored by groups too.
package cpu

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// Engine plans and opens spaces. Each worker gets a Set of its own.
type Engine struct {
	Float64 func() kernels.Set[float64]
	Float32 func() kernels.Set[float32]
	// Caches decide the blocking. Left zero, they are this machine's.
	Caches Caches
}

// On is the engine for kernels that hold no state.
func On(isa kernels.ISA) Engine {
	return Engine{Float64: func() kernels.Set[float64] { return isa.Float64 }, Float32: func() kernels.Set[float32] { return isa.Float32 }}
}

// Portable is the engine on plain Go.
var Portable = On(kernels.ISA{Float64: kernels.Portable[float64]{}, Float32: kernels.Portable[float32]{}})

// Plan is that of backends.Backend, but for the Variant.
func (e Engine) Plan(r backends.Request) (backends.Plan, error) {
	switch {
	case r.Sites == 0:
		return backends.Plan{}, nil
	case r.Precision == eigen.Float32:
		return plan(r, e.Float32, e.Caches)
	}
	return plan(r, e.Float64, e.Caches)
}

// Open is that of backends.Backend.
func (e Engine) Open(r backends.Request) (backends.Space, error) {
	if r.Precision == eigen.Float32 {
		return open(r, e.Float32, e.Caches)
	}
	return open(r, e.Float64, e.Caches)
}

// storage is how a request is laid out in memory.
type storage[T kernels.Float] struct {
	*paging
	cuts
	rows backends.Layout
	// All are nil for pages of two symbols.
	grouped *grouping
	linked  *linking
	halved  *halving
	newSet  func() kernels.Set[T]
	threads int
	// origin is the index of the first entry. It is 0 unless the space holds only a part of each vector.
	origin int
}

// minThreadedBytes is the size below which handing work to other threads costs more than it saves.
const minThreadedBytes = 128 << 10

func arrange[T kernels.Float](r backends.Request, newSet func() kernels.Set[T], cache Caches) (s storage[T], err error) {
	if cache == (Caches{}) {
		cache = DetectCaches()
	}
	s = storage[T]{rows: butterfly.Layout(r), newSet: newSet, threads: r.Threads}
	switch {
	case len(r.Links) > 0:
		s.linked = newLinking(r, kernels.Size[T](), cache)
		s.rows, s.cuts, s.paging = s.linked.stored, s.linked.cuts, newFlatPaging(s.linked.stored.Length())
	case r.Sublattices != nil:
		s.halved = newHalving(r, kernels.Size[T](), newSet().Shape())
		s.rows, s.paging = s.halved.Layout, newFlatPaging(s.halved.Length())
	case r.Symbols > 2 || r.Forbidden != nil:
		if s.grouped, err = newGrouping(r, kernels.Size[T](), cache); err != nil {
			return s, err
		}
		s.rows, s.cuts = s.grouped.layout(), s.grouped.cuts
		s.paging = newFlatPaging(s.rows.Length())
	default:
		bits := log2(int(s.rows.Length()))
		if !fitsKernels(bits, newSet().Shape()) {
			s.newSet = func() kernels.Set[T] { return kernels.Portable[T]{} }
		}
		s.paging = newPaging(bits, s.rows.FlipReduced, s.newSet().Shape(), kernels.Size[T](), cache)
		sheetBits := (bits - s.pageBits) / 2
		s.cuts = cuts{s.pageBits, s.pageLength(), s.pageBits + sheetBits, 1 << sheetBits}
	}
	if s.length*kernels.Size[T]() < minThreadedBytes {
		s.threads = 1
	}
	return s, nil
}

func plan[T kernels.Float](r backends.Request, newSet func() kernels.Set[T], cache Caches) (backends.Plan, error) {
	s, err := arrange(r, newSet, cache)
	if err != nil {
		return backends.Plan{}, err
	}
	return s.plan(r), nil
}

func (s storage[T]) plan(r backends.Request) backends.Plan {
	p := backends.Plan{Layout: s.rows, PairsInPlace: s.grouped == nil}
	p.HostBytes = int64(r.Vectors)*hostmem.Resident(s.extent*kernels.Size[T]()) + s.tableBytes()
	paged := s.grouped == nil && s.halved == nil && s.linked == nil
	if paged {
		p.HostBytes += 3 * s.diagonalBytes()
	}
	switch {
	case s.linked != nil:
		var productBytes int64
		productBytes, p.PairBytes = s.linked.bytes(r, s.threads)
		p.HostBytes += productBytes
	case r.Window.After > 0 && paged:
		pairs := newContractionShape(s.paging, r.Window)
		p.PairBytes = pairs.bytes(pairs.scratchBytes(s.threads, kernels.Size[T]()))
	case r.Window.After > 0 && s.halved != nil:
		p.PairBytes = s.halved.pairBytes(r, s.newSet().Shape(), s.threads)
	}
	p.HostBytes += p.PairBytes
	return p
}

// tableBytes allows for three compiled operators, and the scratch of the workers.
func (s storage[T]) tableBytes() int64 {
	if s.linked != nil { // whose tables depend on the links
		return 0
	}
	if s.halved != nil {
		return s.halved.tableBytes(s.threads)
	}
	if s.grouped != nil {
		return s.grouped.tableBytes(s.threads, s.length)
	}
	return 3 * (16*int64(s.pages()) + 8*int64(s.pageLength()*kernels.Size[T]()))
}
