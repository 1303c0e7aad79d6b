package backends

import "github.com/merw-bench/merw/internal/model/lattice"

// Matrix is the transfer matrix of one strip, with the vectors that it acts on. The solvers and
// observables are written against it. It is symmetric and has no negative entry.
type Matrix interface {
	Vectors
	// Length is the number of entries that a vector stores.
	Length() int64
	// Row is the row that an entry stands for. It rises with the index.
	Row(index int64) int64
	// LogScale is the logarithm of the factor that the products lack.
	LogScale() float64
	// Amplification is the most by which a product multiplies a number that may have underflowed in it.
	Amplification() float64
	// Start sets x to a guess at the dominant eigenvector that has no negative entry.
	Start(x Vector)
	// Multiply sets dst, which may be src, to gain times the matrix times src.
	Multiply(dst, src Vector, gain float64)
	// Filter sets dst, which may be src, to src times the weights of the filters. The vectors are
	// whole, not folded.
	Filter(dst, src Vector, filters []lattice.Filter)
	// Step runs the step with this matrix. It returns Src·Src and, if wanted, Src·Dst.
	Step(Step) (srcSquare, srcDotDst float64)
	// Pairs returns the pair table of x on the window that the matrix was opened for, indexed as in
	// lattice.Window but in base Symbols. It leaves x and spare in the middle of a product, and
	// finish then sets x to gain times the matrix times the original x.
	Pairs(x, spare Vector) (table []float64, finish func(gain float64))
	// For returns the matrix, on the same vectors, of a strip that differs in β or in the field.
	For(lattice.Strip) Matrix
}
