package cluster

import (
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// stages is an operator as a rank holds it: layers, and diagonals that the engine applies by itself.
type stages []eigen.Operator

func (s *rows[T]) Compile(operator backends.Operator) (_ eigen.Operator, err error) {
	var compiled stages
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
		} else if len(part.Gates) > 0 && part.Gates[0].Diagonal == nil {
			return nil, fmt.Errorf("%w: backend mpi takes only the matrices of a model, not that on sites %v", errors.ErrUnsupported, part.Gates[0].Sites)
		} else if next, err = s.Share.Compile(part.Gates); err != nil {
			return nil, err
		}
		compiled = append(compiled, next)
	}
	if l, fusable := compiled[0].(*layer[T]); fusable && len(compiled) == 1 {
		return l, nil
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

func (o stages) Apply(dst, src eigen.Vector, gain float64) {
	for i, stage := range o {
		if i < len(o)-1 {
			stage.Apply(dst, src, 1)
		} else {
			stage.Apply(dst, src, gain)
		}
		src = dst
	}
}

// aroundLayer cuts a D·K·D at the layer that holds its K.
func aroundLayer[T kernels.Float](matrix eigen.Operator) (before stages, middle *layer[T], after stages) {
	o, several := matrix.(stages)
	if !several {
		o = stages{matrix}
	}
	i := slices.IndexFunc(o, func(stage eigen.Operator) bool { _, found := stage.(*layer[T]); return found })
	return o[:i], o[i].(*layer[T]), o[i+1:]
}
