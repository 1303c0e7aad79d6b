package eigen

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// An operator that is not symmetric may have its left and right eigenvectors on different entries. A residual
// that is small in the plain norm then says nothing, not even of λ. Weighing each entry by about √(φ/ψ)
// mends that: both eigenvectors become √(φψ), and the operator lengthens no vector by much more than λ.
//
// The vectors stay as they are. Only norms and inner products change, and take longer.

// balancing is the state of that.
type balancing struct {
	scale    Vector // the weights, or nil for ones
	inverted bool   // they are those of the transposed operator, so their inverses apply
	balances int
	// stretch is the most by which Arnoldi has seen a vector lengthened, in the present norm.
	stretch float64
}

// balanceSteps are the power steps of each attempt. Their halves are multiples of the likely periods.
var balanceSteps = [...]int{24, 120, 720}

func (it *Iteration) mayBalance() bool {
	return it.Transposed != nil && it.balances < len(balanceSteps)
}

// balance finds new weights, and leaves a new start in Vectors[0]. It uses power steps from ones, which subtract
// nothing, so the weights keep every symmetry of the operator however small the entries are.
func (it *Iteration) balance() error {
	steps := balanceSteps[it.balances]
	growth, err := it.growth(steps)
	if err != nil {
		return err
	}
	if err := it.growForKrylov(); err != nil {
		return err
	}
	if last := len(it.Vectors) - 1; it.scale == nil {
		it.Vectors, it.scale = it.Vectors[:last], it.Vectors[last]
	}
	it.Eigenvalue, it.Residual, it.Converged = growth, 1, false
	it.balancing = balancing{scale: it.scale, balances: it.balances + 1}
	x := it.Vectors[solution]
	if err := it.sumPowers(it.Operator, x, steps); err != nil {
		return err
	}
	if err := it.sumPowers(it.Transposed, it.scale, steps); err != nil {
		return err
	}
	it.visit(it.scale, func(_ int64, pieces [][]float64) {
		for i, left := range pieces[0] {
			pieces[0][i] = math.Sqrt(left) / math.Sqrt(pieces[1][i])
		}
	}, it.scale, x)
	return it.Space.Err()
}

// growth estimates λ from the second half of so many power steps. It overwrites Vectors[current].
func (it *Iteration) growth(steps int) (float64, error) {
	x, norm, logGrowth := it.Vectors[current], math.Sqrt(float64(it.Length)), 0.0
	it.fill(x, 1)
	for step := range steps {
		if err := it.multiply(it.Operator, x, x, 1/norm); err != nil {
			return 0, err
		}
		if norm = math.Sqrt(it.Space.Dot(x, x)); norm == 0 {
			return 0, it.vanishes()
		}
		if step >= steps/2 {
			logGrowth += math.Log(norm)
		}
	}
	growth := math.Exp(logGrowth / float64(steps/2))
	if !it.inRange(growth) {
		return 0, it.outOfRange()
	}
	return growth, nil
}

// sumPowers sets x to a sum of the powers of the operator times ones. The late powers prevail, but
// gently enough for the sum to hold every step of a period, and no entry is 0.
func (it *Iteration) sumPowers(operator Operator, x Vector, steps int) error {
	const rise = 1.25
	ones, limits := it.Vectors[current], it.Limits()
	it.fill(ones, 1)
	norm, feed := math.Sqrt(it.Space.Combine(x, Sum{{Scale: 1, Vector: ones}})), 1.0
	for range steps {
		if err := it.multiply(operator, x, x, rise/(it.Eigenvalue*norm)); err != nil {
			return err
		}
		feed = max(feed/norm, limits.Tiny/limits.Epsilon)
		norm = math.Sqrt(it.Space.Combine(x, Sum{{Scale: 1, Vector: x}, {Scale: feed, Vector: ones}}))
	}
	if !(norm < math.Inf(1)) {
		return it.outOfRange()
	}
	return nil
}

// withScale adds the weights, if there are any, to the vectors for a visit.
func (it *Iteration) withScale(vectors ...Vector) []Vector {
	if it.scale == nil {
		return vectors
	}
	return append(vectors, it.scale)
}

// weight is that of an entry in such a visit.
func (it *Iteration) weight(pieces [][]float64, i int) float64 {
	switch {
	case it.scale == nil:
		return 1
	case it.inverted:
		return 1 / pieces[len(pieces)-1][i]
	}
	return pieces[len(pieces)-1][i]
}

// weigh multiplies each entry of x by a power of its weight.
func (it *Iteration) weigh(x Vector, power float64) {
	if it.scale == nil {
		return
	}
	it.visit(x, func(_ int64, pieces [][]float64) {
		for i := range pieces[0] {
			pieces[0][i] *= math.Pow(it.weight(pieces, i), power)
		}
	}, x, it.scale)
}

// dots are the weighted inner products of x with the others.
func (it *Iteration) dots(x Vector, others []Vector) []float64 {
	dots := make([]float64, len(others))
	if it.scale == nil {
		for j, other := range others {
			dots[j] = it.Space.Dot(other, x)
		}
		return dots
	}
	it.visit(nil, func(_ int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			weight := it.weight(pieces, i)
			pieces[0][i] = entry * weight * weight
		}
		for j := range dots {
			dots[j] += floats.Dot(pieces[0], pieces[j+1])
		}
	}, it.withScale(append([]Vector{x}, others...)...)...)
	return dots
}

func (it *Iteration) dot(x, y Vector) float64 { return it.dots(x, []Vector{y})[0] }
func (it *Iteration) norm(x Vector) float64   { return math.Sqrt(it.dot(x, x)) }
