package cpu

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// MinShareSites is the fewest sites on which a product has passes, whatever the kernels.
const MinShareSites = 6

// Blocks are the parts of a vector that the first pass of a product takes one at a time. There are at
// least two. Their memory has gaps, which hold zeros and lie so that reversing the memory of a run of
// 2^n blocks reverses its entries.
type Blocks struct{ paging *paging }

// Blocks describes the Share that the request would open.
func (e Engine) Blocks(r backends.Request) Blocks {
	if r.Precision == eigen.Float32 {
		s, _ := arrange(r, e.Float32, e.Caches) // only groups can fail
		return Blocks{s.paging}
	}
	s, _ := arrange(r, e.Float64, e.Caches)
	return Blocks{s.paging}
}

// Count is a power of two.
func (b Blocks) Count() int { return b.paging.passes[0].tiles }

// PageLength is a number of entries that fits L1.
func (b Blocks) PageLength() int { return b.paging.pageLength() }

// Offset is where a block starts in memory.
func (b Blocks) Offset(block int) int { return b.paging.offset(block << b.paging.passes[0].bits) }

// Extent is the memory from the first entry of so many blocks to their last.
func (b Blocks) Extent(count int) int {
	return b.paging.offset(count<<b.paging.passes[0].bits-1) + b.PageLength()
}

// Share is a space whose vectors are parts of longer ones. It lays open the steps of a product and of a
// pair table, so that its owner can see to the other sites in between. It stores every row of two symbols.
type Share[T kernels.Float] struct{ *space[T] }

// AsShare takes a space that an Engine has opened in that precision.
func AsShare[T kernels.Float](s backends.Space) Share[T] { return Share[T]{s.(*space[T])} }

// Memory is that of a vector, outside the Go heap.
func (Share[T]) Memory(x eigen.Vector) []T { return numbers[T](x) }

// Each runs tasks on the threads of the space.
func (s *space[T]) Each(tasks int, do func(set kernels.Set[T], task int)) {
	s.each(tasks, tasks, func(worker, _, task int) { do(s.sets[worker], task) })
}

// Prepare compiles a layer, and returns the function that begins a product with it. A step without a Sum
// is a bare product. The caller then runs FirstPass on every block, reverses the vector if the layer has
// Flip, and ends with LaterPasses. It may mix in a mirror image between those only if it says so here.
func (s Share[T]) Prepare(l butterfly.Layer, mirrors bool) (begin func(step eigen.Step, gain float64)) {
	newLayer := s.newAddingLayer
	if mirrors {
		newLayer = s.newLayer
	}
	tables, p := newLayer(l), &s.product
	return func(step eigen.Step, gain float64) {
		p.layer, p.before, p.after, p.gain = tables.applied, tables.before, tables.after, gain
		p.dst, p.src = numbers[T](step.Dst), numbers[T](step.Src)
		p.fusion = fusion[T]{updates: step.Sum[0].Vector != nil, wantDot: step.WantDot, terms: newTerms[T](step.Sum)}
		if step.Tally != nil {
			p.tally, p.tallied = numbers[T](step.Tally), newTerms[T](step.TallySum)
		}
		p.pack()
	}
}

// FirstPass mixes the sites within a block, and prefetches the next one. It returns the block's part of Src·Src.
func (s Share[T]) FirstPass(set kernels.Set[T], block, next int) (srcSquare float64) {
	return s.product.mixBlock(set, block, next)
}

// LaterPasses mixes the sites that number the blocks, and applies the last diagonal.
func (s Share[T]) LaterPasses() (srcDotDst float64) {
	for pass := 1; pass < len(s.passes); pass++ {
		srcDotDst = s.product.runPass(pass)
	}
	return srcDotDst
}

// AddPairSums adds the sums of the contraction over x to the table, without finishing them.
func (s Share[T]) AddPairSums(table []float64, x eigen.Vector, sums butterfly.Contraction) {
	c := &contraction[T]{space: s.space, contractionShape: newContractionShape(s.paging, sums.Window), flip: sums.Flip, x: numbers[T](x)}
	c.current, c.previous = c.stages(sums.CurrentSites, 0), c.stages(sums.PreviousSites, sums.Before+1)
	c.sumInto(table)
}
