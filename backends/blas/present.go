//go:build blas

package blas

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// groupSizes are the numbers of sites that one matrix product may take. A larger group means fewer
// trips through the cache and twice the arithmetic.
var groupSizes = []int{3, 4, 5, 6}

func grouped(sites, maxIndex int) host.Kernels {
	entrywise := kernels.ISA{Float64: kernels.Portable[float64]{}, Float32: kernels.Portable[float32]{}}
	isas := kernels.ISAs(&cpuid.CPU)
	if best := slices.IndexFunc(isas, func(isa kernels.ISA) bool { return isa.Supported }); best >= 0 {
		entrywise = isas[best]
	}
	return host.Kernels{
		Float64: func() kernels.Set[float64] { return newSet(doubleRoutines, entrywise.Float64, sites, maxIndex) },
		Float32: func() kernels.Set[float32] { return newSet(singleRoutines, entrywise.Float32, sites, maxIndex) },
	}
}

type setup struct {
	info    backends.Info
	kernels host.Kernels
}

var prepare = sync.OnceValue(func() setup {
	version, kernel := prepareLibrary()
	sites := fastestGroup()
	return setup{
		info:    backends.Info{Variant: kernel, Library: fmt.Sprintf("%s, groups of %d sites", version, sites)},
		kernels: grouped(sites, math.MaxInt32),
	}
})

// fastestGroup times a product with each group size, in turns.
func fastestGroup() (best int) {
	const width, rounds = 18, 4
	strip := lattice.Ising{Width: width, Jh: 0.4, Jv: 0.4, Beta: 1}
	layer := strip.Transfer().Layer
	best, shortest := groupSizes[0], time.Duration(math.MaxInt64)
	for range rounds {
		for _, sites := range groupSizes {
			space := grouped(sites, math.MaxInt32).Open(backends.Config{Width: width, Precision: backends.Float64, Threads: 1})
			if x, err := space.NewVector(); err == nil {
				space.Fill(x, layer.Before)
				start := time.Now()
				space.Apply(x, x, layer)
				if elapsed := time.Since(start); elapsed < shortest {
					best, shortest = sites, elapsed
				}
			}
			_ = space.Close() // a failure shows again when the caller allocates
		}
	}
	return best
}

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) { return prepare().info, nil }

// Kernels returns the kernels on the library.
func (Backend) Kernels(backends.Config) host.Kernels { return prepare().kernels }

// Footprint implements backends.Backend.
func (Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	const libraryBytes, bufferBytes = 16 << 20, 1 << 20
	footprint := prepare().kernels.Footprint(config, vectors, window)
	footprint.Host += libraryBytes + int64(config.Threads)*bufferBytes
	return footprint
}

// Open implements backends.Backend.
func (Backend) Open(config backends.Config) (backends.Space, error) {
	return prepare().kernels.Open(config), nil
}
