package backends

import (
	"iter"
	"math"
	"slices"
)

// Operator is a matrix without negative entries, as a list of gates. The first gate acts first.
//
// Gates are applied in runs. Neighbouring diagonals are one weight, the exponential of the sum of
// their logarithms, so that only the whole needs to be in range. Neighbouring matrices on one site each,
// at rising sites, are one Kronecker product. Rows that a layout leaves out are 0 between runs.
//
// The transfer matrix of a model is three runs, D·K·D. With two symbols, each matrix in K has either
// ones on its diagonal or ones off it, the same way on all sites, and its determinant has that sign.
// If the basis has Links, so has K, and its matrices may then be any with weights up to 1.
type Operator []Gate

// Gate acts on a few sites of a row, and leaves the others alone. A pattern is the symbols at those
// sites as a number, with Sites[0] as the lowest digit.
//
// Weights are natural logarithms, and -Inf is a weight of 0.
type Gate struct {
	Sites []int
	// Diagonal weighs each pattern. On no sites it has one entry, a constant factor.
	Diagonal []float64
	// Matrix, if Diagonal is nil, lists the entries that are not 0.
	Matrix []Entry
	// Links go with a matrix on one site, in a Kronecker product that has one for every site.
	Links []Link
}

// Entry is the weight of going from one pattern to another.
type Entry struct {
	From, To  int
	LogWeight float64
}

// Pattern reads the gate's sites off the symbols of a row.
func (g Gate) Pattern(row []int, symbols int) (pattern int) {
	for _, site := range slices.Backward(g.Sites) {
		pattern = pattern*symbols + row[site]
	}
	return pattern
}

// Weights is the matrix of a gate on one site, as plain weights by From and then To.
func (g Gate) Weights(symbols int) [][]float64 {
	weights := slices.Collect(slices.Chunk(make([]float64, symbols*symbols), symbols))
	for _, entry := range g.Matrix {
		weights[entry.From][entry.To] += math.Exp(entry.LogWeight)
	}
	return weights
}

// Runs cuts the operator into diagonals, Kronecker products, and single matrices on several sites.
func (o Operator) Runs() iter.Seq[Operator] {
	joins := func(a, b Gate) bool {
		if a.Diagonal != nil || b.Diagonal != nil {
			return a.Diagonal != nil && b.Diagonal != nil
		}
		return len(a.Sites) == 1 && len(b.Sites) == 1 && a.Sites[0] < b.Sites[0]
	}
	return func(yield func(Operator) bool) {
		for first, end := 0, 1; end <= len(o); end++ {
			if end == len(o) || !joins(o[end-1], o[end]) {
				if !yield(o[first:end:end]) {
					return
				}
				first = end
			}
		}
	}
}

// LogWeight is the logarithm of what a run of diagonals gives to the row with these symbols.
func (o Operator) LogWeight(row []int, symbols int) (sum float64) {
	for i := range o {
		sum += o[i].Diagonal[o[i].Pattern(row, symbols)]
	}
	return sum
}

// Transposed is the operator whose matrix is the transpose.
func (o Operator) Transposed() (transposed Operator) {
	for _, run := range slices.Backward(slices.Collect(o.Runs())) {
		for _, gate := range run {
			gate.Matrix = slices.Clone(gate.Matrix)
			for i, entry := range gate.Matrix {
				gate.Matrix[i].From, gate.Matrix[i].To = entry.To, entry.From
			}
			gate.Links = slices.Clone(gate.Links)
			for i, link := range gate.Links {
				gate.Links[i] = link.transposed()
			}
			transposed = append(transposed, gate)
		}
	}
	return transposed
}
