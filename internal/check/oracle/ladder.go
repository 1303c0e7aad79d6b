package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// Ladder gives closed forms, at any width, for a D·K·D acting on x, which is Input times a vector of
// ones. All diagonals join only neighbours, and those of Operator forbid what Basis does.
//
// The forms sum a few rows site by site along the strip, so they never touch a whole vector. A ring
// costs a factor of up to Symbols³ more than an open row.
type Ladder struct {
	Basis           backends.Basis
	Operator, Input backends.Operator
}

// Entry is (Operator·x)[row].
func (l Ladder) Entry(row int64) float64 { return l.entries()(row) }

func (l Ladder) entries() func(row int64) float64 {
	before, kronecker, after := split(l.Operator)
	q, symbols := l.Basis.Symbols, make([]int, l.Basis.Sites)
	matrices, source := weights(kronecker, q), l.rail(l.Input, before)
	return func(row int64) float64 {
		l.Basis.EveryRow().Spell(symbols, row)
		return math.Exp(after.LogWeight(symbols, q)) * l.sum(func(site, from int) float64 { return matrices[site][from][symbols[site]] }, source)
	}
}

// Square is the squared norm of Operator·x.
func (l Ladder) Square() float64 {
	before, kronecker, after := split(l.Operator)
	q, matrices, source := l.Basis.Symbols, weights(kronecker, l.Basis.Symbols), l.rail(l.Input, before)
	return l.sum(func(site, column int) float64 {
		return matrices[site][column%q][column/q/q] * matrices[site][column/q%q][column/q/q]
	}, source, source, l.rail(after, after))
}

// Pairs is the pair table of x.
func (l Ladder) Pairs(window backends.Window) []float64 {
	before, kronecker, after := split(l.Operator)
	q, rails := l.Basis.Symbols, []rail{l.rail(l.Input, before), l.rail(l.Input, after)}
	matrices, table, seen := weights(kronecker, q), make([]float64, window.Patterns(q)), make([]int, window.Before+1+window.After)
	for pattern := range table {
		l.Basis.EveryRow().Spell(seen, int64(pattern))
		table[pattern] = l.sum(func(site, column int) float64 {
			previous, current, digit := column%q, column/q, site-window.Low()
			if digit >= 0 && site <= window.Mid && current != seen[digit] || site >= window.Mid && site < window.High() && previous != seen[digit+1] {
				return 0
			}
			return matrices[site][previous][current]
		}, rails...)
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}

// ProductError is the largest relative error of a vector against Operator·x: over runs of entries
// spread across it, and in the norm, which no wrong block escapes.
func (l Ladder) ProductError(space backends.Space, layout backends.Layout, x eigen.Vector) float64 {
	const runs = 32
	got, want := []float64{space.Dot(x, x)}, []float64{l.Square()}
	if layout.FlipReduced {
		got[0] *= 2
	}
	run, entry := make([]float64, min(4, layout.Length())), l.entries()
	for i := range int64(runs) {
		offset := (layout.Length() - int64(len(run))) * i / (runs - 1)
		space.Read(x, offset, run)
		for k, value := range run {
			got, want = append(got, value), append(want, layout.Scale(offset+int64(k))*entry(layout.Row(offset+int64(k))))
		}
	}
	return WorstRelative(got, want)
}

// rail is the weight of one row, as a factor for each site and the next around the ring.
type rail struct {
	steps [][]float64 // by site, then by its symbol times Symbols plus the next
	ring  bool        // whether the last step depends on the first site
}

func (l Ladder) rail(diagonals ...backends.Operator) (r rail) {
	q, sites := l.Basis.Symbols, l.Basis.Sites
	var constants backends.Operator
	starting, row := make([]backends.Operator, sites), make([]int, sites)
	for _, gate := range slices.Concat(diagonals...) {
		switch s := slices.Sorted(slices.Values(gate.Sites)); {
		case len(s) == 0:
			constants = append(constants, gate)
		case len(s) == 2 && s[1] > s[0]+1:
			starting[s[1]], r.ring = append(starting[s[1]], gate), true
		default:
			starting[s[0]] = append(starting[s[0]], gate)
		}
	}
	for site, gates := range starting {
		step := make([]float64, q*q)
		for pair := range step {
			row[site], row[(site+1)%sites] = pair/q, pair%q
			step[pair] = math.Exp(gates.LogWeight(row, q) + constants.LogWeight(row, q)/float64(sites))
		}
		r.steps = append(r.steps, step)
	}
	return r
}

// sum adds up all configurations of a few rows, the rails. The rung weighs each column, which has the
// symbols of all rails at one site as its digits.
func (l Ladder) sum(rung func(site, column int) float64, rails ...rail) (total float64) {
	q, ring := l.Basis.Symbols, slices.ContainsFunc(rails, func(r rail) bool { return r.ring })
	columns := power(q, len(rails))
	partial, next := slices.Repeat([]float64{1}, columns), make([]float64, columns)
	for first := 0; first == 0 || ring && first < columns; first++ {
		if ring {
			clear(partial)
			partial[first] = 1
		}
		for site := range l.Basis.Sites {
			for column := range partial {
				partial[column] *= rung(site, column)
			}
			for _, r := range rails { // each takes the lowest digit a site further, and makes it the highest
				for column, others := 0, columns/q; column < others; column++ {
					for right := range q {
						sum := 0.0
						for left, weight := range partial[column*q:][:q] {
							sum += weight * r.steps[site][left*q+right]
						}
						next[right*others+column] = sum
					}
				}
				partial, next = next, partial
			}
		}
		total += partial[first]
	}
	return total
}
