package plane

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

var routines gonum.Implementation

func (m matrix) setIdentity() {
	for i := range m.Rows {
		clear(m.row(i))
		m.row(i)[i] = 1
	}
}

// invert sets dst to the inverse of m, and reports whether there is one. It destroys m.
//
// Here and below, a solve for the identity runs along rows, where gonum's inversions stride down columns.
func invert(dst, m matrix) bool {
	pivots := make([]int, m.Rows)
	if dst.setIdentity(); !routines.Dgetrf(m.Rows, m.Rows, m.Data, m.Stride, pivots) {
		return false
	}
	routines.Dgetrs(blas.NoTrans, m.Rows, m.Rows, m.Data, m.Stride, pivots, dst.Data, dst.Stride)
	return true
}

// invertCholesky replaces the overlaps of some columns by the triangular matrix that makes them
// orthonormal, from the first to the last. It fails if they are all but dependent.
func invertCholesky(overlaps, scratch matrix) bool {
	n := overlaps.Rows
	for i := range n {
		scratch.Data[i] = overlaps.row(i)[i]
	}
	if !routines.Dpotf2(blas.Lower, n, overlaps.Data, overlaps.Stride) {
		return false
	}
	for i, square := range scratch.Data[:n] {
		if pivot := overlaps.row(i)[i]; !(pivot*pivot > 1e-6*square) {
			return false
		}
	}
	scratch.setIdentity()
	routines.Dtrtrs(blas.Lower, blas.NoTrans, blas.NonUnit, n, n, overlaps.Data, overlaps.Stride, scratch.Data, scratch.Stride)
	overlaps.setTransposed(scratch)
	return true
}

// orthonormalize replaces the columns of m, which may be dependent, by orthonormal ones that span them and
// point the same way. It returns the triangular matrix that takes those back to m.
func orthonormalize(m matrix) (triangle matrix) {
	reflectors, work := make([]float64, m.Cols), make([]float64, m.Cols*(1+m.Cols/4))
	routines.Dgeqrf(m.Rows, m.Cols, m.Data, m.Stride, reflectors, work, len(work))
	signs, triangle := make([]float64, m.Cols), newMatrix(m.Cols, m.Cols)
	for i := range signs {
		signs[i] = math.Copysign(1, m.row(i)[i])
		floats.ScaleTo(triangle.row(i)[i:], signs[i], m.row(i)[i:])
	}
	routines.Dorgqr(m.Rows, m.Cols, m.Cols, m.Data, m.Stride, reflectors, work, len(work))
	for i := range m.Rows {
		floats.Mul(m.row(i), signs)
	}
	return triangle
}

// smallestKept is the singular value, relative to the first, below which rounding would decide its vectors.
const smallestKept = 1e-12

// singular is a matrix as left · diag(values) · rightᵀ.
type singular struct {
	left, right matrix
	values      []float64
}

// decompose destroys m, which has no more columns than rows. It leaves out the values below the
// floor, and all of them if m is not finite.
func decompose(m matrix, floor float64) singular {
	none := singular{left: matrix{Rows: m.Rows}, right: matrix{Rows: m.Cols}}
	if size := m.largest(); size == 0 || math.IsInf(size, 0) || math.IsNaN(m.dot(m)) {
		return none
	}
	left, right, values, work := newMatrix(m.Rows, m.Cols), newMatrix(m.Cols, m.Cols), make([]float64, m.Cols), []float64{0}
	run := func(length int) bool {
		return routines.Dgesvd(lapack.SVDStore, lapack.SVDStore, m.Rows, m.Cols, m.Data, m.Stride, values,
			left.Data, left.Stride, right.Data, right.Stride, work, length)
	}
	run(-1)
	if work = make([]float64, int(work[0])); !run(len(work)) {
		return none
	}
	kept := span{0, m.Cols}
	for values[kept.to-1] < floor*values[0] {
		kept.to--
	}
	return singular{left.columns(kept), right.rows(kept).transposed(), values[:kept.to]}
}
