package cpu

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// terms is an eigen.Sum in the form that Combine takes. A missing term is zero times the first
// vector, which costs no memory traffic.
type terms[T kernels.Float] struct {
	vectors [3][]T
	scales  [3]T
}

func newTerms[T kernels.Float](sum eigen.Sum) (t terms[T]) {
	for i, term := range sum {
		t.vectors[i] = t.vectors[0]
		if term.Vector != nil {
			t.vectors[i], t.scales[i] = numbers[T](term.Vector), T(term.Scale)
		}
	}
	return t
}

// combine sets dst to the sum of the terms from offset on, and returns dst·dst.
func (t *terms[T]) combine(set kernels.Set[T], dst []T, offset int) float64 {
	return set.Combine(dst, t.vectors[0][offset:], t.vectors[1][offset:], t.vectors[2][offset:],
		t.scales[0], t.scales[1], t.scales[2])
}

type pageOperation int

const (
	fillPages pageOperation = iota
	scalePages
	combinePages
	dotPages
	sketchPages
	reversePages
)

// pagewise is the job behind the operations that treat every page alike.
type pagewise[T kernels.Float] struct {
	*space[T]
	operation        pageOperation
	pageCount, tasks int
	parts            int       // that each task is cut into, by the columns of its pages
	sums             []float64 // by task

	x, y   []T
	factor T
	terms  terms[T]
	sketch []float64
}

func (p *pagewise[T]) init(s *space[T]) {
	p.space, p.sums = s, make([]float64, taskCount(s.pages()))
}

func (p *pagewise[T]) start(operation pageOperation, x []T, pages, tasks, parts int) {
	p.operation, p.x, p.pageCount, p.tasks, p.parts = operation, x, pages, tasks, parts
	p.pool.Run(tasks*parts, p)
}

// sum runs the operation on all pages and adds up what they return.
func (p *pagewise[T]) sum(operation pageOperation, x eigen.Vector) float64 {
	p.start(operation, numbers[T](x), p.pages(), len(p.sums), 1)
	return floats.SumCompensated(p.sums)
}

func (p *pagewise[T]) Do(worker, task int) {
	set, sum, part := p.sets[worker], 0.0, 0
	if p.parts > 1 {
		task, part = task/p.parts, task%p.parts
	}
	for page := task * p.pageCount / p.tasks; page < (task+1)*p.pageCount/p.tasks; page++ {
		offset := p.offset(page)
		x := p.x[offset:][:min(p.pageLength(), p.length-page<<p.pageBits)]
		switch p.operation {
		case fillPages:
			x[0] = p.factor
			repeat(x, 1)
		case scalePages:
			set.Scale(x, p.factor)
		case combinePages:
			sum += p.terms.combine(set, x, offset)
		case dotPages:
			sum += set.Dot(x, p.y[offset:])
		case sketchPages:
			if first, count := part*p.pageLength()/p.parts, p.pageLength()/p.parts; first < len(x) {
				set.Accumulate(p.sketch[task<<p.pageBits+first:], x[first:min(len(x), first+count)], eigen.SketchSign(page))
			}
		case reversePages:
			set.Mirror(x, p.page(p.x, p.pages()-1-page), 0, 1)
		}
	}
	if p.operation == combinePages || p.operation == dotPages {
		p.sums[task] = sum
	}
}

func (s *space[T]) Fill(x eigen.Vector, value float64) {
	if s.halves != nil {
		s.fillHalves(numbers[T](x), value)
		return
	}
	s.pagewise.factor = T(value)
	s.pagewise.sum(fillPages, x)
}

func (s *space[T]) Scale(x eigen.Vector, c float64) {
	s.pagewise.factor = T(c)
	s.pagewise.sum(scalePages, x)
}

func (s *space[T]) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	s.pagewise.terms = newTerms[T](sum)
	return s.pagewise.sum(combinePages, dst)
}

// Add finishes each page while it is in L1.
func (s *space[T]) Add(dst eigen.Vector, all []eigen.Term) {
	var sums []terms[T]
	for _, sum := range eigen.Sums(dst, all) {
		sums = append(sums, newTerms[T](sum))
	}
	s.each(s.pages(), taskCount(s.pages()), func(worker, _, page int) {
		for i := range sums {
			sums[i].combine(s.sets[worker], s.page(numbers[T](dst), page), s.offset(page))
		}
	})
}

func (s *space[T]) Dot(x, y eigen.Vector) float64 {
	s.pagewise.y = numbers[T](y)
	return s.pagewise.sum(dotPages, x)
}

// Sketch gives each task a page of buckets, into which it adds its own pages with their signs. Many
// threads share a page by its columns.
func (s *space[T]) Sketch(dst []float64, x eigen.Vector) []float64 {
	const leastPart = 128
	tasks := min(s.pages(), eigen.MaxSketch>>s.pageBits)
	start, length := len(dst), tasks<<s.pageBits
	dst = slices.Grow(dst, length)[:start+length]
	clear(dst[start:])
	s.pagewise.sketch = dst[start:]
	parts := 1
	for tasks*parts < 2*s.threads && s.pageLength()/parts > leastPart {
		parts *= 2
	}
	s.pagewise.start(sketchPages, numbers[T](x), s.pages(), tasks, parts)
	return dst
}

// reverse flips every spin.
func (s *space[T]) reverse(x []T) {
	s.pagewise.start(reversePages, x, s.pages()/2, taskCount(s.pages()/2), 1)
}
