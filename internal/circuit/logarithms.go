package circuit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
)

// applyToLogarithms is the product for a vector that holds logarithms, which no backend has.
func (e *engine) applyToLogarithms(x *state, operator backends.Operator) {
	for run := range operator.Runs() {
		if run[0].Diagonal != nil {
			e.addDiagonals(x, run)
			continue
		}
		for _, gate := range run {
			e.sumThrough(x, gate)
		}
	}
}

// addDiagonals takes gates on one or two wires. Those inside a page are summed once for all pages.
func (e *engine) addDiagonals(x *state, run backends.Operator) {
	add := func(entries []float64, page int, gate backends.Gate) {
		a, b := gate.Sites[0], gate.Sites[len(gate.Sites)-1]
		for i := range entries {
			row := page<<x.pageBits | i
			entries[i] += gate.Diagonal[(row>>a&1|row>>b&1<<1)&(len(gate.Diagonal)-1)]
		}
	}
	inPage, others := make([]float64, 1<<x.pageBits), backends.Operator{}
	for _, gate := range run {
		if slices.Max(gate.Sites) < x.pageBits {
			add(inPage, 0, gate)
		} else {
			others = append(others, gate)
		}
	}
	e.eachPage(x, func(page int, entries []float64) {
		floats.Add(entries, inPage)
		for _, gate := range others {
			add(entries, page, gate)
		}
	})
}

// sumThrough applies a matrix to each set of rows that differ only on its wires, which ascend.
func (e *engine) sumThrough(x *state, gate backends.Gate) {
	patterns := make([]uint64, 1<<len(gate.Sites)) // as rows
	for i := range patterns {
		patterns[i] = place(i, gate.Sites)
	}
	wires, sets := patterns[len(patterns)-1], len(x.pages)<<x.pageBits/len(patterns)
	batch := min(sets, 256)
	e.each(sets/batch, func(worker, _, unit int) {
		row := uint64(unit * batch)
		for _, wire := range gate.Sites {
			row += row >> wire << wire // moves the bits from this wire on up by one
		}
		sums := e.scratch(worker, len(patterns))
		for range batch {
			fill(sums, math.Inf(-1))
			for _, entry := range gate.Matrix {
				sums[entry.To] = logAdd(sums[entry.To], entry.LogWeight+*x.at(row | patterns[entry.From]))
			}
			for i, pattern := range patterns {
				*x.at(row | pattern) = sums[i]
			}
			row = (row | wires + 1) &^ wires
		}
	})
}

// logAdd is ln(exp(a) + exp(b)).
func logAdd(a, b float64) float64 {
	const negligible = 40 // exp(-40) is below the rounding error
	if a < b {
		a, b = b, a
	}
	if a-b < negligible {
		return a + math.Log(1+math.Exp(b-a))
	}
	return a
}
