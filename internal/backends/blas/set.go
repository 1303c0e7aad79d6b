//go:build blas

package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/merw-bench/merw/internal/kernels"
	"github.com/merw-bench/merw/internal/lattice"
)

// routines are the library's functions for one number type.
type routines[T kernels.Float] struct {
	gemm func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int)
	scal func(n int, alpha T, x []T, incX int)
	axpy func(n int, alpha T, x []T, incX int, y []T, incY int)
	dot  func(n int, x []T, incX int, y []T, incY int) float64
}

var (
	library        netlib.Implementation
	doubleRoutines = routines[float64]{library.Dgemm, library.Dscal, library.Daxpy, library.Ddot}
	// OpenBLAS's dsdot rounds its products to float32, so the float32 dot product stays in Go.
	singleRoutines = routines[float32]{library.Sgemm, library.Sscal, library.Saxpy,
		func(n int, x []float32, _ int, y []float32, _ int) float64 {
			return kernels.Portable[float32]{}.Dot(x[:n], y)
		}}
)

// scratchLength keeps a matrix product in L1, and too small for a library to start threads of its own.
const scratchLength = 2048

// set is a kernels.Set in which a group of sites is one small Kronecker matrix.
type set[T kernels.Float] struct {
	kernels.Portable[T]
	routines[T]
	sites int
	// maxIndex is the largest index that the library takes. netlib narrows to C int unchecked.
	maxIndex      int
	input, output []T
}

func newSet[T kernels.Float](r routines[T], sites, maxIndex int) *set[T] {
	return &set[T]{routines: r, sites: sites, maxIndex: maxIndex, input: make([]T, scratchLength), output: make([]T, scratchLength)}
}

func (s *set[T]) Shape() kernels.Shape {
	return kernels.Shape{Lanes: 1, HeadBits: s.sites, MaxRowBits: s.sites}
}

// kronecker appends the matrix of the sites, row by row.
func kronecker[T kernels.Float](dst []T, sites []lattice.Mix, transposed bool) []T {
	size := 1 << len(sites)
	for entry := range size * size {
		to, from, weight := entry/size, entry%size, 1.0
		if transposed {
			to, from = from, to
		}
		for site, mix := range sites {
			weight *= [4]float64{1, mix.ToDown, mix.ToUp, 1}[to>>site&1<<1|from>>site&1]
		}
		dst = append(dst, T(weight))
	}
	return dst
}

func (s *set[T]) PackHead(dst []T, sites []lattice.Mix) []T { return kronecker(dst, sites, true) }
func (s *set[T]) PackRows(dst []T, sites []lattice.Mix) []T { return kronecker(dst, sites, false) }

// Head multiplies the weighted chunks, as rows, by the transposed matrix.
func (s *set[T]) Head(dst, src, matrix []T, weights kernels.HeadWeights[T], _ kernels.Ahead[T]) {
	size := 1 << s.sites
	chunks := min(len(weights.Factors), scratchLength/size)
	for first := 0; first < len(weights.Factors); first += chunks {
		for c, factor := range weights.Factors[first:][:chunks] {
			weigh(s.input[c*size:][:size], src[(first+c)*size:], weights.Table[c&1*size:], factor*weights.Scale)
		}
		s.gemm(blas.NoTrans, blas.NoTrans, chunks, size, size, 1, s.input, size, matrix, size, 0, dst[first*size:], size)
	}
}

func weigh[T kernels.Float](dst, src, table []T, factor T) {
	src, table = src[:len(dst)], table[:len(dst)]
	for j := range dst {
		dst[j] = src[j] * table[j] * factor
	}
}

func (s *set[T]) Rows(x, matrix []T, grid kernels.Grid, _ kernels.Ahead[T]) {
	for block := range grid.Repeat {
		s.mixBlock(x[block*grid.Stride<<grid.Bits:], matrix, grid, nil)
	}
}

func (s *set[T]) WeightedRows(x, matrix []T, grid kernels.Grid, weights kernels.RowWeights[T], _ kernels.Ahead[T]) {
	s.mixBlock(x, matrix, grid, &weights)
}

// mixBlock multiplies the rows by the matrix, some columns at a time. A matrix product cannot work
// in place, so the result comes back from a buffer.
func (s *set[T]) mixBlock(x, matrix []T, grid kernels.Grid, weights *kernels.RowWeights[T]) {
	size := 1 << grid.Bits
	for column := 0; column < grid.Len; column += scratchLength / size {
		n := min(scratchLength/size, grid.Len-column)
		source, stride := x[column:], grid.Stride
		if size*stride > s.maxIndex {
			for row := range size {
				copy(s.input[row*n:][:n], source[row*stride:])
			}
			source, stride = s.input, n
		}
		s.gemm(blas.NoTrans, blas.NoTrans, size, n, size, 1, matrix, size, source, stride, 0, s.output, n)
		for row := range size {
			dst := x[row*grid.Stride+column:][:n]
			if weights == nil {
				copy(dst, s.output[row*n:])
			} else {
				weigh(dst, s.output[row*n:], weights.Row(row, grid)[column:], weights.Factors[row])
			}
		}
	}
}

// The vector operations get a page at a time, which is far below maxIndex.

func (s *set[T]) Scale(x []T, c T) { s.scal(len(x), c, x, 1) }

func (s *set[T]) Dot(x, y []T) float64 { return s.dot(len(x), x, 1, y, 1) }

func (s *set[T]) Combine(dst, x, y, z []T, a, b, c T) (square float64) {
	for start := 0; start < len(dst); start += scratchLength {
		sum := s.output[:min(scratchLength, len(dst)-start)]
		clear(sum)
		s.axpy(len(sum), a, x[start:], 1, sum, 1)
		s.axpy(len(sum), b, y[start:], 1, sum, 1)
		s.axpy(len(sum), c, z[start:], 1, sum, 1)
		copy(dst[start:], sum)
		square += s.Dot(sum, sum)
	}
	return square
}
