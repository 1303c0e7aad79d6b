// Package oracle computes what the backends compute, slowly and by other routes, so that tests,
// `merw verify` and the benchmark have something independent to check against.
package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// Apply returns the operator times x. Both vectors hold the entries that the layout stores.
func Apply(layout backends.Layout, operator backends.Operator, x []float64) []float64 {
	x = slices.Clone(x)
	for run := range operator.Runs() {
		full := applyRun(layout, run, everyRow(layout, x))
		for i := range x {
			x[i] = full[layout.Row(int64(i))]
		}
	}
	return x
}

// Pairs returns the pair table of x under a D·K·D.
func Pairs(layout backends.Layout, operator backends.Operator, x []float64, window backends.Window) []float64 {
	before, kronecker, after := split(operator)
	previous := everyRow(layout, Apply(layout, before, x))
	previous = applyRun(layout, slices.Concat(kronecker[:window.Mid], kronecker[window.High():]), previous)
	current := everyRow(layout, Apply(layout, after, x))

	// What is left of K acts on the sites at which the previous row is seen.
	q := layout.Symbols
	below, currents, unit, seen := power(q, window.Low()), power(q, window.Before+1), power(q, window.Mid), power(q, window.After)
	rest, table := weights(kronecker[window.Mid:window.High()], q), make([]float64, window.Patterns(q))
	for from := range seen {
		column := []float64{1}
		for i, matrix := range rest {
			var longer []float64
			for _, weight := range matrix[from/power(q, i)%q] {
				longer = append(longer, floats.ScaleTo(slices.Clone(column), weight, column)...)
			}
			column = longer
		}
		for row, weight := range current {
			to := row / unit % seen
			table[from*currents+row/below%currents] += previous[row+(from-to)*unit] * column[to] * weight
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}

func power(symbols, sites int) int { return int(model.Power(symbols, sites)) }

// split cuts a D·K·D into its runs. Either diagonal may be empty.
func split(operator backends.Operator) (before, kronecker, after backends.Operator) {
	for run := range operator.Runs() {
		switch {
		case run[0].Diagonal == nil:
			kronecker = run
		case kronecker == nil:
			before = run
		default:
			after = run
		}
	}
	return before, kronecker, after
}

// weights is by gate, symbol before and symbol after.
func weights(kronecker backends.Operator, symbols int) (matrices [][][]float64) {
	for _, gate := range kronecker {
		matrices = append(matrices, gate.Weights(symbols))
	}
	return matrices
}

// everyRow adds to x the rows that the layout leaves out.
func everyRow(layout backends.Layout, x []float64) []float64 {
	full := make([]float64, power(layout.Symbols, layout.Sites))
	for i, value := range x {
		if full[layout.Row(int64(i))] = value; layout.FlipReduced {
			full[len(full)-1-i] = value
		}
	}
	return full
}

// applyRun overwrites x, which has every row.
func applyRun(layout backends.Layout, run backends.Operator, x []float64) []float64 {
	if len(run) > 0 && run[0].Diagonal != nil {
		for row, logWeight := range logWeights(layout, run) {
			x[row] *= math.Exp(logWeight)
		}
		return x
	}
	y := make([]float64, len(x))
	for _, gate := range run {
		clear(y)
		patterns, others := offsets(gate, layout.Sites, layout.Symbols)
		for _, entry := range gate.Matrix {
			from, to, weight := x[patterns[entry.From]:], y[patterns[entry.To]:], math.Exp(entry.LogWeight)
			for _, row := range others {
				to[row] += weight * from[row]
			}
		}
		x, y = y, x
	}
	return x
}

// logWeights lists a diagonal for ever longer rows, adding each gate as soon as its sites are there.
func logWeights(layout backends.Layout, run backends.Operator) []float64 {
	logs := []float64{0}
	for site := range layout.Sites {
		logs = slices.Repeat(logs, layout.Symbols)
		for _, gate := range run {
			if slices.Max(append([]int{0}, gate.Sites...)) != site {
				continue
			}
			patterns, others := offsets(gate, site+1, layout.Symbols)
			for pattern, logWeight := range gate.Diagonal {
				for _, row := range others {
					logs[patterns[pattern]+row] += logWeight
				}
			}
		}
	}
	return logs
}

// offsets lists the rows that are 0 outside the gate, by pattern, and the rows that are 0 on it.
func offsets(gate backends.Gate, sites, symbols int) (patterns, others []int) {
	extend := func(rows []int, site int) []int {
		shorter, unit := len(rows), power(symbols, site)
		for i := range shorter * (symbols - 1) {
			rows = append(rows, rows[i]+unit)
		}
		return rows
	}
	patterns, others = []int{0}, make([]int, 1, power(symbols, sites-len(gate.Sites)))
	for _, site := range gate.Sites {
		patterns = extend(patterns, site)
	}
	for site := range sites {
		if !slices.Contains(gate.Sites, site) {
			others = extend(others, site)
		}
	}
	return patterns, others
}
