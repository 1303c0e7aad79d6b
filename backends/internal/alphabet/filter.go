package alphabet

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

func (m *matrix[T]) Filter(dst, src backends.Vector, filters []lattice.Filter) {
	var tables [][]float64
	for _, g := range m.groups {
		tables = append(tables, m.wordWeights(g, filters))
	}
	words := len(tables[0])
	first, ones := make([]T, words), slices.Repeat([]T{1}, words)
	kernels.Convert(first, tables[0])
	m.each(int(m.length)/words, maxTasks, func(w *worker[T], _, line int) float64 {
		input, output, factor := src.([]T)[line*words:], dst.([]T)[line*words:][:words], 1.0
		for _, table := range tables[1:] {
			factor, line = factor*table[line%len(table)], line/len(table)
		}
		w.set.Multiply(output, input, first, ones)
		w.set.Scale(output, T(factor))
		return 0
	})
}

// wordWeights is what the filters on the sites of a group give to each of its words.
func (v *vocabulary) wordWeights(g group, filters []lattice.Filter) []float64 {
	weights := slices.Repeat([]float64{1}, len(g.words))
	for _, f := range filters {
		if site := f.Site - g.first; site >= 0 && site < g.sites {
			for i, word := range g.words {
				weights[i] *= f.Weights[v.symbol(word, site)]
			}
		}
	}
	return weights
}
