//go:build cuda

package cuda

import (
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

func address(x backends.Vector) cu.DevicePtr {
	if x == nil {
		return null
	}
	return x.(cu.DevicePtr)
}

func (s *space) NewVector() (backends.Vector, error) {
	var x cu.DevicePtr
	s.do("allocating a vector", func() { x = s.allocate(s.VectorBytes()) })
	return x, s.err
}

func (s *space) Read(x backends.Vector, offset int64, dst []float64) {
	s.do("reading a vector", func() { s.download(dst, s.at(address(x), offset)) })
}

func (s *space) Write(x backends.Vector, offset int64, src []float64) {
	s.do("writing a vector", func() { s.upload(s.at(address(x), offset), src) })
}

func (s *space) Fill(x backends.Vector, weights lattice.Diagonal) {
	s.do("filling a vector", func() {
		s.launch(s.kernels.fill, streamBlocks(s.length),
			address(x), s.length, s.diagonalTables(weights), s.Width, levelBits(s.Width))
	})
}

func (s *space) Weigh(dst, src backends.Vector, graph *lattice.Graph) {
	var terms []float64 // as graph.cuh reads them
	for _, t := range graph.Terms {
		terms = append(terms, float64(t.Shift), float64(t.Sites), t.LogWeight[0][0], t.LogWeight[0][1], t.LogWeight[1][0], t.LogWeight[1][1])
	}
	s.do("weighing a vector", func() {
		table := s.reserve(&s.results, 8*int64(len(terms)))
		copyIn(&s.session, table, terms)
		s.launch(s.kernels.weigh, streamBlocks(s.length), address(dst), address(src), s.length, table, len(graph.Terms), graph.LogScale)
	})
}

func (s *space) Scale(x backends.Vector, c float64) {
	s.do("scaling a vector", func() { s.launch(s.kernels.scale, streamBlocks(s.length), address(x), s.length, c) })
}

func (s *space) Combine(dst backends.Vector, sum backends.Sum) float64 {
	args := []any{address(dst)}
	for _, term := range sum {
		args = append(args, term.Scale, address(term.Vector))
	}
	return s.reduce("combining vectors", s.kernels.combine, args...)
}

func (s *space) Dot(x, y backends.Vector) float64 {
	return s.reduce("taking a dot product", s.kernels.dot, address(x), address(y))
}

// reduce runs a kernel that leaves a sum for each block, and returns their total.
func (s *space) reduce(operation string, kernel cu.Function, args ...any) float64 {
	var sum [1]float64
	s.do(operation, func() {
		blocks := streamBlocks(s.length)
		partials := s.reserve(&s.partials, 8*blocks)
		s.launch(kernel, blocks, append([]any{partials, s.length}, args...)...)
		s.total(sum[:], partials, blocks)
	})
	return sum[0]
}

// total fetches the sum of each run of partial sums.
func (s *space) total(sums []float64, partials cu.DevicePtr, run int64) {
	if run > 1 {
		results := s.reserve(&s.results, 8*int64(len(sums)))
		s.launch(s.kernels.total, int64(len(sums)), results, partials, run)
		partials = results
	}
	copyOut(&s.session, sums, partials)
}

// sketchBuckets gives the device enough threads, one for each, and is still quick to copy back.
const sketchBuckets = min(1<<15, backends.MaxSketch)

func (s *space) Sketch(dst []float64, x backends.Vector) []float64 {
	start, count := len(dst), min(s.length, sketchBuckets)
	dst = append(dst, make([]float64, count)...)
	s.do("sketching a vector", func() {
		buckets := s.reserve(&s.results, 8*count)
		s.launch(s.kernels.sketch, threadBlocks(count), buckets, count, address(x), s.length)
		copyOut(&s.session, dst[start:], buckets)
	})
	return dst
}
