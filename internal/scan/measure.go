package scan

import (
	"fmt"
	"math"

	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/hostmem"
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

// Model measures the scanning model, with every entry of its table right relative to its size.
func (m *Measurement) Model(context Context) (Model, error) {
	floor, pairs := eigen.Negligible(m.Iteration.Precision), m.pairs()
	err := m.Iteration.Polish(m.rarest(pairs), func(steps int) (float64, error) {
		for range steps {
			if err := m.Proceed(); err != nil {
				return 0, fmt.Errorf("while the rare contexts settle: %w", err)
			}
			m.Advance()
		}
		later := m.pairs()
		change := largestChange(pairs, later, floor)
		pairs = later
		hostmem.Reclaim(8 * len(pairs))
		return change, nil
	})
	if err != nil {
		return Model{}, err
	}
	model := NewModel(m.Strip, context, pairs, floor)
	hostmem.Reclaim(8 * len(pairs))
	return model, nil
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
