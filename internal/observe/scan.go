package observe

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// Context is how many sites the model sees: Before in its own row and After in the previous one.
type Context struct {
	Before, After int
	// Lean is set if the model will not be saved, so that its window need not cover the rule.
	Lean bool
}

// Window is the sites whose pair table a model needs. The energy needs the neighbours of the middle
// site, even those outside the context, and a saved model needs all that a rule ties to that site, as far as the strip has it.
func (c Context) Window(strip model.Strip) backends.Window {
	window := backends.Window{Mid: strip.Mid, Before: c.Before, After: max(c.After, 1)}
	for _, neighbour := range strip.Neighbours() {
		window.Before = max(window.Before, neighbour.Back)
	}
	if reach := strip.Reach(); reach > 0 {
		left, right := reach, reach+1
		if c.Lean {
			left, right = 1, 1
		}
		if !strip.Plane {
			left, right = min(left, strip.Mid), min(right, strip.Width-strip.Mid)
		}
		window.Before, window.Behind, window.After = max(window.Before, left), left, max(window.After, right)
	}
	return window
}

// ScanningModel is the probability of the symbol at the middle site given its context, and the means
// that follow.
type ScanningModel struct {
	// Table has, for each context, the probability of every symbol, or only of symbol 1 if there are
	// two. A context is its symbols as digits, leftmost site most significant. Entries are NaN where
	// the context has probability 0.
	Table []float64
	// Joint has the probability of each context together with each symbol, at context·symbols + symbol.
	Joint                          []float64
	Energy, Entropy, Magnetization float64
	// Pairs is the pair table of the Window, which covers the rule. A Lean context keeps neither.
	Pairs  []float64
	Window backends.Window
}

// NewScanningModel reads the model off the pair table of the context's window. Contexts less likely than
// negligible count as impossible.
func NewScanningModel(strip model.Strip, context Context, pairs []float64, negligible float64) ScanningModel {
	window, q, neighbours := context.Window(strip), strip.Symbols(), strip.Neighbours()
	var scan ScanningModel
	joint := make([]float64, model.Power(q, context.Before+context.After+1))
	// The digits of a pattern are the current row up to the middle site, then the previous row.
	digits := make([]int, window.Before+1+window.Behind+window.After)
	above := window.Before + 1 + window.Behind
	if !context.Lean {
		scan.Pairs, scan.Window = pairs, window
	}
	for _, probability := range pairs {
		if probability > 0 {
			symbol, index := digits[window.Before], 0
			for _, digit := range digits[window.Before-context.Before : window.Before] {
				index = index*q + digit
			}
			for _, digit := range digits[above:][:context.After] {
				index = index*q + digit
			}
			joint[index*q+symbol] += probability

			energy := strip.Site[symbol] + strip.Vertical[digits[above]][symbol]
			if window.Behind > 0 {
				energy += strip.AcrossEnergy([2]int(digits[above-1:]), [2]int(digits[window.Before-1:]))
			}
			for _, neighbour := range neighbours {
				energy += neighbour.Energy[digits[window.Before-neighbour.Back]][symbol]
			}
			if !math.IsInf(energy, 1) { // only rounding noise gives weight to what is forbidden
				scan.Energy += probability * energy
			}
			scan.Magnetization += probability * strip.Values[symbol]
		}
		increment(digits, q)
	}
	if strip.FlipSymmetric() {
		scan.Magnetization = (strip.Values[0] + strip.Values[1]) / 2 // the sum adds only rounding
	}

	scan.Joint = slices.Clone(joint)
	for first := 0; first < len(joint); first += q {
		scan.Entropy += condition(joint[first:first+q], negligible) / math.Ln2
		if math.IsNaN(joint[first]) {
			clear(scan.Joint[first : first+q])
		}
	}
	scan.Table = joint
	if q == 2 {
		scan.Table = make([]float64, len(joint)/2)
		for i := range scan.Table {
			scan.Table[i] = joint[2*i+1]
		}
	}
	return scan
}

// BareModel is the model from a pair table that leaves out any neighbour beyond the context. Its energy
// lacks the bonds within a row.
func BareModel(strip model.Strip, context Context, pairs []float64, negligible float64) ScanningModel {
	strip.Bonds, strip.Diagonal, strip.Antidiagonal, strip.Shapes = nil, nil, nil, nil
	return NewScanningModel(strip, context, pairs, negligible)
}

// BarePatterns is the length of that table.
func BarePatterns(strip model.Strip, context Context) float64 {
	return math.Pow(float64(strip.Symbols()), float64(context.Before)+1+float64(max(1, context.After)))
}

// condition turns the joint probabilities of one context into conditional ones, and returns the
// context's share of the entropy.
func condition(symbols []float64, negligible float64) (entropy float64) {
	total := 0.0
	for i, p := range symbols {
		others := 0.0 // summed apart, since total - p would lose a small remainder
		for k, other := range symbols {
			if k != i {
				others += other
			}
		}
		if total += p; p > 1e-300 {
			entropy += p * math.Log1p(others/p)
		}
	}
	if total < negligible {
		total = math.NaN()
	}
	for i := range symbols {
		symbols[i] /= total
	}
	return entropy
}
