package scan

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// Measurement reads scanning models off an isolated eigenvector, and counts its products there.
type Measurement struct {
	Strip     lattice.Strip
	Iteration *eigen.Iteration

	finish        func(gain float64) // the half product that the last pair table left undone
	magnification float64            // of the vector in that product, or 0
}

// Model measures the scanning model, with every entry of its table right relative to its size.
func (m *Measurement) Model(context Context) (Model, error) {
	it, limits := m.Iteration, m.Iteration.Limits()
	for magnified := false; ; magnified = true {
		pairs := m.pairs()
		rarest := max(m.rarest(pairs), limits.Negligible)
		inRange := magnified || rarest > math.Sqrt(limits.Tiny)
		if err := it.Matrix.Err(); err != nil || inRange && it.Settled(math.Log(rarest)) {
			defer hostmem.Reclaim(8 * len(pairs))
			return NewModel(m.Strip, context, pairs, limits.Negligible), err
		}
		hostmem.Reclaim(8 * len(pairs))
		m.Advance()
		if err := it.Settle(math.Log(rarest)); err != nil {
			return Model{}, err
		}
		m.magnify()
	}
}

// magnify moves the vector to the top of the number range. Halfway through a pair table an entry is
// as small as the probability of its row, and not as the root of that.
func (m *Measurement) magnify() {
	it := m.Iteration
	norm := math.Sqrt(it.Matrix.Dot(it.Vectors[0], it.Vectors[0]))
	m.magnification = math.Pow(it.Limits().Tiny, -0.4) / math.Sqrt(it.Eigenvalue*it.Matrix.Amplification())
	it.Matrix.Scale(it.Vectors[0], m.magnification/norm)
}

// Advance follows Model, and leaves a whole eigenvector, one power step better, in the iteration's first vector.
func (m *Measurement) Advance() {
	m.finish(1 / (m.Iteration.Eigenvalue * cmp.Or(m.magnification, 1)))
	m.Iteration.Products++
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
