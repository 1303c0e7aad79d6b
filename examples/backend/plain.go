package main

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// plain is a backend on one thread, in float64, with an entry for every row. It applies any operator
// on any alphabet, one gate after the other.
type plain struct{}

func (plain) Traits() backends.Traits { return backends.Traits{Name: "plain"} }

// Plan also gets requests for vectors that no machine could hold, so it must not allocate them.
func (plain) Plan(r backends.Request) (backends.Plan, error) {
	const operators = 3 // that a plan allows for, each with two diagonals
	layout := r.EveryRow()
	pairBytes := 8 * (int64(r.Window.Patterns(r.Symbols)) + layout.Length()) // the table, and one diagonal at a time
	return backends.Plan{
		Variant:   "loops",
		Layout:    layout,
		HostBytes: 8*layout.Length()*int64(r.Vectors+2*operators) + pairBytes,
		PairBytes: pairBytes,
	}, nil
}

func (plain) Open(r backends.Request) (backends.Space, error) {
	return &space{layout: r.EveryRow()}, nil
}

// space hands out slices as its vectors.
type space struct {
	layout  backends.Layout
	vectors int64
}

func entries(x eigen.Vector) []float64 { return x.([]float64) }

func (s *space) NewVector() (eigen.Vector, error) {
	s.vectors++
	return make([]float64, s.layout.Length()), nil
}

func (s *space) Fill(x eigen.Vector, value float64) {
	for row := range entries(x) {
		entries(x)[row] = value
	}
}

func (s *space) Scale(x eigen.Vector, c float64) {
	for row := range entries(x) {
		entries(x)[row] *= c
	}
}

func (s *space) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	for row := range entries(dst) {
		value := 0.0
		for _, term := range sum {
			if term.Vector != nil {
				value += term.Scale * entries(term.Vector)[row]
			}
		}
		entries(dst)[row] = value
	}
	return s.Dot(dst, dst)
}

func (s *space) Dot(x, y eigen.Vector) float64 { return dot(entries(x), entries(y)) }

// dot adds by halves. One running sum over millions of terms would round too much for the solvers.
func dot(x, y []float64) (sum float64) {
	if half := len(x) / 2; half > 64 {
		return dot(x[:half], y[:half]) + dot(x[half:], y[half:])
	}
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func (s *space) Read(x eigen.Vector, offset int64, dst []float64) { copy(dst, entries(x)[offset:]) }

func (s *space) Write(x eigen.Vector, offset int64, src []float64) { copy(entries(x)[offset:], src) }

// Usage counts only the vectors. The garbage collector decides when a compiled operator goes.
func (s *space) Usage() backends.Usage {
	return backends.Usage{PeakBytes: 8 * s.vectors * s.layout.Length()}
}

// Err is for hardware that can fail in the middle of an operation.
func (s *space) Err() error { return nil }

func (s *space) Close() error { return nil }

// passes is a compiled operator. Each pass changes a vector in place.
type passes []func(x []float64)

func (s *space) Compile(operator backends.Operator) (eigen.Operator, error) {
	var compiled passes
	for run := range operator.Runs() {
		if run[0].Diagonal != nil {
			compiled = append(compiled, s.diagonalPass(run))
			continue
		}
		for _, gate := range run {
			compiled = append(compiled, s.matrixPass(gate))
		}
	}
	return compiled, nil
}

func (p passes) Apply(dst, src eigen.Vector, gain float64) {
	x := entries(dst)
	copy(x, entries(src))
	for _, pass := range p {
		pass(x)
	}
	for row := range x {
		x[row] *= gain
	}
}

// diagonalPass takes a whole run at once, because the weights of a single gate may be out of range.
func (s *space) diagonalPass(run backends.Operator) func(x []float64) {
	weights, symbols := make([]float64, s.layout.Length()), make([]int, s.layout.Sites)
	for row := range weights {
		s.layout.Spell(symbols, int64(row))
		weights[row] = math.Exp(run.LogWeight(symbols, s.layout.Symbols))
	}
	return func(x []float64) {
		for row, weight := range weights {
			x[row] *= weight
		}
	}
}

// matrixPass multiplies the gate's matrix into each set of rows that differ only at its sites.
func (s *space) matrixPass(gate backends.Gate) func(x []float64) {
	q := s.layout.Symbols
	offsets := []int{0} // from the first row of a set, by pattern
	var units []int     // what a symbol at each of the gate's sites adds to a row
	for _, site := range gate.Sites {
		unit := int(math.Pow(float64(q), float64(site)))
		for i := range len(offsets) * (q - 1) {
			offsets = append(offsets, offsets[i]+unit)
		}
		units = append(units, unit)
	}
	isFirst := func(row int) bool {
		for _, unit := range units {
			if row/unit%q != 0 {
				return false
			}
		}
		return true
	}
	weights := make([]float64, len(gate.Matrix))
	for i, entry := range gate.Matrix {
		weights[i] = math.Exp(entry.LogWeight)
	}

	return func(x []float64) {
		before := make([]float64, len(offsets))
		for row := range x {
			if !isFirst(row) {
				continue
			}
			for pattern, offset := range offsets {
				before[pattern], x[row+offset] = x[row+offset], 0
			}
			for i, entry := range gate.Matrix {
				x[row+offsets[entry.To]] += weights[i] * before[entry.From]
			}
		}
	}
}
