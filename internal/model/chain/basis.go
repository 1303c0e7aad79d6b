package chain

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
)

// cosineSeries is Σ c[k]·cos kα. The eigenfunction is even, so it needs no sines.
type cosineSeries []float64

// at sums by Clenshaw's recurrence.
func (c cosineSeries) at(cos float64) float64 {
	var next, afterNext float64
	for k := len(c) - 1; k > 0; k-- {
		next, afterNext = c[k]+2*cos*next-afterNext, next
	}
	return c[0] + cos*next - afterNext
}

// cosineNorm makes cos kα a unit vector under dα/2π.
func cosineNorm(k int) float64 { return math.Sqrt(float64(min(k, 1) + 1)) }

// quadraturePoints makes the sum over an even grid equal the integral to rounding. That holds for frequencies below
// the number of points, and those of exp(x·cos α) fall below rounding past 9√x + 16.
func quadraturePoints(m Model) int {
	return 2*m.Basis + int(9*math.Sqrt(math.Abs(m.J)+math.Abs(m.H))) + 32
}

// solveInBasis takes the largest eigenvalue of the transfer operator among the first cosines. That bounds λ from
// below, and the means are its derivatives.
func solveInBasis(ctx context.Context, m Model) (*Solution, error) {
	fine := newGrid(Model{J: m.J, H: m.H, Points: quadraturePoints(m)})
	n := fine.Points
	functions, weights := mat.NewDense(n, m.Basis, nil), mat.NewDense(n, n, nil)
	functions.Apply(func(a, k int, _ float64) float64 {
		return cosineNorm(k) * fine.cos[(k*(a+1)+n-1)%n] / math.Sqrt(float64(n))
	}, functions)
	weights.Apply(func(a, b int, _ float64) float64 { return fine.weight(a, b) }, weights)
	var images, projected mat.Dense
	images.Mul(weights, functions)
	projected.Mul(functions.T(), &images)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	coefficients, lambda, err := largestEigenvector(mat.NewSymDense(m.Basis, projected.RawMatrix().Data))
	if err != nil {
		return nil, err
	}

	var psi, residual mat.VecDense
	psi.MulVec(functions, coefficients)
	residual.MulVec(&images, coefficients)
	residual.AddScaledVec(&residual, -lambda, &psi)
	fine.psi = psi.RawVector().Data
	fine.takeMeans()

	s := newGrid(m)
	s.LogZ, s.MeanSx, s.MeanSzSz, s.Residual = fine.LogZ, fine.MeanSx, fine.MeanSzSz, new(residual.Norm(2)/lambda)
	s.LogLambda = s.LogZ + math.Log(float64(m.Points))
	for k := range m.Basis {
		s.series = append(s.series, math.Copysign(1, coefficients.AtVec(0))*cosineNorm(k)*coefficients.AtVec(k))
	}
	s.tabulateSeries()
	return s, nil
}

func largestEigenvector(matrix *mat.SymDense) (vector mat.Vector, value float64, err error) {
	const leastGap = 1e-6 // which leaves the vector ten digits
	var solver mat.EigenSym
	if !solver.Factorize(matrix, true) {
		return nil, 0, fmt.Errorf("%w: the eigenvalues in the basis did not converge", eigen.ErrUnresolved)
	}
	values, last := solver.Values(nil), matrix.SymmetricDim()-1
	if last > 0 && !(values[last-1] < (1-leastGap)*values[last]) {
		return nil, 0, fmt.Errorf("%w: two eigenvalues in the basis tie; use a larger --basis", eigen.ErrUnresolved)
	}
	var vectors mat.Dense
	solver.VectorsTo(&vectors)
	return vectors.ColView(last), values[last], nil
}

// tabulateSeries puts the series on the grid of the tables, with 0 where it dips below that.
func (s *Solution) tabulateSeries() {
	s.psi = make([]float64, s.Points)
	for a := range s.psi {
		s.psi[a] = max(0, s.series.at(s.cos[a]))
	}
	total, _, _ := s.sums()
	floats.Scale(1/math.Sqrt(total), s.psi)
	s.psiError = 0x1p-50 * floats.Norm(s.series, 1) / math.Sqrt(total)
}
