package cluster

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// stages is an operator as a rank holds it: layers, and diagonals that the engine applies by itself.
type stages[T kernels.Float] []eigen.Operator

func (s *share[T]) compile(operator backends.Operator) (compiled stages[T], err error) {
	restricted := backends.Operator{}
	for _, gate := range operator {
		restricted = append(restricted, restrict(gate, s.ownSites(), s.rank))
	}
	parts := butterfly.Stages(restricted, s.Sites)
	if len(parts) == 0 {
		parts = make([]butterfly.Stage, 1) // the identity still copies and scales
	}
	for _, part := range parts {
		var next eigen.Operator
		if part.Layer != nil {
			next = s.newLayer(*part.Layer)
		} else if next, err = s.Compile(part.Gates); err != nil {
			return nil, err
		}
		compiled = append(compiled, next)
	}
	return compiled, nil
}

// restrict fixes the sites of a diagonal that lie above a share to the bits of the rank. So a bond to
// such a site becomes a field, and a bond between two of them a constant.
func restrict(gate backends.Gate, ownSites, rank int) backends.Gate {
	if gate.Diagonal == nil {
		return gate
	}
	own, mask, fixed := backends.Gate{}, 0, 0
	for digit, site := range gate.Sites {
		if site < ownSites {
			own.Sites = append(own.Sites, site)
		} else {
			mask, fixed = mask|1<<digit, fixed|rank>>(site-ownSites)&1<<digit
		}
	}
	for pattern, logWeight := range gate.Diagonal {
		if pattern&mask == fixed {
			own.Diagonal = append(own.Diagonal, logWeight)
		}
	}
	return own
}

func (o stages[T]) Apply(dst, src eigen.Vector, gain float64) {
	for i, stage := range o {
		if i < len(o)-1 {
			stage.Apply(dst, src, 1)
		} else {
			stage.Apply(dst, src, gain)
		}
		src = dst
	}
}

// step returns this rank's part of the sums.
func (o stages[T]) step(own eigen.Vectors, work eigen.Step) (srcSquare, srcDotDst float64) {
	if l, fusable := o[0].(*layer[T]); fusable && len(o) == 1 {
		return l.multiply(work, 1)
	}
	return work.RunUnfused(own, o)
}

// aroundLayer cuts a D·K·D at the layer that holds its K.
func (o stages[T]) aroundLayer() (before stages[T], middle *layer[T], after stages[T]) {
	i := slices.IndexFunc(o, func(stage eigen.Operator) bool { _, found := stage.(*layer[T]); return found })
	return o[:i], o[i].(*layer[T]), o[i+1:]
}
