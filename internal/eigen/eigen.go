// Package eigen finds the dominant eigenvector of a transfer matrix on any backend.
package eigen

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/merw-bench/merw/internal/backends"
)

// ErrNoConvergence matches every failure to reach the tolerance.
var ErrNoConvergence = errors.New("no convergence")

// ErrUnresolved matches the failures that no number of products would mend, because the answer
// hangs on differences below the rounding of the precision. They match ErrNoConvergence too.
var ErrUnresolved = errors.New("cannot resolve")

// Method names an iteration.
type Method string

// The methods, named as on the command line.
const (
	Lanczos Method = "lanczos"
	Power   Method = "power"
)

// Vectors is how many vectors the method needs under Problem.KeepsPrevious.
func (m Method) Vectors(keepsPrevious bool) int {
	switch {
	case m == Lanczos:
		return 4
	case keepsPrevious:
		return 2
	}
	return 1
}

// Problem is what an Iteration solves.
type Problem struct {
	Matrix    backends.Matrix
	Precision backends.Precision
	// KeepsPrevious gives power iteration a second vector, which an eigenvalue near -λ calls for.
	KeepsPrevious bool
	// Nudged returns the matrix at β·(1+change), for steering. It may be nil.
	Nudged func(change float64) backends.Matrix
	// Tolerance bounds the residual ‖Mx - λx‖ / (λ‖x‖).
	Tolerance float64
}

// Epsilon is the spacing of numbers just above 1.
func Epsilon(precision backends.Precision) float64 {
	if precision == backends.Float32 {
		return 0x1p-23
	}
	return 0x1p-52
}

// State is all that an Iteration needs to carry on, besides its live vectors. Checkpoints store it,
// so its JSON keys are part of that format.
type State struct {
	Method     Method  `json:"method"`
	Products   int     `json:"products"`
	Eigenvalue float64 `json:"eigenvalue"`
	Residual   float64 `json:"residual"`
	// Cycle is the Lanczos cycle under way, if any.
	Cycle *Cycle `json:"cycle,omitempty"`
}

// LiveVectors is how many of an Iteration's vectors go with the state.
func (s State) LiveVectors() int {
	if s.Cycle != nil {
		return 3
	}
	return 1
}

// Iteration is a method at work. It advances a product at a time, so its caller can stop or save it
// between any two.
type Iteration struct {
	State
	// Vectors[0] is the start, and in the end the eigenvector, not normalized.
	Vectors   []backends.Vector
	Converged bool
	// Estimated is set when Residual comes from a sketch and not from the whole vector.
	Estimated bool

	Problem
	step func() error
}

// New starts from vectors[0], which must overlap the dominant eigenvector, or carries on from the
// state. It takes state.Method.Vectors vectors.
func New(problem Problem, state State, vectors []backends.Vector) *Iteration {
	it := &Iteration{State: state, Vectors: vectors, Problem: problem}
	switch {
	case state.Method == Lanczos:
		it.step = (&lanczos{Iteration: it}).step
	case problem.KeepsPrevious:
		it.step = (&shiftedPower{Iteration: it}).step
	default:
		it.step = (&inPlacePower{Iteration: it}).step
	}
	return it
}

// Step does at most two products.
func (it *Iteration) Step() error {
	err := it.step()
	return cmp.Or(it.Matrix.Err(), err)
}

// Unconverged is the error for giving up now.
func (it *Iteration) Unconverged(remedy string) error {
	return fmt.Errorf("%w in %d products: the residual reached is %.3g and the tolerance %.3g; %s",
		ErrNoConvergence, it.Products, it.Residual, it.Tolerance, remedy)
}

func (it *Iteration) stalled() error {
	return it.Unconverged(fmt.Sprintf("rounding in %s allows no better, so raise --tol", it.Precision))
}

// record takes a new estimate, unless the weights have left the range of the number type.
func (it *Iteration) record(eigenvalue, residual float64) error {
	smallest := 1e-80 // Lanczos works with its third power
	if it.Precision == backends.Float32 {
		smallest = 1e-12
	}
	if !(eigenvalue > smallest) || math.IsInf(eigenvalue, 0) || math.IsNaN(residual) || math.IsInf(residual, 0) {
		return fmt.Errorf("%w: the weights leave the range of %s; use weaker couplings or --precision f64", ErrNoConvergence, it.Precision)
	}
	// A vector that rounding maps onto itself still has a residual of the size of that rounding.
	it.Eigenvalue, it.Residual = eigenvalue, max(residual, Epsilon(it.Precision)/2)
	return nil
}
