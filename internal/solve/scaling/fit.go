// Package scaling takes the results of cylinders to infinite width, and locates critical points.
// It uses computed eigenvalues and means alone, and no closed form.
package scaling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Estimate is a value with the size that its error is not expected to exceed.
type Estimate struct{ Value, Error float64 }

var unknown = Estimate{Error: math.Inf(1)}

func sharper(a, b Estimate) Estimate {
	if b.Error < a.Error {
		return b
	}
	return a
}

// series is a quantity at evenly spaced, rising widths.
type series struct {
	widths, values []float64
	noise          float64 // bounds the error of each value
}

func (s series) last() int { return len(s.values) - 1 }

func (s series) step(i int) float64 { return s.values[i] - s.values[i-1] }

func (s series) slice(from, to int) series {
	return series{widths: s.widths[from:to], values: s.values[from:to], noise: s.noise}
}

// term is one way in which a series departs from its limit, at each index.
type term func(i int) float64

func (s series) power(exponent float64) term {
	return func(i int) float64 { return math.Pow(s.widths[i]/s.widths[s.last()], exponent) }
}

func (s series) logarithm(i int) float64 { return math.Log(s.widths[i] / s.widths[s.last()]) }

func (t term) times(u term) term { return func(i int) float64 { return t(i) * u(i) } }

// fit passes a constant and the terms through as many values as that takes, ending at index end.
// It gives coefficient number which, 0 being the constant, with the error due to noise.
func (s series) fit(terms []term, end, which int) Estimate {
	size := len(terms) + 1
	first := end + 1 - size
	if first < 0 {
		return unknown
	}
	design, scales := mat.NewDense(size, size, nil), slices.Repeat([]float64{1}, size)
	for row := range size {
		design.Set(row, 0, 1)
		for k, t := range terms {
			if peak := math.Abs(t(first)); peak > 0 {
				scales[k+1] = peak
			}
			design.Set(row, k+1, t(first+row)/scales[k+1])
		}
	}
	// The coefficient is a weighted sum of the values, and the weights say how noise grows.
	var weights mat.VecDense
	unit := mat.NewVecDense(size, nil)
	unit.SetVec(which, 1/scales[which])
	if weights.SolveVec(design.T(), unit) != nil {
		return unknown
	}
	var e Estimate
	for row := range size {
		e.Value += weights.AtVec(row) * (s.values[first+row] - s.values[end])
		e.Error += math.Abs(weights.AtVec(row)) * s.noise
	}
	if which == 0 {
		e.Value += s.values[end]
	}
	return e
}

// expansion is what a series is expected to hold.
type expansion struct {
	terms  []term  // in falling order of size
	least  int     // terms that every fit has
	doubts []term  // what it may hold besides
	safety float64 // multiplies the disagreement between fits to make an error
}

// bestFit tries each number of terms, and judges a fit by how far it moves with one more term, with a
// doubtful term, and with the widest value left out. It returns the one with the least error.
func (s series) bestFit(e expansion, which int) Estimate {
	// Among many fits some agree by chance, and those would be picked. So a term is trusted to shrink
	// the spread by usualGain, or by twice what the term before it did, and no more.
	const usualGain = 5.0
	best, lastSpread, gain := unknown, 0.0, usualGain
	for count := e.least; count < len(e.terms); count++ {
		terms := e.terms[:count:count]
		fit := s.fit(terms, s.last(), which)
		rivals := []Estimate{s.fit(terms, s.last()-1, which), s.fit(e.terms[:count+1], s.last(), which)}
		for _, doubt := range e.doubts {
			rivals = append(rivals, s.fit(append(terms, doubt), s.last(), which))
		}
		spread := lastSpread / gain
		for _, rival := range rivals {
			if spread = max(spread, math.Abs(rival.Value-fit.Value)); math.IsInf(rival.Error, 1) {
				return best
			}
		}
		best = sharper(best, Estimate{fit.Value, e.safety*spread + fit.Error})
		if spread > 0 {
			lastSpread, gain = spread, max(usualGain, 2*lastSpread/spread)
		}
	}
	return best
}
