package scan

import (
	"math"

	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/hostmem"
	"github.com/merw-bench/merw/internal/lattice"
)

// Measurement reads scanning models off an isolated eigenvector, and counts its products there.
type Measurement struct {
	Strip     lattice.Strip
	Iteration *eigen.Iteration

	finish func(gain float64) // the half product that the last pair table left undone
}

// Model measures the scanning model, with every entry of its table right relative to its size.
func (m *Measurement) Model(context Context) (Model, error) {
	it, floor := m.Iteration, m.Iteration.Limits().Negligible
	for {
		pairs := m.pairs()
		rarest := math.Log(max(m.rarest(pairs), floor))
		if err := it.Matrix.Err(); err != nil || it.Settled(rarest) {
			defer hostmem.Reclaim(8 * len(pairs))
			return NewModel(m.Strip, context, pairs, floor), err
		}
		hostmem.Reclaim(8 * len(pairs))
		m.Advance()
		if err := it.Settle(rarest); err != nil {
			return Model{}, err
		}
	}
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
	rarest, forbids := 1.0, m.Strip.Forbids()
	for _, probability := range pairs {
		if probability != 0 || !forbids {
			rarest = min(rarest, probability)
		}
	}
	return rarest
}
