//go:build cuda

package cuda

import (
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
)

// compiled is an operator as one stage or more. It is a backends.PairCounter.
type compiled struct {
	*space
	stages []stage
}

// stage is a layer, or else the diagonal that the terms add up to.
type stage struct {
	layer *butterfly.Layer
	terms []term
}

func (s *space) Compile(operator backends.Operator) (eigen.Operator, error) {
	var stages []stage
	for _, part := range butterfly.Stages(operator, s.rows.Sites) {
		if part.Layer == nil && part.Gates[0].Diagonal == nil {
			return nil, fmt.Errorf("%w: backend cuda has no kernel for the matrix on sites %v", errors.ErrUnsupported, part.Gates[0].Sites)
		}
		stages = append(stages, stage{part.Layer, diagonalTerms(part.Gates)})
	}
	if stages == nil {
		stages = []stage{{}} // the identity
	}
	return compiled{s, stages}, nil
}

func (c compiled) Apply(dst, src eigen.Vector, gain float64) {
	for i, stage := range c.stages {
		factor := 1.0
		if i == len(c.stages)-1 {
			factor = gain
		}
		c.do("applying an operator", func() {
			if stage.layer != nil {
				c.multiply(address(dst), address(src), c.rows, 0, *stage.layer, factor)
				return
			}
			terms := c.reserve(&c.transit, termBytes*int64(len(stage.terms)))
			copyIn(c.session, terms, stage.terms)
			c.launch("weigh", streamBlocks(c.length), address(dst), address(src), c.length, terms, len(stage.terms), factor)
		})
		src = dst
	}
}

// term is the Term of diagonal.cuh: one pattern of a gate, at every site where the gate recurs.
type term struct {
	anchors, ones, zeros uint64
	logWeight            float64
}

const termBytes = 32

func diagonalTerms(run backends.Operator) (terms []term) {
	for _, gate := range run {
		anchor := slices.Min(append([]int{maxWidth}, gate.Sites...)) // any site serves for a constant
		for pattern, logWeight := range gate.Diagonal {
			var having [2]uint64 // the sites with each symbol
			for i, site := range gate.Sites {
				having[pattern>>i&1] |= 1 << (site - anchor)
			}
			alike := slices.IndexFunc(terms, func(t term) bool { // and not yet at this site
				return t.ones == having[1] && t.zeros == having[0] && t.logWeight == logWeight && t.anchors>>anchor&1 == 0
			})
			if alike >= 0 {
				terms[alike].anchors |= 1 << anchor
			} else if logWeight != 0 {
				terms = append(terms, term{1 << anchor, having[1], having[0], logWeight})
			}
		}
	}
	return terms
}
