//go:build blas

package blas

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/kernels"
)

type fixedEngine struct{ engine }

func (fixedEngine) Traits() backends.Traits { return New().Traits() }

func check(t *testing.T, backend backends.Backend, widths ...int) {
	t.Helper()
	if err := conformance.Check(backend, backends.Config{Threads: 2}, widths...); err != nil {
		t.Error(err)
	}
}

func TestConformance(t *testing.T) { check(t, New(), 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 22) }

func TestEveryGroupSize(t *testing.T) {
	for _, sites := range groupSizes {
		t.Run(fmt.Sprint(sites), func(t *testing.T) { check(t, fixedEngine{grouped(sites, math.MaxInt32)}, 9, 10, 16, 21) })
	}
}

func TestLibraryNeverSeesAnIndexPastItsLimit(t *testing.T) {
	const maxIndex = 2 * scratchLength
	checked := doubleRoutines.guarded(loaded())
	gemm := checked.gemm
	checked.gemm = func(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
		if span := max(m*lda, k*ldb, m*ldc); span > maxIndex {
			t.Errorf("a matrix spans %d numbers", span)
		}
		gemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	}
	backend := fixedEngine{grouped(4, maxIndex)}
	backend.Float64 = func() kernels.Set[float64] {
		return newSet(checked, kernels.Set[float64](kernels.Portable[float64]{}), 4, maxIndex)
	}
	check(t, backend, 18)
}

var wantedLibrary = flag.String("library", "", "a part of the name of the library that must be loaded")

func TestPlanNamesTheLibrary(t *testing.T) {
	plan, err := New().Plan(backends.Request{})
	if err != nil || plan.Variant == "" || !strings.Contains(plan.Library, "groups of") || !strings.Contains(plan.Library, *wantedLibrary) {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestSafeCallers(t *testing.T) {
	for _, c := range []struct {
		config          string
		threading, want int
	}{
		{"OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Zen SINGLE_THREADED", serialBuild, 1},
		{"OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY Zen MAX_THREADS=64", 1, 64},
		{"OpenBLAS 0.3.21 DYNAMIC_ARCH NO_AFFINITY USE_OPENMP Zen MAX_THREADS=128", openMPBuild, 128},
		{"", -1, 0},
	} {
		if got := safeCallers(c.config, c.threading); got != c.want {
			t.Errorf("%q: got %d callers, want %d", c.config, got, c.want)
		}
	}
}

func TestNoMoreCallersThanSeats(t *testing.T) {
	const seats = 3
	var inside atomic.Int32
	gemm := routines[float64]{gemm: func(_, _ blas.Transpose, _, _, _ int, _ float64, _ []float64, _ int, _ []float64, _ int, _ float64, _ []float64, _ int) {
		if callers := inside.Add(1); callers > seats {
			t.Errorf("%d callers at once", callers)
		}
		runtime.Gosched()
		inside.Add(-1)
	}}.guarded(&library{seats: make(chan struct{}, seats)}).gemm
	var callers sync.WaitGroup
	for range 256 {
		callers.Go(func() { gemm(blas.NoTrans, blas.NoTrans, 0, 0, 0, 0, nil, 0, nil, 0, 0, nil, 0) })
	}
	callers.Wait()
}

// Two callers that are given one buffer get each other's numbers.
func TestConcurrentDenseProductsStayApart(t *testing.T) {
	const n = 24
	multiply := backend{}.DenseProduct(backends.Config{})
	var callers sync.WaitGroup
	for caller := range 8 {
		callers.Go(func() {
			value := float64(caller + 1)
			a := kernels.Dense{Rows: n, Cols: n, Stride: n, Data: slices.Repeat([]float64{value}, n*n)}
			product := kernels.Dense{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
			for range 20_000 {
				if multiply(product, a, a, false); slices.Min(product.Data) != n*value*value || slices.Max(product.Data) != n*value*value {
					t.Errorf("caller %d got a wrong product from %s", caller, loaded().version)
					return
				}
			}
		})
	}
	callers.Wait()
}

func TestCallsAreLarge(t *testing.T) {
	const width = 22
	for _, sites := range groupSizes {
		calls, mixed, counted := 0, 0, doubleRoutines
		counted.gemm = func(_, _ blas.Transpose, m, n, _ int, _ float64, _ []float64, _ int, _ []float64, _ int, _ float64, _ []float64, _ int) {
			calls, mixed = calls+1, mixed+m*n
		}
		e := grouped(sites, math.MaxInt32)
		e.Caches = cpu.Caches{L2: 1 << 20}
		e.Float64 = func() kernels.Set[float64] {
			return newSet(counted, kernels.Set[float64](kernels.Portable[float64]{}), sites, math.MaxInt32)
		}
		if _, err := timeProduct(e, width); err != nil || calls == 0 || mixed/calls < 1000 {
			t.Errorf("groups of %d: %d calls mix %d numbers; %v", sites, calls, mixed, err)
		}
	}
}
