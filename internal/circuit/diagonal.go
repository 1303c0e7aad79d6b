package circuit

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
)

// diagonal weighs rows by fields and bonds, none of which exceeds 1. It runs as the solver's Weigh.
type diagonal struct {
	graph    lattice.Graph
	lightest float64 // bounds the logarithm of a weight that is not 0
}

// add weighs two wires by a symmetric table, or one wire, named twice, by its diagonal.
func (d *diagonal) add(a, b int, logWeight [2][2]float64) {
	if logWeight == [2][2]float64{} {
		return
	}
	if least := min(logWeight[0][0], logWeight[0][1], logWeight[1][1]); !math.IsInf(least, -1) {
		d.lightest += least
	}
	term := lattice.Term{Shift: max(a, b) - min(a, b), Sites: 1 << min(a, b), LogWeight: logWeight}
	for i, known := range d.graph.Terms {
		if known.Shift == term.Shift && known.LogWeight == logWeight && known.Sites&term.Sites == 0 {
			d.graph.Terms[i].Sites |= term.Sites
			return
		}
	}
	d.graph.Terms = append(d.graph.Terms, term)
}

func (d *diagonal) reach() interval { return interval{d.lightest, 0} }

func (d *diagonal) apply(e *engine, x *state, _ bool) {
	if !x.logarithmic {
		e.Weigh(x.vector, x.vector, &d.graph)
		return
	}
	e.eachPage(x, func(page int, entries []float64) {
		for i := range entries {
			entries[i] += d.graph.LogWeight(uint64(page)<<e.PageBits() | uint64(i))
		}
	})
}
