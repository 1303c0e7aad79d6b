package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// draw makes random gates that keep the promises of a basis. Every site gets weights of its own, so
// that no mix-up of sites goes unseen.
type draw struct {
	backends.Basis
	random *rand.Rand
}

// mirror makes a list by patterns keep the flip symmetry, if there is one.
func (d draw) mirror(values []float64) []float64 {
	for i := 0; d.FlipSymmetric && i < len(values)/2; i++ {
		values[len(values)-1-i] = values[i]
	}
	return values
}

// logs draws a log weight from low to high for each pattern of so many sites.
func (d draw) logs(sites int, low, high float64) []float64 {
	logs := make([]float64, model.Power(d.Symbols, sites))
	for i := range logs {
		logs[i] = low + (high-low)*d.random.Float64()
	}
	return d.mirror(logs)
}

func (d draw) diagonal(sites ...int) backends.Gate {
	return backends.Gate{Sites: sites, Diagonal: d.logs(len(sites), -0.2, 0.2)}
}

// forbidding is a diagonal that gives no weight to its second pattern.
func (d draw) forbidding(sites ...int) backends.Gate {
	gate := d.diagonal(sites...)
	gate.Diagonal[1] = math.Inf(-1)
	d.mirror(gate.Diagonal)
	return gate
}

// chain has a constant, fields and bonds between neighbours, and forbids what the basis does.
func (d draw) chain(ring bool) backends.Operator {
	gates := backends.Operator{d.diagonal()}
	for site := range d.Sites {
		gates = append(gates, d.diagonal(site))
	}
	for _, pair := range model.Chain(d.Sites, 1, ring) {
		bond := d.diagonal(pair[:]...)
		for pattern := range bond.Diagonal {
			if d.Forbidden != nil && d.Forbidden[pattern%d.Symbols][pattern/d.Symbols] {
				bond.Diagonal[pattern] = math.Inf(-1)
			}
		}
		gates = append(gates, bond)
	}
	return d.symmetric(gates...)
}

// graph is a chain with longer bonds on some sites, of which one forbids.
func (d draw) graph() backends.Operator {
	gates := d.chain(false)
	if d.Sublattices == nil { // all its images together would forbid nearly every row
		gates = append(gates, d.forbidding(d.Sites-1, d.Sites/3))
	}
	for _, distance := range []int{2, 5} {
		for _, pair := range model.Chain(d.Sites, distance, distance < d.Sites) {
			if d.random.IntN(2) == 0 {
				gates = append(gates, d.diagonal(pair[:]...))
			}
		}
	}
	return d.symmetric(gates...)
}

// matrix lists the entries that are not 0. The logs are by From and then To.
func matrix(logs []float64, sites ...int) backends.Gate {
	gate, patterns := backends.Gate{Sites: sites}, int(math.Sqrt(float64(len(logs))))
	for i, logWeight := range logs {
		if !math.IsInf(logWeight, -1) {
			gate.Matrix = append(gate.Matrix, backends.Entry{From: i / patterns, To: i % patterns, LogWeight: logWeight})
		}
	}
	return gate
}

// kronecker has a matrix on each site, and a 0 in some. Those of two symbols have ones on the diagonal,
// or off it in the other form. For more symbols that form is the Potts model's: one matrix of two values.
func (d draw) kronecker(otherForm, symmetric bool) (gates backends.Operator) {
	q, potts := d.Symbols, -2*d.random.Float64()
	for site := range d.Sites {
		logs := d.logs(2, -2, 0)
		if d.random.IntN(4) == 0 {
			logs[1], logs[q*q-1] = math.Inf(-1), math.Inf(-1)
		}
		for i := range logs {
			switch from, to := i/q, i%q; {
			case q == 2 && (from != to) == otherForm, q > 2 && otherForm && from == to:
				logs[i] = 0
			case q > 2 && otherForm:
				logs[i] = potts
			case symmetric && from > to:
				logs[i] = logs[to*q+from]
			}
		}
		if d.mirror(logs); d.Sublattices != nil {
			logs = d.symmetricMatrix(logs)
		}
		if gates = append(gates, matrix(logs, site)); d.Sublattices != nil {
			gates[site].Matrix = gates[0].Matrix
		}
	}
	return gates
}

// transfer is a symmetric D·K·D.
func (d draw) transfer(diagonal backends.Operator, otherForm bool) backends.Operator {
	return slices.Concat(diagonal, d.kronecker(otherForm, true), diagonal)
}

// fit shrinks a window to the row, and to a table of so many patterns. It leaves out the last site if
// that allows a backend to use the flip symmetry.
func fit(b backends.Basis, w backends.Window, patterns int) backends.Window {
	if b.FlipSymmetric {
		b.Sites--
	}
	w.Before, w.After = min(w.Before, w.Mid), max(1, min(w.After, b.Sites-w.Mid))
	for w.Patterns(b.Symbols) > patterns && w.Before+w.After > 1 {
		if w.Before >= w.After {
			w.Before--
		} else {
			w.After--
		}
	}
	return w
}

func usualWindow(b backends.Basis) backends.Window {
	return fit(b, backends.Window{Mid: model.Middle(b.Sites), Before: 3, After: 3}, 1<<9)
}
