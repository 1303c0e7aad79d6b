package gpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// stage is a Kronecker product between two diagonals, each of which may be empty.
type stage struct {
	before, after backends.Operator
	sites         []matrix // nil if the stage is just its first diagonal
	links         []backends.Link
}

// matrix is that of a site, by the symbol before and then the one after. Nil is the identity.
type matrix = [][]float64

// pass is one trip through a vector.
type pass struct {
	queue func(trip)
	// updates and dots say which parts of a trip's step it can do on the way.
	updates, dots bool
}

// trip sets dst, which may be src, to gain times a matrix times src.
type trip struct {
	dst, src Buffer
	length   int64
	gain     float64
	// step, if set, has updates to do first or a dot product to take last. Each block leaves a partial sum:
	// the squares come first, and the dot products after them.
	step *eigen.Step
}

// compiled is an operator with one pass or more. It is an eigen.Stepper and a backends.PairCounter.
type compiled struct {
	*space
	first  stage
	passes []pass
	// declined is set once the fast way to a pair table of sublattices has been found wanting.
	declined bool
}

func (s *space) Compile(operator backends.Operator) (eigen.Operator, error) {
	runs := slices.Collect(operator.Runs())
	take := func(diagonal bool) (run backends.Operator) {
		if len(runs) > 0 && (runs[0][0].Diagonal != nil) == diagonal {
			run, runs = runs[0], runs[1:]
		}
		return run
	}
	c := &compiled{space: s}
	for len(runs) > 0 || c.passes == nil {
		before, kronecker, after := take(true), take(false), take(true)
		sites, err := s.matrices(kronecker)
		if err := errors.Join(err, checkDiagonal(slices.Concat(before, after), s.rows.Symbols)); err != nil {
			return nil, fmt.Errorf("%w: backend %s has no kernel for %w", errors.ErrUnsupported, s.backend, err)
		}
		next := stage{before, after, sites, kronecker.Links()}
		if c.passes == nil {
			c.first = next
		}
		c.passes = append(c.passes, s.stagePasses(next)...)
	}
	if s.hasLinks {
		return linked{c}, nil
	}
	return c, nil
}

// matrices lists those of a Kronecker product by site.
func (s *space) matrices(run backends.Operator) ([]matrix, error) {
	if run == nil {
		return nil, nil
	}
	if len(run[0].Sites) != 1 || (s.lines != nil || run.Links() != nil) && len(run) < s.rows.Sites {
		return nil, fmt.Errorf("the matrix on sites %v", run[0].Sites)
	}
	sites := make([]matrix, s.rows.Sites)
	for _, gate := range run {
		sites[gate.Sites[0]] = gate.Weights(s.rows.Symbols)
	}
	return sites, nil
}

// stagePasses returns at least one, and the last takes a gain.
func (s *space) stagePasses(st stage) (passes []pass) {
	if s.lines != nil {
		return s.linePasses(st)
	}
	if st.links != nil {
		passes = []pass{s.linkedPass(st)}
	} else if layer := s.wholeLayer(&st); layer != nil {
		passes = s.butterflyPasses(*layer, 0, s.rows.FlipReduced)
	} else if last := len(st.sites) - 1; last >= 0 && s.rows.FlipReduced {
		passes = append(s.alphabetPasses(st.sites[:last], 1), s.mirroredPasses(st.sites[last])...)
	} else {
		passes = s.alphabetPasses(st.sites, 1)
	}
	if st.before != nil || len(passes) == 0 {
		passes = slices.Insert(passes, 0, s.diagonalPass(st.before))
	}
	if st.after != nil {
		passes = append(passes, s.diagonalPass(st.after))
	}
	return passes
}

// queueAll gives the gain to the last pass. It hands the step, if there is one, to that and to the first.
func queueAll(passes []pass, whole trip) {
	for i, p := range passes {
		t := whole
		if i > 0 {
			t.src = t.dst
		}
		if i < len(passes)-1 {
			t.gain = 1
		}
		if i > 0 && i < len(passes)-1 {
			t.step = nil
		}
		p.queue(t)
	}
}

func (c *compiled) Apply(dst, src eigen.Vector, gain float64) { c.apply(c.passes, dst, src, gain) }

func (s *space) apply(passes []pass, dst, src eigen.Vector, gain float64) {
	s.do("applying an operator", func() { queueAll(passes, trip{dst: buffer(dst), src: buffer(src), length: s.length, gain: gain}) })
}

// Step waits for the device once. Butterflies also do the updates and the dot product within their passes.
func (c *compiled) Step(step eigen.Step) (srcSquare, srcDotDst float64) {
	product, blocks := trip{dst: buffer(step.Dst), src: buffer(step.Src), length: c.length, gain: 1}, streamBlocks(c.length)
	if c.passes[0].updates && c.passes[len(c.passes)-1].dots {
		product.step, blocks = &step, c.length>>kernels.TileBits
	}
	wanted := int64(1)
	if step.WantDot {
		wanted = 2
	}
	sums := c.reduce("taking a step", wanted, blocks, func() {
		c.reserve(&c.partials, 2*8*blocks) // a tally leaves its squares where the dot products go
		if product.step != nil {
			queueAll(c.passes, product)
			return
		}
		if c.combine(step.Src, step.Sum, 0); step.Tally != nil {
			c.combine(step.Tally, step.TallySum, blocks)
		}
		if queueAll(c.passes, product); step.WantDot {
			c.dot(step.Src, step.Dst, blocks)
		}
	})
	return sums[0], append(sums, 0)[1]
}
