package eigen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// schurForm is a small matrix as q·t·qᵀ, with q orthogonal. In t, the eigenvalues stand on the diagonal, a
// complex pair as a block of two rows, and nothing stands below them.
type schurForm struct {
	t, q   *mat.Dense
	values []complex128
}

// ranking orders eigenvalues: the higher, the earlier. It is the same for two conjugates.
type ranking func(complex128) float64

func realPart(z complex128) float64 { return real(z) }

// newSchurForm overwrites the matrix. On failure the eigenvalues are NaN.
func newSchurForm(a *mat.Dense, symmetric bool, rank ranking) schurForm {
	n, _ := a.Dims()
	s := schurForm{t: a, q: mat.NewDense(n, n, nil), values: slices.Repeat([]complex128{complex(math.NaN(), 0)}, n)}
	switch sum := mat.Sum(a); {
	case math.IsNaN(sum) || math.IsInf(sum, 0):
	case symmetric:
		s.diagonalize(rank)
	case s.triangularize():
		s.sort(rank)
	}
	return s
}

func (s schurForm) diagonalize(rank ranking) {
	var solver mat.EigenSym
	if !solver.Factorize(mat.NewSymDense(len(s.values), s.t.RawMatrix().Data), true) {
		return
	}
	var vectors mat.Dense
	solver.VectorsTo(&vectors)
	values, order := solver.Values(nil), make([]int, len(s.values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(rank(complex(values[j], 0)), rank(complex(values[i], 0))) })
	s.t.Zero()
	for to, from := range order {
		s.values[to] = complex(values[from], 0)
		s.t.Set(to, to, values[from])
		s.q.SetCol(to, mat.Col(nil, from, &vectors))
	}
}

func (s schurForm) triangularize() (converged bool) {
	var lapacker gonum.Implementation
	n, t, q := len(s.values), s.t.RawMatrix().Data, s.q.RawMatrix().Data
	reflectors, work := make([]float64, n-1), make([]float64, 16*n)
	lapacker.Dgehrd(n, 0, n-1, t, n, reflectors, work, len(work))
	copy(q, t)
	lapacker.Dorghr(n, 0, n-1, q, n, reflectors, work, len(work))
	for row := 2; row < n; row++ {
		clear(t[row*n : row*n+row-1])
	}
	return lapacker.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, t, n, make([]float64, n), make([]float64, n), q, n, work, len(work)) == 0
}

func (s schurForm) sort(rank ranking) {
	n, work := len(s.values), make([]float64, len(s.values))
	for place := 0; place < n; place = s.blockEnd(place) {
		best := place
		for row := place; row < n; row = s.blockEnd(row) {
			if rank(s.value(row)) > rank(s.value(best)) {
				best = row
			}
		}
		// An exchange fails only between blocks that rounding cannot tell apart.
		gonum.Implementation{}.Dtrexc(lapack.UpdateSchur, n, s.t.RawMatrix().Data, n, s.q.RawMatrix().Data, n, best, place, work)
	}
	for row := 0; row < n; row = s.blockEnd(row) {
		value := s.value(row)
		s.values[s.blockEnd(row)-1] = complex(real(value), -imag(value))
		s.values[row] = value
	}
}

// blockEnd is the row after the block that holds this one.
func (s schurForm) blockEnd(row int) int {
	if row+1 < len(s.values) && s.t.At(row+1, row) != 0 {
		return row + 2
	}
	return row + 1
}

// value is the eigenvalue of the block that begins at a row, and of a pair the one above the real axis.
func (s schurForm) value(row int) complex128 {
	if s.blockEnd(row) == row+1 {
		return complex(s.t.At(row, row), 0)
	}
	return complex(s.t.At(row, row), math.Sqrt(math.Abs(s.t.At(row, row+1)))*math.Sqrt(math.Abs(s.t.At(row+1, row))))
}

// rotate replaces the first so many vectors by the combinations of all that the columns of q give. It needs
// no spare vector, since each triangular factor of q can be applied in place.
func (s schurForm) rotate(space Vectors, vectors []Vector, columns int) {
	rows := len(s.values)
	factors, pivots := mat.DenseCopyOf(s.q.Slice(0, rows, 0, columns)), make([]int, columns)
	gonum.Implementation{}.Dgetrf(rows, columns, factors.RawMatrix().Data, columns, pivots)
	for row, pivot := range pivots {
		vectors[row], vectors[pivot] = vectors[pivot], vectors[row]
	}
	combine := func(column int, own float64, from, to int) {
		terms := []Term{{Scale: own, Vector: vectors[column]}}
		for row := from; row < to; row++ {
			terms = append(terms, Term{Scale: factors.At(row, column), Vector: vectors[row]})
		}
		Add(space, vectors[column], terms)
	}
	for column := range columns {
		combine(column, 1, column+1, rows)
	}
	for column := columns - 1; column >= 0; column-- {
		combine(column, factors.At(column, column), 0, column)
	}
}
