//go:build blas

package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/merw-bench/merw/kernels"
)

// routines are the library's functions for one number type.
type routines[T kernels.Float] struct {
	gemm func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int)
	scal func(n int, alpha T, x []T, incX int)
	axpy func(n int, alpha T, x []T, incX int, y []T, incY int)
	dot  func(n int, x []T, incX int, y []T, incY int) float64
}

var (
	cblas          netlib.Implementation
	doubleRoutines = routines[float64]{cblas.Dgemm, cblas.Dscal, cblas.Daxpy, cblas.Ddot}
	// OpenBLAS's dsdot rounds its products to float32, so the float32 dot product stays in Go.
	singleRoutines = routines[float32]{cblas.Sgemm, cblas.Sscal, cblas.Saxpy,
		func(n int, x []float32, _ int, y []float32, _ int) float64 {
			return kernels.Portable[float32]{}.Dot(x[:n], y)
		}}
)

// guarded makes the routines safe to call from any number of threads, with any build of the library.
func (r routines[T]) guarded(l *library) routines[T] {
	return routines[T]{
		gemm: func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int) {
			if l.seats != nil {
				l.seats <- struct{}{}
				defer func() { <-l.seats }()
			}
			l.onOneThread(func() { r.gemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) })
		},
		// These take no buffer from the allocator.
		scal: func(n int, alpha T, x []T, incX int) { l.onOneThread(func() { r.scal(n, alpha, x, incX) }) },
		axpy: func(n int, alpha T, x []T, incX int, y []T, incY int) {
			l.onOneThread(func() { r.axpy(n, alpha, x, incX, y, incY) })
		},
		dot: func(n int, x []T, incX int, y []T, incY int) (sum float64) {
			l.onOneThread(func() { sum = r.dot(n, x, incX, y, incY) })
			return sum
		},
	}
}
