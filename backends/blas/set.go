//go:build blas

package blas

import (
	"github.com/merw-bench/merw/kernels"
	"gonum.org/v1/gonum/blas"
)

// scratchLength is the most numbers that one call mixes. Each call takes the lock of OpenBLAS's allocator, for
// which many threads would queue, so calls are as large as stays in L2.
const scratchLength = 8192

// set is a kernels.Set in which a group of sites is one small Kronecker matrix.
type set[T kernels.Float] struct {
	kernels.Set[T] // for the entry-by-entry work that BLAS has no routine for
	routines[T]
	sites int
	// maxIndex is the largest index that the library takes. netlib narrows to C int unchecked.
	maxIndex              int
	input, output, scaled []T
	headWeights           map[*T][]T // without their Scale, by their first factor
}

func newSet[T kernels.Float](r routines[T], entrywise kernels.Set[T], sites, maxIndex int) *set[T] {
	return &set[T]{
		Set: entrywise, routines: r, sites: sites, maxIndex: maxIndex, headWeights: map[*T][]T{},
		input: make([]T, scratchLength), output: make([]T, scratchLength),
	}
}

func (s *set[T]) Shape() kernels.Shape {
	return kernels.Shape{Lanes: 1, HeadBits: s.sites, MaxRowBits: s.sites}
}

// kronecker appends the matrix of the sites, row by row.
func kronecker[T kernels.Float](dst []T, sites []kernels.SiteMatrix, transposed bool) []T {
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

func (s *set[T]) PackHead(dst []T, sites []kernels.SiteMatrix) []T {
	return kronecker(dst, sites, true)
}
func (s *set[T]) PackRows(dst []T, sites []kernels.SiteMatrix) []T {
	return kronecker(dst, sites, false)
}

// Head multiplies the weighted chunks, as rows, by the transposed matrix.
func (s *set[T]) Head(dst, src, matrix []T, weights kernels.HeadWeights[T], _ kernels.Ahead[T]) {
	size, expanded := 1<<s.sites, s.expand(weights)
	for first := 0; first < len(expanded); first += scratchLength {
		input := s.input[:min(scratchLength, len(expanded)-first)]
		s.Multiply(input, src[first:], expanded[first:], 1)
		s.gemm(blas.NoTrans, blas.NoTrans, len(input)/size, size, size, weights.Scale, input, size, matrix, size, 0, dst[first:], size)
	}
}

// expand multiplies out the table and factors, of which a product has only a few.
func (s *set[T]) expand(weights kernels.HeadWeights[T]) []T {
	const maxKept = 8
	expanded, found := s.headWeights[&weights.Factors[0]]
	if found {
		return expanded
	}
	if len(s.headWeights) == maxKept {
		clear(s.headWeights)
	}
	size := 1 << s.sites
	for c, factor := range weights.Factors {
		for _, weight := range weights.Table[c&1*size:][:size] {
			expanded = append(expanded, factor*weight)
		}
	}
	s.headWeights[&weights.Factors[0]] = expanded
	return expanded
}

func (s *set[T]) Rows(x, matrix []T, grid kernels.Grid, _ kernels.Ahead[T]) {
	blockLength, together := grid.Stride<<grid.Bits, scratchLength/(grid.Len<<grid.Bits)
	if together < 2 || grid.Repeat == 1 {
		for block := range grid.Repeat {
			s.mixBlock(x[block*blockLength:], matrix, grid, nil)
		}
		return
	}
	for block := 0; block < grid.Repeat; block += together {
		part := grid
		part.Repeat = min(together, grid.Repeat-block)
		s.mixShortBlocks(x[block*blockLength:], matrix, part)
	}
}

// mixShortBlocks sets the blocks side by side, so that one call mixes them all.
func (s *set[T]) mixShortBlocks(x, matrix []T, grid kernels.Grid) {
	size, n := 1<<grid.Bits, grid.Repeat*grid.Len
	for row := range size {
		copyRuns(s.input[row*n:], grid.Len, x[row*grid.Stride:], size*grid.Stride, grid.Repeat, grid.Len)
	}
	s.gemm(blas.NoTrans, blas.NoTrans, size, n, size, 1, matrix, size, s.input, n, 0, s.output, n)
	for row := range size {
		copyRuns(x[row*grid.Stride:], size*grid.Stride, s.output[row*n:], grid.Len, grid.Repeat, grid.Len)
	}
}

func (s *set[T]) WeightedRows(x, matrix []T, grid kernels.Grid, weights kernels.RowWeights[T], _ kernels.Ahead[T]) {
	size := 1 << grid.Bits
	s.scaled = append(s.scaled[:0], matrix...)
	for row, factor := range weights.Factors[:size] {
		for j := row * size; j < (row+1)*size; j++ {
			s.scaled[j] *= factor
		}
	}
	s.mixBlock(x, s.scaled, grid, &weights)
}

// mixBlock multiplies the rows by the matrix, some columns at a time. A matrix product cannot work
// in place, so the result comes back from a buffer.
func (s *set[T]) mixBlock(x, matrix []T, grid kernels.Grid, weights *kernels.RowWeights[T]) {
	size := 1 << grid.Bits
	for column := 0; column < grid.Len; column += scratchLength / size {
		n := min(scratchLength/size, grid.Len-column)
		source, stride := x[column:], grid.Stride
		if size*stride > s.maxIndex {
			copyRuns(s.input, n, source, stride, size, n)
			source, stride = s.input, n
		}
		s.gemm(blas.NoTrans, blas.NoTrans, size, n, size, 1, matrix, size, source, stride, 0, s.output, n)
		switch output := s.output[:size*n]; {
		case weights != nil:
			for row := range size {
				s.Multiply(x[row*grid.Stride+column:][:n], output[row*n:], weights.Row(row, grid)[column:], 1)
			}
		case n == grid.Stride:
			copy(x, output)
		default:
			copyRuns(x[column:], grid.Stride, output, n, size, n)
		}
	}
}

func copyRuns[T kernels.Float](dst []T, dstStride int, src []T, srcStride, runs, length int) {
	for run := range runs {
		copy(dst[run*dstStride:][:length], src[run*srcStride:])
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
