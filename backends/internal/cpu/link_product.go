package cpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// linkProduct applies a Kronecker product with links, between two diagonals.
type linkProduct[T kernels.Float] struct {
	*space[T]
	run           backends.Operator
	before, after *diagonal[T]
	// It has one of these two.
	bonds *bondProduct[T]
	sweep *sweep[T]
	down  bool // the sweep is that of the transpose, and goes backwards
}

// TakesLinks is that of backends.Linker.
func (Engine) TakesLinks() bool { return true }

// compileLinked makes a stage of each Kronecker product, with the diagonals around it.
func (s *space[T]) compileLinked(operator backends.Operator) (eigen.Operator, error) {
	c := &compiled[T]{space: s}
	for _, part := range sandwiches(operator) {
		if part.matrices == nil {
			c.stages = append(c.stages, s.newDiagonal(part.before))
			continue
		}
		if len(part.matrices[0].Sites) != 1 {
			return nil, fmt.Errorf("%w: a matrix on sites %v needs a basis without links", errors.ErrUnsupported, part.matrices[0].Sites)
		}
		c.stages = append(c.stages, s.newLinkProduct(part))
	}
	if p, single := c.stages[0].(*linkProduct[T]); single && len(c.stages) == 1 {
		return linkedTransfer[T]{c, p}, nil
	}
	return struct{ eigen.Operator }{c}, nil // which counts no pairs
}

func (s *space[T]) newLinkProduct(part sandwich) *linkProduct[T] {
	p := &linkProduct[T]{space: s, run: part.matrices, before: s.newDiagonal(part.before)}
	if p.after = p.before; !sameGates(part.before, part.after) {
		p.after = s.newDiagonal(part.after)
	}
	if p.bonds = s.newBondProduct(part); p.bonds != nil {
		return p
	}
	route, down := cheaperRoute(p.run.Links(), s.linked.seam)
	if p.down = down; down {
		p.sweep = s.newSweep(p.run.Transposed(), route, nil)
		p.sweep.makeMatrices(route.seam(), 0)
	} else {
		p.sweep = s.newSweep(p.run, route, nil)
		p.sweep.makeMatrices(0, route.seam())
	}
	return p
}

func sameGates(a, b backends.Operator) bool {
	return slices.EqualFunc(a, b, func(a, b backends.Gate) bool {
		return slices.Equal(a.Sites, b.Sites) && slices.Equal(a.Diagonal, b.Diagonal)
	})
}

// linkRoom returns so many numbers, with unspecified values, that all products with links share. They are nil
// if the space has failed.
func (s *space[T]) linkRoom(length int) []T {
	if len(s.shared) < length {
		s.dropLinkRoom()
		s.shared, s.releaseShared = borrow[T](s, hostmem.Generous(length*kernels.Size[T]()))
	}
	return s.shared[:min(length, len(s.shared))]
}

func (s *space[T]) dropLinkRoom() {
	if s.shared != nil {
		s.releaseShared()
		s.shared = nil
	}
}

func (p *linkProduct[T]) apply(dst, src []T, gain float64) { p.multiply(dst, src, gain, fusion[T]{}) }

func (p *linkProduct[T]) multiply(dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64) {
	if p.bonds != nil {
		return p.bonds.multiply(dst, src, gain, f)
	}
	// A sweep reads its input once for each crossing, so that is a weighed copy.
	room := p.linkRoom(p.length + p.linked.planes(p.sweep.route)*p.linked.slabLength)
	if room == nil {
		return 0, 0
	}
	input := room[:p.length]
	srcSquare = p.sum(p.pages(), func(worker, page int) float64 {
		set, weighed := p.sets[worker], p.page(input, page)
		square := f.update(set, src, p.offset(page), len(weighed))
		p.before.weigh(set, weighed, p.page(src, page), p.offset(page), 1)
		clear(p.page(dst, page))
		return square
	})
	p.sweep.addProduct(dst, input, room[p.length:], p.down)
	if !f.wantDot {
		src = nil
	}
	return srcSquare, p.after.applyFused(dst, dst, gain, fusion[T]{}, src)
}
