package savedmodel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/model"
)

// New makes the tables from the joint probabilities of the full context and its site, which are
// indexed as [Model.Table] is. A reduced context sums over the sites that it lacks, so the edge of
// a field is like the edge of a window on a larger one.
func New(l Lattice, before, after int, joint []float64, solved Solved) (*Model, error) {
	if err := l.CheckScan(before, after); err != nil {
		return nil, err
	}
	m := &Model{Lattice: l, Before: before, After: after, Solved: solved}
	for b := range before + 1 {
		for a := range after + 1 {
			table := m.marginal(joint, b, a)
			for context := range len(table) / m.Symbols() {
				m.condition(table[context*m.Symbols():][:m.Symbols()], b, a, context)
			}
			m.tables = append(m.tables, table)
		}
	}
	m.identity = m.hash()
	return m, nil
}

// Words is the number of patterns of so many sites.
func (m *Model) Words(sites int) int { return int(model.Power(m.Symbols(), sites)) }

func (m *Model) marginal(joint []float64, before, after int) []float64 {
	q, kept, dropped := m.Symbols(), m.Words(before+after), m.Words(m.After-after)
	table := make([]float64, kept*q)
	for context := range len(joint) / q {
		floats.Add(table[context/dropped%kept*q:][:q], joint[context*q:][:q])
	}
	return table
}

// condition turns the joint probabilities of one context into conditional ones. A context that
// never occurs takes those of a shorter one.
func (m *Model) condition(symbols []float64, before, after, context int) {
	left, above := m.Nearest(before, after, context)
	for symbol := range symbols {
		if !m.Allowed(left, above, symbol) {
			symbols[symbol] = 0 // only rounding noise gives it weight
		}
	}
	q := m.Symbols()
	switch {
	case slices.Max(symbols) > 0:
	case before > 1 && before >= after:
		copy(symbols, m.Table(before-1, after)[context%m.Words(before-1+after)*q:])
	case after > 1:
		copy(symbols, m.Table(before, after-1)[context/q*q:])
	default:
		m.weighLocally(symbols, left, above)
	}
	total := floats.Sum(symbols)
	for symbol := range symbols {
		symbols[symbol] /= total
	}
}

// weighLocally gives the symbols their Boltzmann weights beside the two neighbours.
func (m *Model) weighLocally(weights []float64, left, above int) {
	allowed := m.Following(left, above)
	if len(allowed) == 0 { // no scan gets here
		floats.AddConst(1, weights)
		return
	}
	logWeights := make([]float64, len(allowed))
	for i, symbol := range allowed {
		logWeights[i] = -m.Beta * m.Energy(left, above, symbol)
	}
	for i, symbol := range allowed {
		weights[symbol] = math.Exp(logWeights[i] - slices.Max(logWeights))
	}
}
