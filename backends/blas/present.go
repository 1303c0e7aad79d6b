//go:build blas

package blas

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/blas"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/kernels"
)

// groupSizes are the numbers of sites that one matrix product may take. A larger group means fewer
// trips through the cache and twice the arithmetic.
var groupSizes = []int{3, 4, 5, 6}

// engine is that of the other CPU backends, with longer pages.
type engine struct{ cpu.Engine }

// serving sizes pages to the scratch and not to L1, since a call takes at most a page of a butterfly's vector.
func (e engine) serving(r backends.Request) cpu.Engine {
	if r.Symbols == 2 && r.Forbidden == nil && r.Sublattices == nil {
		e.Caches = cmp.Or(e.Caches, cpu.DetectCaches())
		e.Caches.L1 = 2 * scratchLength * int(r.Precision.Bytes())
	}
	return e.Engine
}

func (e engine) Plan(r backends.Request) (backends.Plan, error)  { return e.serving(r).Plan(r) }
func (e engine) Open(r backends.Request) (backends.Space, error) { return e.serving(r).Open(r) }

func grouped(sites, maxIndex int) engine {
	entrywise := kernels.ISA{Float64: kernels.Portable[float64]{}, Float32: kernels.Portable[float32]{}}
	isas := kernels.ISAs()
	if best := slices.IndexFunc(isas, func(isa kernels.ISA) bool { return isa.Supported }); best >= 0 {
		entrywise = isas[best]
	}
	return engine{cpu.Engine{
		Float64: func() kernels.Set[float64] {
			return newSet(doubleRoutines.guarded(loaded()), entrywise.Float64, sites, maxIndex)
		},
		Float32: func() kernels.Set[float32] {
			return newSet(singleRoutines.guarded(loaded()), entrywise.Float32, sites, maxIndex)
		},
	}}
}

type setup struct {
	library string
	engine  engine
}

var prepare = sync.OnceValue(func() setup {
	sites := fastestGroup()
	return setup{fmt.Sprintf("%s, groups of %d sites", loaded().version, sites), grouped(sites, math.MaxInt32)}
})

// fastestGroup times a product with each group size, in turns.
func fastestGroup() (best int) {
	const width, rounds = 18, 4
	best, shortest := groupSizes[0], time.Duration(math.MaxInt64)
	for range rounds {
		for _, sites := range groupSizes {
			// Lack of memory shows again later.
			if elapsed, err := timeProduct(grouped(sites, math.MaxInt32), width); err == nil && elapsed < shortest {
				best, shortest = sites, elapsed
			}
		}
	}
	return best
}

// timeProduct mixes every site of a vector once, on one thread.
func timeProduct(e engine, width int) (time.Duration, error) {
	var butterflies backends.Operator
	for site := range width {
		butterflies = append(butterflies, backends.Gate{Sites: []int{site}, Matrix: []backends.Entry{{}, {From: 1, To: 1}, {To: 1, LogWeight: -1}, {From: 1, LogWeight: -1}}})
	}
	// The engine takes any request and operator on two symbols.
	space, _ := e.Open(backends.Request{Basis: backends.Basis{Sites: width, Symbols: 2}, Config: backends.Config{Precision: eigen.Float64, Threads: 1}})
	defer func() { _ = space.Close() }()
	product, _ := space.Compile(butterflies)
	x, err := space.NewVector()
	if err != nil {
		return 0, err
	}
	space.Fill(x, 1)
	start := time.Now()
	product.Apply(x, x, 1)
	return time.Since(start), nil
}

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	const libraryBytes, bufferBytes = 16 << 20, 2 << 20
	plan, err := prepare().engine.Plan(r)
	plan.Variant, plan.Library = loaded().kernel, prepare().library
	plan.HostBytes += libraryBytes + int64(r.Threads)*bufferBytes
	if machine.Ulimited() { // OpenBLAS maps this much for each caller, and retries for ever if it cannot
		const mappedBytes = 128 << 20
		plan.HostBytes += int64(max(0, min(r.Threads, cmp.Or(cap(loaded().seats), r.Threads))-1)) * mappedBytes
	}
	return plan, err
}

func (backend) Open(r backends.Request) (backends.Space, error) { return prepare().engine.Open(r) }

func (backend) TakesLinks() bool { return true }

func (backend) DenseProduct(backends.Config) kernels.DenseProduct {
	gemm := doubleRoutines.guarded(loaded()).gemm
	return func(dst, a, b kernels.Dense, transposeA bool) {
		orientation := blas.NoTrans
		if transposeA {
			orientation = blas.Trans
		}
		gemm(orientation, blas.NoTrans, dst.Rows, dst.Cols, b.Rows, 1, a.Data, a.Stride, b.Data, b.Stride, 0, dst.Data, dst.Stride)
	}
}
