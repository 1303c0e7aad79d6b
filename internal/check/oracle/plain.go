// Package oracle computes what the backends compute, slowly and by other routes, so that tests,
// `merw verify` and the benchmark have something independent to check against.
package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/model"
)

func spin(row, site int) float64 { return float64(row>>site&1*2 - 1) }

// Weights lists the diagonal, site by site for every row.
func Weights(d lattice.Diagonal, width int) []float64 {
	weights := make([]float64, 1<<width)
	for row := range weights {
		var bonds, spins float64
		for site := range width {
			spins += spin(row, site)
			if site+1 < width || d.Cyclic {
				bonds += spin(row, site) * spin(row, (site+1)%width)
			}
		}
		weights[row] = d.Bond*bonds + d.Field*spins
	}
	largest := slices.Max(weights)
	for row := range weights {
		weights[row] = math.Exp(weights[row] - largest)
	}
	return weights
}

// GraphWeight is the weight of a row, bond by bond.
func GraphWeight(graph *lattice.Graph, row int) float64 {
	sum := -graph.LogScale
	for _, term := range graph.Terms {
		for site := 0; term.Sites>>site != 0; site++ {
			if term.Sites>>site&1 == 1 {
				sum += term.LogWeight[row>>site&1][row>>(site+term.Shift)&1]
			}
		}
	}
	return math.Exp(sum)
}

// Apply returns layer·x, one site after the other.
func Apply(layer lattice.Layer, x []float64) []float64 {
	width := len(layer.Sites)
	y := floats.MulTo(make([]float64, len(x)), x, Weights(layer.Before, width))
	for site, mix := range layer.Sites {
		mixSite(y, site, mix)
	}
	if layer.Flip {
		slices.Reverse(y)
	}
	floats.Mul(y, Weights(layer.After, width))
	floats.Scale(layer.Gain, y)
	return y
}

func mixSite(x []float64, site int, mix lattice.Mix) {
	for down := range x {
		if up := down | 1<<site; up != down {
			x[down], x[up] = x[down]+mix.ToDown*x[up], x[up]+mix.ToUp*x[down]
		}
	}
}

// Pairs returns the pair table of x by the projector formula: one product for every pattern of the
// previous row.
func Pairs(layer lattice.Layer, x []float64, window lattice.Window) []float64 {
	width := len(layer.Sites)
	before := floats.MulTo(make([]float64, len(x)), x, Weights(layer.Before, width))
	after := floats.MulTo(make([]float64, len(x)), x, Weights(layer.After, width))
	table := make([]float64, window.Patterns())
	projected := make([]float64, len(x))
	for previous := range 1 << window.After {
		for row := range projected {
			projected[row] = 0
			if row>>window.Mid&(1<<window.After-1) == previous {
				projected[row] = before[row]
			}
		}
		for site, mix := range layer.Sites {
			mixSite(projected, site, mix)
		}
		if layer.Flip {
			slices.Reverse(projected)
		}
		for row, weight := range projected {
			current := row >> window.Low() & (2<<window.Before - 1)
			table[previous<<(window.Before+1)|current] += weight * after[row]
		}
	}
	lattice.Normalize(table)
	return table
}

// WorstRelative is the largest relative difference between got and want, and +Inf if their lengths
// differ or either holds a NaN.
func WorstRelative(got, want []float64) float64 {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	worst := 0.0
	for i := range want {
		if got[i] != want[i] {
			worst = max(worst, math.Abs((got[i]-want[i])/want[i]))
		}
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
