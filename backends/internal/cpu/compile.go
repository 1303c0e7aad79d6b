package cpu

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// stage is a part of an operator that goes over a vector in its own way.
type stage[T kernels.Float] interface {
	// apply sets dst, which may be src, to gain times the stage's matrix times src.
	apply(dst, src []T, gain float64)
}

// pairCounter is a stage that holds the K of a D·K·D. It works as backends.Pairs does.
type pairCounter[T kernels.Float] interface {
	pairs(x []T, spares [][]T, window backends.Window) (table []float64, finish func(gain float64))
}

// compiled is an operator as stages. It has at least one.
type compiled[T kernels.Float] struct {
	*space[T]
	stages []stage[T]
}

// shortLength bounds the vectors on which a whole product takes less time than the tables of a general diagonal.
const shortLength = 1 << 17

func (s *space[T]) Compile(operator backends.Operator) (eigen.Operator, error) {
	if s.linked != nil {
		return s.compileLinked(operator)
	}
	if s.halves != nil {
		stages, err := s.compileHalves(operator)
		return &compiled[T]{s, stages}, err
	}
	var parts []butterfly.Stage
	if s.grouped == nil {
		parts = butterfly.Stages(operator, s.rows.Sites)
	} else {
		for run := range operator.Runs() {
			parts = append(parts, butterfly.Stage{Gates: run})
		}
	}
	c := &compiled[T]{space: s}
	for i, part := range parts {
		var next stage[T]
		switch gates := part.Gates; {
		case i > 1 && reflect.DeepEqual(part, parts[0]): // the second D of a D·K·D
			next = c.stages[0]
		case part.Layer != nil:
			next = s.newAddingLayer(*part.Layer)
		case len(parts) == 1 && s.grouped == nil && s.length <= shortLength && butterfly.NewChain(gates, s.rows.Sites) != nil:
			next = s.newLayer(butterfly.Layer{Before: butterfly.NewChain(gates, s.rows.Sites), Sites: make([]kernels.SiteMatrix, s.rows.Sites)})
		case gates[0].Diagonal != nil:
			next = s.newDiagonal(gates)
		case s.grouped != nil && len(gates[0].Sites) == 1:
			next = s.newKronecker(gates)
		case s.grouped == nil && !s.rows.FlipReduced:
			next = s.newGates(gates)
		default:
			return nil, fmt.Errorf("%w: a matrix on sites %v needs whole vectors of two symbols", errors.ErrUnsupported, gates[0].Sites)
		}
		c.stages = append(c.stages, next)
	}
	c.stages = absorbDiagonals(c.stages)
	if len(parts) == 0 {
		c.stages = append(c.stages, s.newDiagonal(nil))
	}
	return c, nil
}

// sandwich is a run of matrices between two of diagonals. Any may be empty, but after only follows matrices.
type sandwich struct{ before, matrices, after backends.Operator }

// sandwiches cuts an operator into at least one.
func sandwiches(operator backends.Operator) (parts []sandwich) {
	runs := slices.Collect(operator.Runs())
	take := func(diagonal bool) (run backends.Operator) {
		if len(runs) > 0 && (runs[0][0].Diagonal != nil) == diagonal {
			run, runs = runs[0], runs[1:]
		}
		return run
	}
	for len(runs) > 0 || len(parts) == 0 {
		parts = append(parts, sandwich{take(true), take(false), take(true)})
	}
	return parts
}

func (c *compiled[T]) Apply(dst, src eigen.Vector, gain float64) {
	applyStages(c.stages, numbers[T](dst), numbers[T](src), gain)
}

func applyStages[T kernels.Float](stages []stage[T], dst, src []T, gain float64) {
	for i, s := range stages {
		if i < len(stages)-1 {
			s.apply(dst, src, 1)
		} else {
			s.apply(dst, src, gain)
		}
		src = dst
	}
}

func (c *compiled[T]) Step(step eigen.Step) (srcSquare, srcDotDst float64) {
	dst, src, last := numbers[T](step.Dst), numbers[T](step.Src), len(c.stages)-1
	switch first := c.stages[0].(type) {
	case *layer[T]:
		if last == 0 && len(c.passes) > 0 {
			return first.step(step)
		}
	case *kronecker[T]:
		if last == 0 {
			return first.multiply(dst, src, 1, newFusion[T](step))
		}
	case *linkProduct[T]:
		if last == 0 {
			return first.multiply(dst, src, 1, newFusion[T](step))
		}
	case *lineProduct[T]:
		if last == 0 && first.after != nil {
			return first.multiply(dst, src, 1, newFusion[T](step))
		}
	case *diagonal[T]:
		if after, fusable := c.stages[last].(*diagonal[T]); fusable && last > 0 {
			srcSquare = first.applyFused(dst, src, 1, newFusion[T](step), nil)
			applyStages(c.stages[1:last], dst, dst, 1)
			if !step.WantDot {
				src = nil
			}
			return srcSquare, after.applyFused(dst, dst, 1, fusion[T]{}, src)
		}
	}
	return step.RunUnfused(c.space, c)
}

func (c *compiled[T]) Pairs(x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	middle := slices.IndexFunc(c.stages, func(s stage[T]) bool { _, counts := s.(pairCounter[T]); return counts })
	data, after := numbers[T](x), c.stages[middle+1:]
	applyStages(c.stages[:middle], data, data, 1)
	room := make([][]T, len(spares))
	for i, spare := range spares {
		room[i] = numbers[T](spare)
	}
	table, finishMiddle := c.stages[middle].(pairCounter[T]).pairs(data, room, window)
	if len(after) == 0 {
		return table, finishMiddle
	}
	return table, func(gain float64) {
		finishMiddle(1)
		applyStages(after, data, data, gain)
	}
}
