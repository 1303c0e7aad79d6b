package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// worthSolving thins out the solutions of the tridiagonal matrix once they take long.
func worthSolving(size int) bool { return size <= 48 || size%8 == 0 }

// solveTridiagonal returns the eigenvalues of a symmetric tridiagonal matrix, rising, and the
// eigenvectors as the columns of a row-major matrix. On failure the eigenvalues are NaN.
func solveTridiagonal(diagonal, offDiagonal []float64) (values, vectors []float64) {
	n := len(diagonal)
	values, vectors = slices.Clone(diagonal), make([]float64, n*n)
	sum := floats.Sum(diagonal) + floats.Sum(offDiagonal)
	if math.IsNaN(sum) || math.IsInf(sum, 0) ||
		!(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, values, slices.Clone(offDiagonal), vectors, n, make([]float64, 2*n)) {
		values = slices.Repeat([]float64{math.NaN()}, n)
	}
	return values, vectors
}
