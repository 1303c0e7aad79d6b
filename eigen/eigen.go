package eigen

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// ErrNoConvergence matches every failure to reach the tolerance.
var ErrNoConvergence = errors.New("no convergence")

// ErrUnresolved matches the failures that no number of products would mend, because the answer
// hangs on differences below the rounding of the precision. They match ErrNoConvergence too.
var ErrUnresolved = errors.New("cannot resolve")

// ErrNilpotent matches the failure where some power of the operator is 0, or underflows to that. It matches
// ErrNoConvergence too.
var ErrNilpotent = errors.New("every eigenvalue is 0")

var errNeedsSymmetry = fmt.Errorf("%w: the operator must be symmetric", errors.ErrUnsupported)

// Method names an iteration.
type Method string

// Lanczos takes fewer products, and Power fewer vectors. Arnoldi replaces Lanczos where the operator is not symmetric.
const (
	Lanczos Method = "lanczos"
	Arnoldi Method = "arnoldi"
	Power   Method = "power"
)

// WorkVectors is how many vectors Lanczos needs, and so do SecondEigenvalue and Resolvent.
const WorkVectors = 4

const arnoldiVectors = 12

// Vectors is how many vectors the method needs, given Problem.Indefinite. A problem with a Transposed
// operator is always Indefinite, and takes one more for [Iteration.Left].
func (m Method) Vectors(indefinite bool) int {
	switch {
	case m == Lanczos:
		return WorkVectors
	case m == Arnoldi:
		return arnoldiVectors
	case indefinite:
		return 2
	}
	return 1
}

// Problem is what an Iteration solves. Only Operator, Space and Length are required.
type Problem struct {
	// Operator has no negative entry. It acts on the vectors of Space, which have
	// Length entries in this Precision, by default Float64.
	Operator  Operator
	Space     Vectors
	Length    int64
	Precision Precision
	// Transposed is the transpose of Operator, or nil if that is symmetric.
	Transposed Operator
	// Start sets x to a guess at the dominant eigenvector that has no negative entry, by default all ones.
	Start func(x Vector)
	// Indefinite is set if the operator may have an eigenvalue near -λ. Power iteration then takes a
	// second vector.
	Indefinite bool
	// Nudged returns the operator with a parameter changed by a small fraction. If it is set, power
	// iteration uses it to cancel the slowest part of the error.
	Nudged func(change float64) Operator
	// Tolerance bounds the residual ‖Mx - λx‖ / (λ‖x‖). The default is 1e-12, or 2e-6 in Float32.
	Tolerance float64
	// Rounding bounds the relative error of each entry in the product of a positive vector. The default
	// suits plain sums over the rows of a matrix whose entries are exact.
	Rounding float64
	// Amplification is the most by which a product multiplies a number that may have underflowed in it,
	// if that is above 1.
	Amplification float64
	// BasisVectors is how many vectors Lanczos may take beyond its WorkVectors to keep its basis.
	// With one for every few steps, it takes little more than half as many products. It keeps one every
	// BasisStride steps, by default 1, and doubles that whenever it runs out.
	BasisVectors, BasisStride int
	// Rows is the number of rows that the entries stand for, if a symmetry makes that more than Length.
	Rows int64
	// Proceed is asked between products, and stops the work by returning an error. Nothing else limits
	// their number.
	Proceed func() error
	// Allow is asked before the iteration takes more vectors than it began with, and is told their
	// new number. By default it may.
	Allow func(vectors int) error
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

// LiveVectors is how many of an Iteration's vectors, from the first on, go with the state.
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
	Vectors   []Vector
	Converged bool
	// Estimated is set when Residual comes from a sketch and not from the whole vector.
	Estimated bool

	Problem
	step  func() error
	began int      // the count of products at which the method began
	idle  []Vector // left by a basis
	// pieces is the buffer of visit.
	pieces []float64

	left Vector // the eigenvector of Transposed
	balancing
	// negligible is the probability that underflow in either of two eigenvectors may spoil.
	negligible float64

	// second bounds, relative to λ, every other eigenvalue that the vector can hold a part of.
	second float64
	// distance bounds how far the vector, scaled to norm 1, is from the eigenvector. It leaves out
	// rounding errors that are small relative to each entry.
	distance float64
	// phaseGap is 1 - λ1/λ if MixPhases has found it, and else 0.
	phaseGap float64
}

// New starts state.Method from vectors[0], which the caller has set. Given the State and the live vectors
// of an earlier iteration, it carries on from there. It takes state.Method.Vectors vectors, and with a
// Transposed operator keeps one more, the last, for [Iteration.Left].
func New(problem Problem, state State, vectors []Vector) *Iteration {
	it := &Iteration{Vectors: vectors, Problem: problem}
	if last := len(vectors) - 1; it.Transposed != nil && last > 1 {
		it.Vectors, it.left = vectors[:last:last], vectors[last]
	}
	it.setDefaults()
	it.begin(state)
	return it
}

func (it *Iteration) begin(state State) {
	if state.Method == Lanczos && it.Transposed != nil {
		state.Method = Arnoldi
	}
	it.State, it.Converged, it.Estimated, it.began = state, false, false, state.Products
	switch {
	case state.Method == Lanczos:
		it.step = (&lanczos{Iteration: it, kept: keptBasis{map[int]Vector{}, max(1, it.BasisStride)}}).step
	case state.Method == Arnoldi:
		it.step = (&arnoldi{Iteration: it}).step
	case it.Indefinite:
		it.step = (&shiftedPower{Iteration: it}).step
	default:
		it.step = (&inPlacePower{Iteration: it}).step
	}
}

// Step does at most two products, unless Arnoldi has to balance the operator. A power iteration that
// crawls gives way to Lanczos or Arnoldi, if that is allowed its vectors.
func (it *Iteration) Step() error {
	const patience = 2000 // products
	err := it.step()
	crawls := errors.Is(err, ErrNoConvergence) && it.Tolerance > 8*it.Limits().Epsilon || !it.Converged && it.Products-it.began == patience
	switch {
	case it.Method != Power || !crawls:
	case it.grow(it.workVectors()) == nil:
		it.begin(State{Method: Lanczos, Products: it.Products})
		err = nil
	case it.Transposed != nil:
		_, nilpotent := it.growth(balanceSteps[1])
		err = cmp.Or(nilpotent, err)
	}
	return cmp.Or(it.Space.Err(), err)
}

// converge runs the method afresh from the first vector.
func (it *Iteration) converge(method Method) error {
	it.begin(State{Method: method, Products: it.Products})
	for {
		if err := it.Step(); err != nil || it.Converged {
			return err
		}
		if err := it.Proceed(); err != nil {
			return err
		}
	}
}

// workVectors is how many vectors the faster method takes.
func (it *Iteration) workVectors() int {
	if it.Transposed != nil {
		return it.krylovVectors()
	}
	return WorkVectors
}

// grow makes sure of so many vectors.
func (it *Iteration) grow(vectors int) error {
	if len(it.Vectors) >= vectors {
		return nil
	}
	apart := 0
	for _, x := range []Vector{it.left, it.scale} {
		if x != nil {
			apart++
		}
	}
	if err := it.Allow(vectors + apart); err != nil {
		return err
	}
	for len(it.Vectors) < vectors {
		x, err := it.newVector()
		if err != nil {
			return err
		}
		it.Vectors = append(it.Vectors, x)
	}
	return nil
}

// apply sets dst to gain·M·src/λ, and counts the product.
func (it *Iteration) apply(dst, src Vector, gain float64) error {
	return it.multiply(it.Operator, dst, src, gain/it.Eigenvalue)
}

func (it *Iteration) multiply(operator Operator, dst, src Vector, gain float64) error {
	if err := it.Proceed(); err != nil {
		return err
	}
	operator.Apply(dst, src, gain)
	it.Products++
	return it.Space.Err()
}

// Unresolved is the error for an answer that rounding hides.
func (it *Iteration) Unresolved(what string) error {
	return failure{fmt.Sprintf("%v in %s: %s", ErrUnresolved, it.Precision, what), ErrUnresolved}
}

// failure is a kind of ErrNoConvergence.
type failure struct {
	text string
	kind error
}

func (f failure) Error() string   { return f.text }
func (f failure) Unwrap() []error { return []error{f.kind, ErrNoConvergence} }

// vanishes is the error for a positive vector that products have taken to 0.
func (it *Iteration) vanishes() error {
	return failure{fmt.Sprintf("%v: %v, or below the range of %s", ErrNoConvergence, ErrNilpotent, it.Precision), ErrNilpotent}
}

// Unconverged is the error for giving up now.
func (it *Iteration) Unconverged(remedy string) error {
	return fmt.Errorf("%w in %d products: the residual reached is %.3g and the tolerance %.3g; %s",
		ErrNoConvergence, it.Products, it.Residual, it.Tolerance, remedy)
}

func (it *Iteration) stalled() error {
	return it.Unconverged(fmt.Sprintf("rounding in %s allows no better, so raise --tol", it.Precision))
}

// underflow is the error that it may cause in an entry of a unit vector.
func (it *Iteration) underflow() float64 {
	return it.Limits().Tiny * max(1, max(1, it.Amplification)/it.Eigenvalue)
}

func (it *Iteration) outOfRange() error {
	return fmt.Errorf("%w: the weights leave the range of %s; use weaker couplings or --precision f64", ErrNoConvergence, it.Precision)
}

func (it *Iteration) inRange(eigenvalue float64) bool {
	return eigenvalue > it.Limits().smallestEigenvalue*max(1, it.Amplification) && !math.IsInf(eigenvalue, 0)
}

// record takes a new estimate, unless the weights have left the range of the number type.
func (it *Iteration) record(eigenvalue, residual float64) error {
	if eigenvalue == 0 {
		return failure{it.outOfRange().Error(), ErrNilpotent}
	}
	if !it.inRange(eigenvalue) || math.IsNaN(residual) || math.IsInf(residual, 0) {
		return it.outOfRange()
	}
	// A vector that rounding maps onto itself still has a residual of the size of that rounding.
	it.Eigenvalue, it.Residual = eigenvalue, max(residual, it.Limits().Epsilon/2)
	return nil
}
