package circuit

import (
	"iter"
	"math"
	"math/bits"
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

// sumThrough applies a matrix whose wires ascend. It works on tiles with a line for each pattern of the
// wires, and a column for each of a few rows that are 0 on them.
func (e *engine) sumThrough(x *state, gate backends.Gate) {
	const tileLength = 1024
	patterns := 1 << len(gate.Sites)
	columns := 1 << e.width / patterns
	length := min(columns, max(1, tileLength/patterns))
	e.each(columns/length, func(worker, _, tile int) {
		first := uint64(tile * length)
		for _, wire := range gate.Sites {
			first += first >> wire << wire // moves the bits from this wire on up by one
		}
		scratch := e.scratch(worker, 2*patterns*length)
		terms, sums := scratch[:len(scratch)/2], scratch[len(scratch)/2:]
		for i, entries := range x.tile(first, gate.Sites, length) {
			copy(terms[i:], entries)
		}
		fill(sums, math.Inf(-1))
		for _, entry := range gate.Matrix {
			sum := sums[entry.To*length:][:length]
			for i, term := range terms[entry.From*length:][:length] {
				if term += entry.LogWeight; sum[i] >= -math.MaxFloat64 { // a first term needs no sum
					term = logAdd(sum[i], term)
				}
				sum[i] = term
			}
		}
		for i, entries := range x.tile(first, gate.Sites, length) {
			copy(entries, sums[i:])
		}
	})
}

// tile goes through a tile line by line, in stretches that are consecutive in memory.
func (x *state) tile(first uint64, wires []int, length int) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		all := place(-1, wires)
		stretch := min(length, 1<<bits.TrailingZeros64(all|1<<x.pageBits))
		for line := range 1 << len(wires) {
			row, pattern := first, place(line, wires)
			for column := 0; column < length; column += stretch {
				if !yield(line*length+column, x.from(row | pattern)[:stretch]) {
					return
				}
				row = (row | all + uint64(stretch)) &^ all
			}
		}
	}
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
