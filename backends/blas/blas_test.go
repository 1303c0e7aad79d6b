//go:build blas

package blas

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/kernels"
)

type fixedEngine struct{ cpu.Engine }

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
	const maxIndex = 1 << 13
	checked := doubleRoutines
	checked.gemm = func(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
		if span := max(m*lda, k*ldb, m*ldc); span > maxIndex {
			t.Errorf("a matrix spans %d numbers", span)
		}
		doubleRoutines.gemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	}
	backend := fixedEngine{grouped(4, maxIndex)}
	backend.Float64 = func() kernels.Set[float64] {
		return newSet(checked, kernels.Set[float64](kernels.Portable[float64]{}), 4, maxIndex)
	}
	check(t, backend, 16)
}

func TestPlanNamesTheLibrary(t *testing.T) {
	plan, err := New().Plan(backends.Request{})
	if err != nil || plan.Variant == "" || !strings.Contains(plan.Library, "groups of") {
		t.Errorf("got %+v, %v", plan, err)
	}
}
