//go:build cuda

package cuda

import (
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/eigen"
)

// address is null for a term of a sum that is left zero.
func address(x eigen.Vector) cu.DevicePtr {
	pointer, _ := x.(cu.DevicePtr)
	return pointer
}

func (s *space) NewVector() (eigen.Vector, error) {
	var x cu.DevicePtr
	s.do("allocating a vector", func() { x = s.allocate(s.length * s.precision.Bytes()) })
	return x, s.err
}

func (s *space) Read(x eigen.Vector, offset int64, dst []float64) {
	s.do("reading a vector", func() { s.download(dst, s.at(address(x), offset)) })
}

func (s *space) Write(x eigen.Vector, offset int64, src []float64) {
	s.do("writing a vector", func() { s.upload(s.at(address(x), offset), src) })
}

func (s *space) Fill(x eigen.Vector, value float64) {
	s.do("filling a vector", func() { s.launch("scale", streamBlocks(s.length), address(x), null, s.length, value) })
}

func (s *space) Scale(x eigen.Vector, c float64) {
	s.do("scaling a vector", func() { s.launch("scale", streamBlocks(s.length), address(x), address(x), s.length, c) })
}

func (s *space) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	args := []any{address(dst)}
	for _, term := range sum {
		args = append(args, term.Scale, address(term.Vector))
	}
	return s.reduce("combining vectors", "combine", args...)
}

func (s *space) Dot(x, y eigen.Vector) float64 {
	return s.reduce("taking a dot product", "dot", address(x), address(y))
}

// reduce runs a kernel that leaves a sum for each block, and returns their total.
func (s *space) reduce(operation, kernel string, args ...any) float64 {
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
		results := s.reserve(&s.transit, 8*int64(len(sums)))
		s.launch("total", int64(len(sums)), results, partials, run)
		partials = results
	}
	copyOut(s.session, sums, partials)
}

// sketchBuckets gives the device enough threads, one for each, and is still quick to copy back.
const sketchBuckets = min(1<<15, eigen.MaxSketch)

func (s *space) Sketch(dst []float64, x eigen.Vector) []float64 {
	start, count := len(dst), min(s.length, sketchBuckets)
	dst = append(dst, make([]float64, count)...)
	s.do("sketching a vector", func() {
		buckets := s.reserve(&s.transit, 8*count)
		s.launch("sketch", threadBlocks(count), buckets, count, address(x), s.length)
		copyOut(s.session, dst[start:], buckets)
	})
	return dst
}
