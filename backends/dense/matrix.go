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
	links         []backends.Link
	earlier       *product // acts first, in an operator with more than one K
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
			p.links = run.Links()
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
// product, so without links an entry costs at most three multiplications and no exponential.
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
		p.weighLinks(row, v)
	}))
	return matrix
}

// weighLinks takes the weights of going from every row to v.
func (p *product) weighLinks(weights []float64, v int) {
	if p.links == nil {
		return
	}
	from, to := make([]int, p.layout.Sites), make([]int, p.layout.Sites)
	p.layout.Spell(to, int64(v))
	for u, weight := range weights {
		if weight == 0 {
			continue
		}
		p.layout.Spell(from, int64(u))
		logWeight := 0.0
		for _, link := range p.links {
			logWeight += link.LogWeight(from, to)
		}
		weights[u] *= math.Exp(logWeight)
	}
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

func (p *product) Pairs(x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	return p.Joint(x, x, window), func(gain float64) { p.Apply(x, x, gain) }
}

// Joint reads the matrix once. Each task owns one pattern of the current row.
func (p *product) Joint(right, left eigen.Vector, window backends.Window) []float64 {
	words := func(sites int) int { return int(backends.Layout{Sites: sites, Symbols: p.layout.Symbols}.Length()) }
	below, currents, run, previouses := words(window.Low()), words(window.Before+1), words(window.Mid-window.Behind), words(window.Behind+window.After)
	matrix, psi, phi, table := p.matrix(), values(right), values(left), make([]float64, currents*previouses)
	p.pool.Run(currents, workers.Func(func(_, current int) {
		for rest := range p.Length / currents {
			v := (rest/below*currents+current)*below + rest%below
			row := matrix[v*p.Length:]
			for u := 0; u < p.Length; u += run {
				table[u/run%previouses*currents+current] += phi[v] * floats.Dot(row[u:u+run], psi[u:u+run])
			}
		}
	}))
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}
