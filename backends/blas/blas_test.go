//go:build blas

package blas

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/kernels"
)

type fixedKernels struct {
	Backend
	kernels host.Kernels
}

func (b fixedKernels) Open(config backends.Config) (backends.Space, error) {
	return b.kernels.Open(config), nil
}

func TestConformance(t *testing.T) {
	conformancetest.Run(t, Backend{}, backends.Config{Threads: 2}, 14, 22)
}

func TestEveryGroupSize(t *testing.T) {
	for _, sites := range groupSizes {
		t.Run(fmt.Sprint(sites), func(t *testing.T) {
			backend := fixedKernels{kernels: grouped(sites, math.MaxInt32)}
			conformancetest.Run(t, backend, backends.Config{Threads: 2}, 0, 9, 10, 16, 21)
		})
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
	backend := fixedKernels{kernels: grouped(4, maxIndex)}
	backend.kernels.Float64 = func() kernels.Set[float64] {
		return newSet(checked, kernels.Set[float64](kernels.Portable[float64]{}), 4, maxIndex)
	}
	conformancetest.Run(t, backend, backends.Config{Threads: 2}, 0, 16)
}

func TestProbeNamesTheLibrary(t *testing.T) {
	info, err := Backend{}.Probe(backends.Config{})
	if err != nil || info.Variant == "" || !strings.Contains(info.Library, "groups of") {
		t.Errorf("got %+v, %v", info, err)
	}
}
