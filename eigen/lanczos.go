package eigen

import (
	"cmp"
	"math"
)

// maxCycle bounds the steps before a restart, and with them the cost of the small eigenproblem.
const maxCycle = 256

// Cycle is one run of the Lanczos recurrence. It goes over the basis once to build the tridiagonal matrix.
// Unless it could keep that basis, it goes over it once more to add up the eigenvector.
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
	image // M times current
)

type lanczos struct {
	*Iteration
	hasImage bool
	// claimed is set when the last cycle ended with a residual that it took to be good enough.
	claimed bool
	// missed is the true residual when such a claim last proved wrong.
	missed float64
	kept   keptBasis
}

func (l *lanczos) step() error {
	if l.Cycle == nil {
		return l.open()
	}
	if !l.hasImage {
		l.Operator.Apply(l.Vectors[image], l.Vectors[current], 1)
		l.Products++
		l.hasImage = true
	}
	if l.Cycle.Weights == nil {
		return l.extend()
	}
	l.replay()
	return nil
}

// multiply completes the step, which leaves its product in image. It returns the norm of the step's
// source and, on the first trip, its Rayleigh quotient.
func (l *lanczos) multiply(step Step) (norm, quotient float64) {
	step.Dst, step.WantDot = l.Vectors[image], l.Cycle == nil || l.Cycle.Weights == nil
	square, dot := step.Run(l.Space, l.Operator)
	l.Products++
	l.hasImage = true
	if square == 0 { // breakdown: the basis spans an invariant subspace
		return 0, 0
	}
	return math.Sqrt(square), dot / square
}

func (l *lanczos) rewind() (norm, quotient float64) {
	return l.multiply(Step{Src: l.Vectors[current], Sum: Sum{{Scale: 1, Vector: l.Vectors[solution]}}})
}

// recurrence is the next basis vector.
func (l *lanczos) recurrence() Sum {
	c, j := l.Cycle, l.Cycle.Step
	sum := Sum{
		{Scale: 1 / c.Norm[j], Vector: l.Vectors[image]},
		{Scale: -c.Alpha[j] / c.Norm[j], Vector: l.Vectors[current]},
	}
	if j > 0 {
		sum[2] = Term{Scale: -c.Norm[j] / c.Norm[j-1], Vector: l.Vectors[previous]}
	}
	return sum
}

// moveOn makes current of the vector that has just replaced previous.
func (l *lanczos) moveOn() {
	l.Vectors[current], l.Vectors[previous] = l.Vectors[previous], l.Vectors[current]
	l.Cycle.Step++
}

// open begins a cycle from the solution. If the last one claimed to converge, it first measures the
// true residual, which alone ends the iteration.
func (l *lanczos) open() error {
	norm, quotient := l.rewind()
	l.Cycle = &Cycle{Alpha: []float64{quotient}, Norm: []float64{norm}}
	if !l.claimed {
		l.Residual = cmp.Or(l.Residual, 1)
		return nil
	}
	err := l.record(quotient, math.Sqrt(l.Space.Combine(l.Vectors[image], l.recurrence()))/quotient)
	l.claimed, l.hasImage = false, false
	switch {
	case err != nil:
	case l.Residual <= l.Tolerance:
		l.Converged = true
	case l.missed > 0 && l.Residual > l.missed/2:
		err = l.stalled()
	default:
		l.missed = l.Residual
		return nil
	}
	l.Cycle = nil
	return err
}

// extend adds a row to the tridiagonal matrix, and ends the first trip once its eigenvector is good.
func (l *lanczos) extend() error {
	c := l.Cycle
	step := Step{Sum: l.recurrence()}
	step.Src = l.keep()
	norm, quotient := l.multiply(step)
	l.moveOn()
	size := len(c.Alpha)
	c.Alpha, c.Norm = append(c.Alpha, quotient), append(c.Norm, norm)

	// Below the rounding level the basis loses orthogonality and copies of the eigenvalue appear.
	target := max(l.Tolerance/2, l.Limits().Epsilon)
	if !worthSolving(size) && norm > target*l.Eigenvalue {
		return nil
	}
	weights, err := l.ritz(size, norm)
	if err == nil && l.Residual > target && size > 2 && l.missed == 0 {
		// The newest row lacks only the norm after it. A guess at that saves a step on each trip.
		weights, err = l.ritz(size+1, max(norm, c.Norm[size-1]))
	}
	if l.claimed = l.Residual <= target; err != nil || !l.claimed && size < maxCycle {
		return err
	}
	summed := len(weights) == 1 || l.missed == 0 && l.BasisVectors > 0 && l.sumKept(weights)
	l.release(func(int) bool { return true })
	if l.kept.stride = max(1, l.BasisStride); summed {
		l.Cycle = nil
		return nil
	}
	c.Weights, c.Step = weights, 0
	l.rewind()
	return nil
}

// ritz solves the first rows of the tridiagonal matrix, given the norm that follows them.
func (l *lanczos) ritz(rows int, nextNorm float64) (weights []float64, err error) {
	values, vectors := solveTridiagonal(l.Cycle.Alpha[:rows], l.Cycle.Norm[1:rows])
	sign := math.Copysign(1, vectors[rows-1])
	for row := range rows {
		weights = append(weights, sign*vectors[row*rows+rows-1])
	}
	// Both bound λ from below. The first is near 0 when the start holds one of two phases that M exchanges.
	eigenvalue := max(values[rows-1], nextNorm)
	return weights, l.record(eigenvalue, nextNorm*math.Abs(weights[rows-1])/eigenvalue)
}

// replay regenerates basis vector j. The solution gathers them in pairs, which halves its traffic.
func (l *lanczos) replay() {
	c, j := l.Cycle, l.Cycle.Step+1
	last := j == len(c.Weights)-1
	step := Step{Src: l.Vectors[previous], Sum: l.recurrence()}
	if j%2 == 1 || last {
		step.Tally = l.Vectors[solution]
		step.TallySum[0] = Term{Scale: c.Weights[j] / c.Norm[j], Vector: step.Src}
		if j%2 == 1 {
			step.TallySum[1] = Term{Scale: c.Weights[j-1] / c.Norm[j-1], Vector: l.Vectors[current]}
		}
		if j > 1 {
			step.TallySum[2] = Term{Scale: 1, Vector: step.Tally}
		}
	}
	if !last {
		l.multiply(step)
		l.moveOn()
		return
	}
	l.Space.Combine(step.Src, step.Sum)
	l.Space.Combine(step.Tally, step.TallySum)
	l.Cycle, l.claimed = nil, l.Residual <= max(l.Tolerance, l.Limits().Epsilon)
}
