package dense

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// product is a D·K·D, or just a diagonal if it has no sites.
type product struct {
	*space
	before, after backends.Operator
	sites         [][][]float64 // by site, symbol before and symbol after
	earlier       *product      // acts first, in an operator with more than one K
}

func (s *space) Compile(operator backends.Operator) (eigen.Operator, error) {
	p := &product{space: s}
	for run := range operator.Runs() {
		switch {
		case run[0].Diagonal != nil && p.sites == nil:
			p.before = run
		case run[0].Diagonal != nil:
			p.after = run
		case len(run) != s.layout.Sites || len(run[0].Sites) != 1:
			return nil, fmt.Errorf("%w: backend dense needs one matrix on every site", errors.ErrUnsupported)
		default:
			if p.sites != nil {
				p = &product{space: s, earlier: p}
			}
			for _, gate := range run {
				p.sites = append(p.sites, gate.Weights(s.layout.Symbols))
			}
		}
	}
	return p, nil
}

func (s *space) weights(diagonal backends.Operator) []float64 {
	weights, symbols := make([]float64, s.Length), make([]int, s.layout.Sites)
	for row := range weights {
		s.layout.Spell(symbols, int64(row))
		weights[row] = math.Exp(diagonal.LogWeight(symbols, s.layout.Symbols))
	}
	return weights
}

// matrix builds the matrix in the space's memory, unless it is there already. Each row is a Kronecker
// product, so an entry costs at most three multiplications and no exponential.
func (p *product) matrix() []float64 {
	matrix, q := hostmem.Numbers[float64](p.memory), p.layout.Symbols
	if p.stored == p {
		return matrix
	}
	p.stored = p
	before, after := p.weights(p.before), p.weights(p.after)
	p.pool.Run(p.Length, workers.Func(func(_, v int) {
		row, done := matrix[v*p.Length:][:p.Length], 1
		row[0] = after[v]
		for _, site := range p.sites {
			to := v / done % q
			for from := q - 1; from >= 0; from-- {
				floats.ScaleTo(row[from*done:][:done], site[from][to], row[:done])
			}
			done *= q
		}
		floats.Mul(row, before)
	}))
	return matrix
}

func (p *product) Apply(dst, src eigen.Vector, gain float64) {
	if p.sites == nil {
		floats.Scale(gain, floats.MulTo(values(dst), values(src), p.weights(p.before)))
		return
	}
	if p.earlier != nil {
		p.earlier.Apply(dst, src, 1)
		src = dst
	}
	const taskRows = 64
	matrix := p.matrix()
	p.pool.Run((p.Length+taskRows-1)/taskRows, workers.Func(func(_, task int) {
		first := task * taskRows
		rows := min(taskRows, p.Length-first)
		gonum.Implementation{}.Dgemv(blas.NoTrans, rows, p.Length, gain, matrix[first*p.Length:], p.Length,
			values(src), 1, 0, p.scratch[first:first+rows], 1)
	}))
	copy(values(dst), p.scratch)
}

// Pairs reads the matrix once. Each task owns one pattern of the current row.
func (p *product) Pairs(x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	words := func(sites int) int { return int(backends.Layout{Sites: sites, Symbols: p.layout.Symbols}.Length()) }
	below, currents, run, previouses := words(window.Low()), words(window.Before+1), words(window.Mid), words(window.After)
	matrix, psi, table := p.matrix(), values(x), make([]float64, currents*previouses)
	p.pool.Run(currents, workers.Func(func(_, current int) {
		for rest := range p.Length / currents {
			v := (rest/below*currents+current)*below + rest%below
			row := matrix[v*p.Length:]
			for u := 0; u < p.Length; u += run {
				table[u/run%previouses*currents+current] += psi[v] * floats.Dot(row[u:u+run], psi[u:u+run])
			}
		}
	}))
	floats.Scale(1/floats.SumCompensated(table), table)
	return table, func(gain float64) { p.Apply(x, x, gain) }
}
