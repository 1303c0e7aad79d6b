package scan

import (
	"fmt"
	"math"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/lattice"
)

// Measurement reads scanning models off a converged iteration, and counts its products there.
type Measurement struct {
	Strip     lattice.Strip
	Iteration *eigen.Iteration
	// Proceed is asked between products, and stops the measurement by returning an error.
	Proceed func() error

	finish func(gain float64) // the half product that the last pair table left undone
}

// negligible is the probability below which underflow in the vector spoils a table entry.
func negligible(precision backends.Precision) float64 {
	if precision == backends.Float32 {
		return 1e-50
	}
	return 1e-250
}

// Model measures the scanning model.
//
// The iteration is accurate in norm only: an error δ in the vector changes a pair probability p by
// up to 2δ√p, which swamps rare patterns. If the table has any, power steps follow until it stops
// changing. They subtract nothing, so they bring every entry to full relative accuracy.
func (m *Measurement) Model(context Context) (Model, error) {
	const (
		errorPerResidual = 10  // δ is the residual over the spectral gap
		entryTolerance   = 1e4 // the relative error allowed in an entry, in tolerances
		stepTolerance    = 100 // the relative change allowed in one step, in tolerances
	)
	it := m.Iteration
	floor := negligible(it.Precision)
	pairs := m.pairs()
	delta := errorPerResidual * max(it.Residual, eigen.Epsilon(it.Precision))
	settled := 2*delta <= entryTolerance*it.Tolerance*math.Sqrt(m.rarest(pairs))

	// Rounds are of even length, or an eigenvalue near -λ would look like change.
	for steps := 2; !settled && it.Matrix.Err() == nil; steps = min(2*steps, 32) {
		for range steps {
			if err := m.Proceed(); err != nil {
				return Model{}, fmt.Errorf("while the rare contexts settle: %w", err)
			}
			m.Advance()
		}
		earlier := pairs
		pairs = m.pairs()
		settled = largestChange(earlier, pairs, floor) <= float64(steps)*stepTolerance*max(it.Tolerance, eigen.Epsilon(it.Precision))
	}
	return NewModel(m.Strip, context, pairs, floor), it.Matrix.Err()
}

// Advance leaves a whole eigenvector, one power step better, in the iteration's first vector.
func (m *Measurement) Advance() {
	it := m.Iteration
	if m.finish != nil {
		m.finish(1 / it.Eigenvalue)
	} else {
		it.Matrix.Multiply(it.Vectors[0], it.Vectors[0], 1/it.Eigenvalue)
	}
	m.finish = nil
	it.Products++
}

func (m *Measurement) pairs() (pairs []float64) {
	it := m.Iteration
	pairs, m.finish = it.Matrix.Pairs(it.Vectors[0], it.Vectors[len(it.Vectors)-1])
	it.Products++
	if m.Strip.FlipSymmetric() {
		lattice.Symmetrize(pairs)
	}
	return pairs
}

// rarest is the smallest entry, leaving out the exact zeros of a model that forbids patterns.
func (m *Measurement) rarest(pairs []float64) float64 {
	rarest := 1.0
	for _, probability := range pairs {
		if probability != 0 || m.Strip.Ising != nil {
			rarest = min(rarest, probability)
		}
	}
	return rarest
}

// largestChange is relative, over the entries above the floor. A negative entry has not settled.
func largestChange(earlier, later []float64, floor float64) (largest float64) {
	for i, probability := range later {
		if probability < -floor {
			return math.Inf(1)
		}
		if probability > floor {
			largest = max(largest, math.Abs(earlier[i]/probability-1))
		}
	}
	return largest
}
