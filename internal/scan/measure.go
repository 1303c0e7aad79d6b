package scan

import (
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/lattice"
)

// Measurement reads scanning models off a converged iteration, and counts its products there.
type Measurement struct {
	Strip     lattice.Ising
	Iteration *eigen.Iteration
	// Proceed is asked between products, and stops the measurement by returning an error.
	Proceed func() error

	rest *lattice.Layer // the half product that the last pair table left undone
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
	it, window := m.Iteration, context.Window(m.Strip)
	floor := negligible(it.Precision)
	pairs := m.pairs(window)
	delta := errorPerResidual * max(it.Residual, eigen.Epsilon(it.Precision))
	settled := 2*delta <= entryTolerance*it.Tolerance*math.Sqrt(slices.Min(pairs))

	// Rounds are of even length, or an eigenvalue near -λ would look like change.
	for steps := 2; !settled && it.Space.Err() == nil; steps = min(2*steps, 32) {
		for range steps {
			if err := m.Proceed(); err != nil {
				return Model{}, fmt.Errorf("while the rare contexts settle: %w", err)
			}
			m.Advance()
		}
		earlier := pairs
		pairs = m.pairs(window)
		settled = largestChange(earlier, pairs, floor) <= float64(steps)*stepTolerance*max(it.Tolerance, eigen.Epsilon(it.Precision))
	}
	for i, probability := range pairs {
		pairs[i] = max(probability, 0) // noise below the floor may be negative
	}
	return NewModel(m.Strip, context, pairs, floor), it.Space.Err()
}

// Advance leaves a whole eigenvector, one power step better, in the iteration's first vector.
func (m *Measurement) Advance() {
	it := m.Iteration
	layer := it.Layer
	if m.rest != nil {
		layer, m.rest = *m.rest, nil
	}
	it.Space.Apply(it.Vectors[0], it.Vectors[0], layer.Scaled(1/it.Eigenvalue))
	it.Products++
}

func (m *Measurement) pairs(window lattice.Window) []float64 {
	if m.rest != nil {
		m.Advance()
	}
	it := m.Iteration
	pairs, rest := it.Space.Pairs(it.Vectors[0], it.Layer, window)
	m.rest = &rest
	it.Products++
	if m.Strip.FlipSymmetric() {
		lattice.Symmetrize(pairs)
	}
	if m.Strip.Transfer().Staggered {
		window.FlipCurrent(pairs)
	}
	return pairs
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
