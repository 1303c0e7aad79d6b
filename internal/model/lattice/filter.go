package lattice

import "math"

// Filter weighs a row by the symbol at one site. Weights lie from 0 to 1, and with only those two
// the filter is a projector.
type Filter struct {
	Site    int
	Weights []float64 // by symbol
}

// Projector is the filter that passes the rows with one of these symbols at the site.
func (s Strip) Projector(site int, symbols ...int) Filter {
	filter := Filter{site, make([]float64, s.Symbols())}
	for _, symbol := range symbols {
		filter.Weights[symbol] = 1
	}
	return filter
}

// FilterGraph is the product of filters on two-state sites.
func FilterGraph(filters []Filter) *Graph {
	graph := &Graph{}
	for _, f := range filters {
		field := [2][2]float64{{math.Log(f.Weights[0]), 0}, {0, math.Log(f.Weights[1])}}
		graph.Terms = addPair(graph.Terms, Term{Sites: 1 << f.Site, LogWeight: field})
	}
	return graph
}
