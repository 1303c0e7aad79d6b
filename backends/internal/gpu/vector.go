package gpu

import "github.com/merw-bench/merw/eigen"

// buffer is null for a term of a sum that is left zero.
func buffer(x eigen.Vector) Buffer {
	b, _ := x.(Buffer)
	return b
}

func (s *space) NewVector() (eigen.Vector, error) {
	var x Buffer
	s.do("allocating a vector", func() { x = s.allocate(s.length * s.precision.Bytes()) })
	return x, s.err
}

func (s *space) Read(x eigen.Vector, offset int64, dst []float64) {
	s.do("reading a vector", func() { s.download(dst, buffer(x), offset) })
}

func (s *space) Write(x eigen.Vector, offset int64, src []float64) {
	s.do("writing a vector", func() { s.upload(buffer(x), offset, src) })
}

func (s *space) Fill(x eigen.Vector, value float64) {
	s.do("filling a vector", func() {
		if s.lines != nil {
			s.fillLines(buffer(x), value)
		} else {
			s.launch("scale", streamBlocks(s.length), buffer(x), null, s.length, value)
		}
	})
}

func (s *space) Scale(x eigen.Vector, c float64) {
	s.do("scaling a vector", func() { s.launch("scale", streamBlocks(s.length), buffer(x), buffer(x), s.length, c) })
}

func (s *space) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	return s.reduce("combining vectors", 1, streamBlocks(s.length), func() { s.combine(dst, sum, 0) })[0]
}

func (s *space) Dot(x, y eigen.Vector) float64 {
	return s.reduce("taking a dot product", 1, streamBlocks(s.length), func() { s.dot(x, y, 0) })[0]
}

// combine and dot leave a partial sum for each block, from that entry on.
func (s *space) combine(dst eigen.Vector, sum eigen.Sum, partial int64) {
	s.launch("combine", streamBlocks(s.length), buffer(dst), sumArguments(sum), s.length, s.partials.buffer, partial)
}

func (s *space) dot(x, y eigen.Vector, partial int64) {
	s.launch("dotProduct", streamBlocks(s.length), buffer(x), buffer(y), s.length, s.partials.buffer, partial)
}

// sumArguments is the SUM of vector.h.
func sumArguments(sum eigen.Sum) (arguments []any) {
	for _, term := range sum {
		arguments = append(arguments, term.Scale, buffer(term.Vector))
	}
	return arguments
}

// reduce is an operation whose work leaves so many runs of partial sums. It returns the total of each,
// and waits for the device only then.
func (s *space) reduce(operation string, runs, run int64, work func()) []float64 {
	sums := make([]float64, runs)
	s.do(operation, func() {
		s.reserve(&s.partials, 8*runs*run)
		work()
		results := s.partials.buffer
		if run > 1 {
			results = s.reserve(&s.results, 8*runs)
			s.launch("total", runs, results, s.partials.buffer, run)
		}
		copyOut(s.session, sums, results, 0)
	})
	s.peak = max(s.peak, s.held+8*runs)
	return sums
}

// sketchBuckets gives the device enough threads, one for each, and is still quick to copy back.
const sketchBuckets = min(1<<15, eigen.MaxSketch)

func (s *space) Sketch(dst []float64, x eigen.Vector) []float64 {
	start, count := len(dst), min(s.length, sketchBuckets)
	dst = append(dst, make([]float64, count)...)
	s.do("sketching a vector", func() {
		buckets := s.reserve(&s.results, 8*count)
		s.launch("sketch", shareBlocks(count), buckets, count, buffer(x), s.length)
		copyOut(s.session, dst[start:], buckets, 0)
	})
	return dst
}
