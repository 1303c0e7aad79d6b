package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/merw-bench/merw/internal/backends"
)

// maxCycle bounds the steps before a restart, and with them the cost of the small eigenproblem.
const maxCycle = 256

// Cycle is one run of the Lanczos recurrence. It goes over the basis twice and so never stores it:
// once to build the tridiagonal matrix, and once more to add up the eigenvector.
type Cycle struct {
	// Basis vector j is kept unnormalized. Norm[j] is its norm, and for j > 0 also the entry of the
	// tridiagonal matrix between j-1 and j. Alpha is the diagonal.
	Alpha []float64 `json:"alpha"`
	Norm  []float64 `json:"norm"`
	// Weights is the eigenvector of the tridiagonal matrix. It is set on the second trip.
	Weights []float64 `json:"weights,omitempty"`
	// Step numbers the basis vector in Vectors[1]. The one before it is in Vectors[2].
	Step int `json:"step"`
}

// Valid reports whether a cycle read from a file can be carried on.
func (c *Cycle) Valid() bool {
	if c.Step < 0 || len(c.Norm) != len(c.Alpha) {
		return false
	}
	if c.Weights == nil {
		return c.Step == len(c.Alpha)-1
	}
	return c.Step < len(c.Weights)-1 && len(c.Weights) <= len(c.Alpha)
}

// Positions in Iteration.Vectors.
const (
	solution = iota
	current
	previous
	image // the layer times current
)

type lanczos struct {
	*Iteration
	hasImage bool
	// promised is the true residual before the last cycle, if that cycle claimed to converge.
	promised float64
}

func (l *lanczos) step() error {
	if l.Cycle == nil {
		return l.open()
	}
	if !l.hasImage { // resumed from a checkpoint
		l.Space.Apply(l.Vectors[image], l.Vectors[current], l.Layer)
		l.Products++
		l.hasImage = true
	}
	if l.Cycle.Weights == nil {
		return l.extend()
	}
	l.replay()
	return nil
}

// multiply sets a vector to the sum and image to its product. It returns the vector's norm and
// Rayleigh quotient.
func (l *lanczos) multiply(vector int, sum backends.Sum) (norm, quotient float64) {
	square, dot := backends.CombineApply(l.Space, l.Vectors[image], l.Vectors[vector], sum, l.Layer)
	l.Products++
	l.hasImage = true
	if square == 0 { // breakdown: the basis spans an invariant subspace
		return 0, 0
	}
	return math.Sqrt(square), dot / square
}

func (l *lanczos) rewind() (norm, quotient float64) {
	return l.multiply(current, backends.Sum{{Scale: 1, Vector: l.Vectors[solution]}})
}

// recurrence is the next basis vector.
func (l *lanczos) recurrence() backends.Sum {
	c, j := l.Cycle, l.Cycle.Step
	sum := backends.Sum{
		{Scale: 1 / c.Norm[j], Vector: l.Vectors[image]},
		{Scale: -c.Alpha[j] / c.Norm[j], Vector: l.Vectors[current]},
	}
	if j > 0 {
		sum[2] = backends.Term{Scale: -c.Norm[j] / c.Norm[j-1], Vector: l.Vectors[previous]}
	}
	return sum
}

// moveOn makes current of the vector that has just replaced previous.
func (l *lanczos) moveOn() {
	l.Vectors[current], l.Vectors[previous] = l.Vectors[previous], l.Vectors[current]
	l.Cycle.Step++
}

// open measures the true residual of the solution, and begins a cycle if it is too large.
func (l *lanczos) open() error {
	norm, quotient := l.rewind()
	l.Cycle = &Cycle{Alpha: []float64{quotient}, Norm: []float64{norm}}
	err := l.record(quotient, math.Sqrt(l.Space.Combine(l.Vectors[previous], l.recurrence()))/quotient)
	switch residual := l.Residual; {
	case err != nil:
	case residual <= l.Tolerance:
		l.finish(norm)
	case l.promised > 0 && residual > l.promised/2:
		err = l.stalled()
	default:
		l.promised = residual
		return nil
	}
	l.Cycle = nil
	return err
}

// extend adds a row to the tridiagonal matrix, and ends the first trip once its eigenvector is good.
func (l *lanczos) extend() error {
	c := l.Cycle
	norm, quotient := l.multiply(previous, l.recurrence())
	l.moveOn()
	size := len(c.Alpha)
	c.Alpha, c.Norm = append(c.Alpha, quotient), append(c.Norm, norm)

	// Below the rounding level the basis loses orthogonality and copies of the eigenvalue appear.
	target := max(l.Tolerance/2, Epsilon(l.Precision))
	if size > 48 && size%8 != 0 && norm > target*l.Eigenvalue {
		return nil
	}
	eigenvalue, weights := topEigenpair(c.Alpha[:size], c.Norm[1:size])
	if err := l.record(eigenvalue, norm*math.Abs(weights[size-1])/eigenvalue); err != nil {
		return err
	}
	if l.Residual > target {
		if size < maxCycle {
			return nil
		}
		l.promised = 0
	}
	if size == 1 { // the solution is as good as rounding allows
		l.Cycle = nil
		return nil
	}
	c.Weights, c.Step = weights, 0
	l.rewind()
	return nil
}

// replay regenerates a basis vector. The solution gathers them in pairs, which halves its traffic.
func (l *lanczos) replay() {
	c := l.Cycle
	last := c.Step+2 == len(c.Weights)
	if last {
		l.Space.Combine(l.Vectors[previous], l.recurrence())
	} else {
		l.multiply(previous, l.recurrence())
	}
	l.moveOn()

	j := c.Step
	if j%2 == 0 && !last {
		return
	}
	sum := backends.Sum{{Scale: c.Weights[j] / c.Norm[j], Vector: l.Vectors[current]}}
	if j%2 == 1 {
		sum[1] = backends.Term{Scale: c.Weights[j-1] / c.Norm[j-1], Vector: l.Vectors[previous]}
	}
	if j > 1 {
		sum[2] = backends.Term{Scale: 1, Vector: l.Vectors[solution]}
	}
	l.Space.Combine(l.Vectors[solution], sum)
	if last {
		l.Cycle = nil
	}
}

// topEigenpair solves a symmetric tridiagonal matrix for its largest eigenvalue, which is NaN on
// failure. The vector's first entry is positive.
func topEigenpair(diagonal, offDiagonal []float64) (float64, []float64) {
	n := len(diagonal)
	values, vectors, top := slices.Clone(diagonal), make([]float64, n*n), make([]float64, n)
	if !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, values, slices.Clone(offDiagonal), vectors, n, make([]float64, 2*n)) {
		return math.NaN(), top
	}
	sign := math.Copysign(1, vectors[n-1])
	for i := range top {
		top[i] = sign * vectors[i*n+n-1]
	}
	return values[n-1], top
}
