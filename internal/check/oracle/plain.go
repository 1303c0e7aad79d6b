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
	full := everyRow(layout, x)
	for run := range operator.Runs() {
		if full = applyRun(layout, run, full); layout.Groups != nil {
			full = everyRow(layout, stored(layout, full))
		}
	}
	return stored(layout, full)
}

// Pairs returns the pair table of x under a D·K·D.
func Pairs(layout backends.Layout, operator backends.Operator, x []float64, window backends.Window) []float64 {
	before, kronecker, after := split(operator)
	previous, current := applyRun(layout, before, everyRow(layout, x)), applyRun(layout, after, everyRow(layout, x))
	previous = applyRun(layout, slices.Concat(kronecker[:window.Mid], kronecker[window.High():]), previous)

	// What is left of K acts on the sites at which the previous row is seen.
	q := layout.Symbols
	below, currents, unit, seen := power(q, window.Low()), power(q, window.Before+1), power(q, window.Mid), power(q, window.After)
	rest, table := weights(kronecker[window.Mid:window.High()], q), make([]float64, window.Patterns(q))
	for pair := range seen * seen {
		from, to, weight := pair/seen, pair%seen, 1.0
		for i, matrix := range rest {
			weight *= matrix[from/power(q, i)%q][to/power(q, i)%q]
		}
		for high := 0; high < len(current); high += seen * unit {
			for low := 0; low < unit; low += below {
				sum := floats.Dot(previous[high+from*unit+low:][:below], current[high+to*unit+low:][:below])
				table[from*currents+(to*unit+low)/below%currents] += weight * sum
			}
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
		switch scale := layout.Scale(int64(i)); {
		case layout.FlipReduced:
			full[i], full[len(full)-1-i] = value, value
		case layout.Sublattices == nil:
			full[layout.Row(int64(i))] = value
		case scale > 0:
			for _, row := range Orbit(layout, int64(i)) {
				full[row] = value / scale
			}
		}
	}
	return full
}

// Orbit lists what the symmetries of the layout's sublattices make of the row of an entry.
func Orbit(layout backends.Layout, index int64) (rows []int) {
	group, row, moved := layout.Sublattices.Group(), make([]int, layout.Sites), make([]int, layout.Sites)
	layout.Spell(row, index)
	for _, g := range group {
		for site, symbol := range row {
			moved[g.Sites[site]] = g.Symbols[symbol]
		}
		rows = append(rows, backends.Gate{Sites: group[0].Sites}.Pattern(moved, layout.Symbols))
	}
	return rows
}

func stored(layout backends.Layout, full []float64) []float64 {
	x := make([]float64, layout.Length())
	for i := range x {
		x[i] = layout.Scale(int64(i)) * full[layout.Row(int64(i))]
	}
	return x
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
		patterns, lows, highs := offsets(gate, layout.Sites, layout.Symbols)
		for _, high := range highs {
			for _, entry := range gate.Matrix {
				from, to, weight := x[high+patterns[entry.From]:], y[high+patterns[entry.To]:], math.Exp(entry.LogWeight)
				for _, low := range lows {
					to[low] += weight * from[low]
				}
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
			patterns, lows, highs := offsets(gate, site+1, layout.Symbols)
			for _, high := range highs {
				for pattern, logWeight := range gate.Diagonal {
					for _, low := range lows {
						logs[high+patterns[pattern]+low] += logWeight
					}
				}
			}
		}
	}
	return logs
}

// offsets lists the rows that are 0 outside the gate, by pattern. Those that are 0 on it are the sums
// of a low and a high part, which keeps the lists short.
func offsets(gate backends.Gate, sites, symbols int) (patterns, lows, highs []int) {
	extend := func(rows []int, site int) []int {
		shorter, unit := len(rows), power(symbols, site)
		for i := range shorter * (symbols - 1) {
			rows = append(rows, rows[i]+unit)
		}
		return rows
	}
	patterns, lows, highs = []int{0}, []int{0}, []int{0}
	for _, site := range gate.Sites {
		patterns = extend(patterns, site)
	}
	for site := range sites {
		switch {
		case slices.Contains(gate.Sites, site):
		case len(lows) < 128:
			lows = extend(lows, site)
		default:
			highs = extend(highs, site)
		}
	}
	return patterns, lows, highs
}
