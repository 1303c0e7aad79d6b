//go:build blas

package blas

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/blas"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// groupSizes are the numbers of sites that one matrix product may take. A larger group means fewer
// trips through the cache and twice the arithmetic.
var groupSizes = []int{3, 4, 5, 6}

func grouped(sites, maxIndex int) cpu.Engine {
	entrywise := kernels.ISA{Float64: kernels.Portable[float64]{}, Float32: kernels.Portable[float32]{}}
	isas := kernels.ISAs()
	if best := slices.IndexFunc(isas, func(isa kernels.ISA) bool { return isa.Supported }); best >= 0 {
		entrywise = isas[best]
	}
	return cpu.Engine{
		Float64: func() kernels.Set[float64] { return newSet(doubleRoutines, entrywise.Float64, sites, maxIndex) },
		Float32: func() kernels.Set[float32] { return newSet(singleRoutines, entrywise.Float32, sites, maxIndex) },
	}
}

type setup struct {
	kernel, library string
	engine          cpu.Engine
}

var prepare = sync.OnceValue(func() setup {
	version, kernel := prepareLibrary()
	sites := fastestGroup()
	return setup{kernel, fmt.Sprintf("%s, groups of %d sites", version, sites), grouped(sites, math.MaxInt32)}
})

// fastestGroup times a product with each group size, in turns.
func fastestGroup() (best int) {
	const width, rounds = 18, 4
	request := backends.Request{Basis: backends.Basis{Sites: width, Symbols: 2}, Config: backends.Config{Precision: eigen.Float64, Threads: 1}}
	var butterflies backends.Operator
	for site := range width {
		butterflies = append(butterflies, backends.Gate{Sites: []int{site}, Matrix: []backends.Entry{{}, {From: 1, To: 1}, {To: 1, LogWeight: -1}, {From: 1, LogWeight: -1}}})
	}
	best, shortest := groupSizes[0], time.Duration(math.MaxInt64)
	for range rounds {
		for _, sites := range groupSizes {
			// The engine takes any request and operator on two symbols. Lack of memory shows again later.
			space, _ := grouped(sites, math.MaxInt32).Open(request)
			product, _ := space.Compile(butterflies)
			if x, err := space.NewVector(); err == nil {
				space.Fill(x, 1)
				start := time.Now()
				product.Apply(x, x, 1)
				if elapsed := time.Since(start); elapsed < shortest {
					best, shortest = sites, elapsed
				}
			}
			_ = space.Close()
		}
	}
	return best
}

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	const libraryBytes, bufferBytes = 16 << 20, 1 << 20
	plan, err := prepare().engine.Plan(r)
	plan.Variant, plan.Library = prepare().kernel, prepare().library
	plan.HostBytes += libraryBytes + int64(r.Threads)*bufferBytes
	return plan, err
}

func (backend) Open(r backends.Request) (backends.Space, error) { return prepare().engine.Open(r) }

func (backend) DenseProduct(backends.Config) kernels.DenseProduct {
	prepare()
	return func(dst, a, b kernels.Dense, transposeA bool) {
		orientation := blas.NoTrans
		if transposeA {
			orientation = blas.Trans
		}
		library.Dgemm(orientation, blas.NoTrans, dst.Rows, dst.Cols, b.Rows, 1, a.Data, a.Stride, b.Data, b.Stride, 0, dst.Data, dst.Stride)
	}
}
