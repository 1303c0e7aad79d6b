package savedmodel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
)

// Save writes the model that was measured as JSON, atomically. Another model that was there stays, under its [KeptName].
func (d *Design) Save(path string, scan observe.ScanningModel) error {
	m, err := d.build(scan)
	if err == nil {
		err = keepOther(path, m.identity.String())
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(path, m.encode)
}

// build makes the tables from what was measured. A part of the context sums over the sites that it lacks, so
// the edge of a field is like the edge of a window on a larger one.
func (d *Design) build(scan observe.ScanningModel) (*Model, error) {
	m := &d.model
	b := builder{m, scan.Joint, map[subset][]float64{}}
	m.Solved = Solved{scan.Energy, scan.Entropy, scan.Magnetization}
	if m.version() > 1 {
		if err := d.CheckWindow(scan.Window); err != nil {
			return nil, err
		}
		b.joint = make([]float64, m.Words(len(m.Offsets)+1))
		project := projection(d.sites(scan.Window), append(slices.Clone(m.Offsets), Offset{}), m.Symbols())
		for pattern, probability := range scan.Pairs {
			b.joint[project(pattern)] += max(probability, 0)
		}
	}
	for s, part := range m.partOf {
		part.Table = b.table(s)
	}
	if m.version() > 1 {
		m.Solved.Entropy = 0
		for i, p := range m.Full().Table {
			if p > 0 {
				m.Solved.Entropy -= b.joint[i] * math.Log2(p)
			}
		}
	}
	m.identity = m.hash()
	return m, nil
}

type builder struct {
	*Model
	joint  []float64 // of the full context and its site
	tables map[subset][]float64
}

// table has the conditional probabilities for some of the offsets.
func (b *builder) table(s subset) []float64 {
	if table, made := b.tables[s]; made {
		return table
	}
	q, offsets := b.Symbols(), s.of(b.Offsets)
	table, project := make([]float64, b.Words(len(offsets)+1)), projection(b.Offsets, offsets, q)
	for context := range len(b.joint) / q {
		floats.Add(table[project(context)*q:][:q], b.joint[context*q:][:q])
	}
	allowed, borrow := b.Allowed(offsets), b.lender(s)
	for context := range len(table) / q {
		symbols := table[context*q:][:q]
		for symbol := range symbols {
			if allowed(context)>>symbol&1 == 0 {
				symbols[symbol] = 0 // only rounding noise gives it weight
			}
		}
		if !(slices.Max(symbols) > 0) {
			borrow(symbols, context)
		}
		total := floats.Sum(symbols)
		for symbol := range symbols {
			symbols[symbol] /= total
		}
	}
	b.tables[s] = table
	return table
}

// lender weighs the symbols in a context that never occurs: as in the context without its farthest site, or
// by the rule if only neighbours are left.
func (b *builder) lender(s subset) func(weights []float64, context int) {
	q, offsets := b.Symbols(), s.of(b.Offsets)
	_, spare := b.Rule.split(offsets)
	if len(spare) == 0 {
		return func(weights []float64, context int) { b.weighLocally(weights, spelled(offsets, context, q)) }
	}
	farthest := slices.MaxFunc(spare, func(a, b Offset) int { return a.distance() - b.distance() })
	shorter := s & choose(b.Offsets, func(o Offset) bool { return o != farthest })
	project := projection(offsets, shorter.of(b.Offsets), q)
	return func(weights []float64, context int) { copy(weights, b.table(shorter)[project(context)*q:]) }
}

// weighLocally gives the symbols their Boltzmann weights.
func (b *builder) weighLocally(weights []float64, at Surroundings) {
	logWeights := slices.Repeat([]float64{math.Inf(-1)}, len(weights))
	for symbol := range weights {
		if energy := b.Rule.Energy(at, symbol); !forbids(energy) {
			logWeights[symbol] = -b.Beta * energy
		}
	}
	largest := slices.Max(logWeights)
	if math.IsInf(largest, -1) { // no scan gets here
		floats.AddConst(1, weights)
		return
	}
	for symbol, logWeight := range logWeights {
		weights[symbol] = math.Exp(logWeight - largest)
	}
}
