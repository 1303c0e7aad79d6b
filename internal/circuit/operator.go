package circuit

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/merw-bench/merw/backends"
)

// step is a part of a layer that is applied in one go: either diagonals, or matrices that share no wire
// and whose entries ascend by From. The sites of its gates are wires.
type step struct {
	gates backends.Operator
	// reach holds the logarithm of any factor by which the step, or a part of it, can move the smallest
	// non-zero entry of a vector down or its largest entry up. It includes 0.
	reach     interval
	line      int
	symmetric bool // which spares transposing it
}

func newStep(line int, gates backends.Operator, symmetric bool) *step {
	s := &step{gates: gates, line: line, symmetric: symmetric}
	for _, gate := range gates {
		var weights interval
		for _, logWeight := range gate.Diagonal {
			weights = weights.including(logWeight)
		}
		for _, entry := range gate.Matrix {
			weights = weights.including(entry.LogWeight)
		}
		terms := min(len(gate.Matrix), max(2, 1<<len(gate.Sites))) // of one sum
		s.reach = s.reach.plus(weights).plus(interval{0, math.Ln2 * float64(bits.Len(uint(max(0, terms-1))))})
	}
	return s
}

func (s *step) isDiagonal() bool { return len(s.gates) > 0 && s.gates[0].Diagonal != nil }

// operator lists matrices by rising wires, which lets a backend apply them in one pass.
func (s *step) operator(backward bool) backends.Operator {
	gates, byWire := s.gates, func(a, b backends.Gate) int { return a.Sites[0] - b.Sites[0] }
	if !s.isDiagonal() && !slices.IsSortedFunc(gates, byWire) {
		gates = slices.SortedFunc(slices.Values(gates), byWire)
	}
	if backward && !s.symmetric {
		return gates.Transposed()
	}
	return gates
}

// mixing is the matrix (1 t; t 1) on each wire, given ln t by position in wires.
func mixing(line int, wires []int, logCross []float64) *step {
	gates := make(backends.Operator, len(wires))
	var entries []backends.Entry
	for i, cross := range logCross {
		if i == 0 || cross != logCross[i-1] {
			entries = []backends.Entry{{}, {To: 1, LogWeight: cross}, {From: 1, To: 1}, {From: 1, LogWeight: cross}}
		}
		gates[i] = backends.Gate{Sites: wires[i : i+1], Matrix: entries}
	}
	return newStep(line, gates, true)
}

func mixAll(line int, wires []int) *step { return mixing(line, wires, make([]float64, len(wires))) }

// addEntry takes the weight of going from one pattern to another.
type addEntry func(from, to int, weight float64)

// newMatrix scales the entries to a maximum of 1, and returns the logarithm of what it took out.
func (b *Builder) newMatrix(inputs, outputs []int, entries func(addEntry)) (_ *step, logScale float64) {
	wires := slices.Concat(inputs, outputs)
	slices.Sort(wires)
	gate := backends.Gate{Sites: slices.Compact(wires), Matrix: make([]backends.Entry, 0, 4)}
	inputs, outputs = reversed(inputs), reversed(outputs)
	entries(func(from, to int, weight float64) {
		if weight > 0 {
			from, to = pick(place(from, inputs), gate.Sites), pick(place(to, outputs), gate.Sites)
			gate.Matrix = append(gate.Matrix, backends.Entry{From: from, To: to, LogWeight: math.Log(weight)})
		}
	})
	if len(gate.Matrix) > 0 {
		logScale = slices.MaxFunc(gate.Matrix, func(a, b backends.Entry) int { return cmp.Compare(a.LogWeight, b.LogWeight) }).LogWeight
	}
	for i := range gate.Matrix {
		gate.Matrix[i].LogWeight -= logScale
	}
	slices.SortStableFunc(gate.Matrix, func(a, b backends.Entry) int { return a.From - b.From })
	b.circuit.weights += len(gate.Matrix)
	return newStep(b.Origin.Line, backends.Operator{gate}, false), logScale
}

type move struct {
	to        uint64
	logWeight float64
}

// moves lists the rows to which the matrices lead from a row that has some, in the room of dst.
func (s *step) moves(dst []move, row uint64) []move {
	dst = append(dst[:0], move{row, 0})
	for _, gate := range s.gates {
		from, entries, known := pick(row, gate.Sites), gate.Matrix, len(dst)
		first := sort.Search(len(entries), func(i int) bool { return entries[i].From >= from })
		for i := first; i < len(entries) && entries[i].From == from; i++ {
			change := place(from^entries[i].To, gate.Sites)
			for _, m := range dst[:known] {
				dst = append(dst, move{m.to ^ change, m.logWeight + entries[i].LogWeight})
			}
		}
		dst = append(dst[:0], dst[known:]...)
	}
	return dst
}

// place puts a pattern on the wires, of which the first takes its lowest bit, as in a gate.
func place(pattern int, wires []int) (row uint64) {
	for i, wire := range wires {
		row |= uint64(pattern>>i&1) << wire
	}
	return row
}

// pick is the inverse of place.
func pick(row uint64, wires []int) (pattern int) {
	for i, wire := range wires {
		pattern |= int(row>>wire&1) << i
	}
	return pattern
}

// reversed orders the wires of a user's table, whose first is most significant, for place and pick.
func reversed(wires []int) []int {
	wires = slices.Clone(wires)
	slices.Reverse(wires)
	return wires
}
