// Package butterfly recognises the fast case of the backends for two symbols: a matrix on each site,
// between two diagonals that join only neighbours. One in-place pass over memory does many such sites.
package butterfly

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// Layer is the operator After · F · (Sites[w-1] ⊗ … ⊗ Sites[0]) · Before, where F flips every site if
// Flip is set. On flip-reduced vectors F changes nothing but a pair table. A nil chain is the identity.
type Layer struct {
	Before, After *Chain
	Sites         []kernels.SiteMatrix
	Flip          bool
}

// Stage is a layer, or else a run of gates that fits none.
type Stage struct {
	Layer *Layer
	Gates backends.Operator
}

// Stages cuts an operator on so many sites into as few stages as it can. Equal diagonals around a
// layer share one chain.
func Stages(operator backends.Operator, sites int) (stages []Stage) {
	for run := range operator.Runs() {
		last := Stage{}
		if len(stages) > 0 {
			last = stages[len(stages)-1]
		}
		if layer := newLayer(run, sites); layer != nil {
			if layer.Before = NewChain(last.Gates, sites); layer.Before != nil {
				stages = stages[:len(stages)-1]
			}
			stages = append(stages, Stage{Layer: layer})
		} else if chain := NewChain(run, sites); chain == nil || last.Layer == nil {
			stages = append(stages, Stage{Gates: run})
		} else if last.Layer.After = chain; chain.equals(last.Layer.Before) {
			last.Layer.After = last.Layer.Before
		}
	}
	return stages
}

// newLayer returns nil unless the run is a Kronecker product with ones in the right places.
func newLayer(run backends.Operator, sites int) *Layer {
	if run[0].Diagonal != nil || len(run[0].Sites) != 1 {
		return nil
	}
	matrices := make([][][]float64, sites)
	for _, gate := range run {
		matrices[gate.Sites[0]] = gate.Weights(2)
	}
	return NewLayer(matrices)
}

// NewLayer takes a matrix for each site, by the symbol before and the one after, or nil for the identity.
// It returns nil unless they have ones in the right places.
func NewLayer(matrices [][][]float64) *Layer {
	plain, flipped := &Layer{Sites: make([]kernels.SiteMatrix, len(matrices))}, &Layer{Sites: make([]kernels.SiteMatrix, len(matrices)), Flip: true}
	isPlain, isFlipped := true, true
	for site, w := range matrices {
		if w == nil {
			isFlipped = false
			continue
		}
		plain.Sites[site], flipped.Sites[site] = kernels.SiteMatrix{ToDown: w[1][0], ToUp: w[0][1]}, kernels.SiteMatrix{ToDown: w[1][1], ToUp: w[0][0]}
		isPlain, isFlipped = isPlain && w[0][0] == 1 && w[1][1] == 1, isFlipped && w[0][1] == 1 && w[1][0] == 1
	}
	switch {
	case isPlain:
		return plain
	case isFlipped:
		return flipped
	}
	return nil
}

// Split cuts a symmetric layer in two, so that gain·second·first is the layer itself.
//
// The first half takes the square root of every site outside the window. With χ = first·x, the
// pair weights x[u]·layer[u,v]·x[v] summed over an outside site become χ times χ at the same value
// of that site (the opposite value under Flip), so they need no second vector.
func (l Layer) Split(window backends.Window) (first, second Layer, gain float64) {
	first = Layer{Before: l.Before, Sites: make([]kernels.SiteMatrix, len(l.Sites))}
	second, gain = Layer{After: l.After, Sites: slices.Clone(l.Sites), Flip: l.Flip}, 1
	for site, m := range l.Sites {
		if site < window.Low() || site >= window.High() {
			scale := (1 + math.Sqrt(max(0, 1-m.ToDown*m.ToUp))) / 2
			root := kernels.SiteMatrix{ToDown: m.ToDown / (2 * scale), ToUp: m.ToUp / (2 * scale)}
			first.Sites[site], second.Sites[site], gain = root, root, gain*scale
		}
	}
	return first, second, gain
}

// Layout halves the vectors where the basis allows it, and the window leaves out the last site.
func Layout(r backends.Request) backends.Layout {
	layout := r.EveryRow()
	layout.FlipReduced = r.FlipSymmetric && r.Window.High() < r.Sites
	return layout
}
