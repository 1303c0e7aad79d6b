package kernels

import "math/bits"

// ISA is an instruction set with its assembly kernels.
type ISA struct {
	Name      string
	Needs     string // the processor features, for messages
	Supported bool   // by this processor; if not, calling a kernel crashes the program
	Float64   Set[float64]
	Float32   Set[float32]
	Dense     DenseProduct
}

// assembly is a Set over generated routines. It checks every bound before a routine runs, and
// leaves to Portable the lengths that do not fill registers.
//
// The routines take lengths and strides in numbers, all positive but those of the prefetch. Each
// equals the Portable method of its name.
type assembly[T Float] struct {
	Portable[T]
	lanes int
	butterflies[T]
	// adding, where there are any, take every ToDown to be 1. Zen runs their additions beside the multiplications.
	adding butterflies[T]
	// cascade[i] takes i+1 sites; n is a multiple of lanes.
	cascade []func(dst, src, weights *T, n, dstStride, srcStride, repeat, runs int, ahead *T, aheadStride, aheadStep int)
	// multiplySparse[i] takes bundles of i+1 rows.
	multiplySparse []func(dst, src *T, dstStride, srcStride int, rows *uint32, n int, sources *int32, weights, ahead *T, aheadStep int)
	// transpose takes lanes rows of n numbers, which fill a multiple of 16 bytes.
	transpose func(dst, src *T, dstStride, srcStride, n int)
	multiply  func(dst, x, y *T, n int, c T) // n is at least lanes
	// The routines on cells take whole ones. mix[i] takes i+2 rows.
	scatter, gather func(dst, src *T, places *int32, n int, weights *T, mask int)
	multiplyCells   func(dst, x, y, cell *T, n int)
	mix             []func(x, matrix *T, n, stride, repeat int)
	// In the rest, n is a multiple of unroll·lanes.
	mirror     func(a, b *T, n int, keep, cross T)
	scale      func(x *T, n int, c T)
	combine    func(dst, x, y, z *T, n int, a, b, c T) float64
	dot        func(x, y *T, n int) float64
	prefetch   func(x *T, n int)
	accumulate func(sum *float64, x *T, n int, c float64)
}

type butterflies[T Float] struct {
	// head takes log2(lanes) sites inside a register and len(rows) across registers.
	head func(dst, src, sites, table, factors *T, scale T, chunks int, ahead *T, aheadStride, aheadStep int)
	// rows[i] and weightedRows[i] take i+1 sites; n is a multiple of lanes.
	rows         []func(x, sites *T, n, stride, repeat int, ahead *T, aheadStride, aheadStep int)
	weightedRows []func(x, sites *T, n, stride int, lower, upper, factors, ahead *T, aheadStride, aheadStep int)
}

// pick takes the packed sites that lie across registers.
func (s *assembly[T]) pick(sites []T, count int) *butterflies[T] {
	for site := range count {
		if sites[2*site] != 1 || s.adding.head == nil {
			return &s.butterflies
		}
	}
	return &s.adding
}

const unroll = 4

func (s *assembly[T]) laneBits() int { return bits.TrailingZeros(uint(s.lanes)) }

// bulk is the part of n numbers that fills the unrolled loops.
func (s *assembly[T]) bulk(n int) int { return n &^ (unroll*s.lanes - 1) }

// first is the address of x, after a check that it holds n numbers.
func first[T Float](x []T, n int) *T {
	_ = x[n-1]
	return &x[0]
}

func (s *assembly[T]) Shape() Shape {
	return Shape{Lanes: s.lanes, HeadBits: s.laneBits() + len(s.rows), MaxRowBits: len(s.rows)}
}

// PackHead gives each site inside a register a whole register of coefficients: every lane adds its
// coefficient times its partner lane.
func (s *assembly[T]) PackHead(dst []T, sites []SiteMatrix) []T {
	for site, mix := range sites[:s.laneBits()] {
		for lane := range s.lanes {
			dst = append(dst, [2]T{T(mix.ToDown), T(mix.ToUp)}[lane>>site&1])
		}
	}
	return s.PackRows(dst, sites[s.laneBits():])
}

func (s *assembly[T]) Head(dst, src, sites []T, weights HeadWeights[T], ahead Ahead[T]) {
	chunk, chunks := s.lanes<<len(s.rows), len(weights.Factors)
	s.pick(sites[s.laneBits()*s.lanes:], len(s.rows)).head(first(dst, chunks*chunk), first(src, chunks*chunk), first(sites, s.laneBits()*s.lanes+2*len(s.rows)),
		first(weights.Table, 2*chunk), &weights.Factors[0], weights.Scale, chunks, ahead.From, ahead.Stride, ahead.Step)
}

func (s *assembly[T]) Rows(x, sites []T, grid Grid, ahead Ahead[T]) {
	if grid.Len&(s.lanes-1) != 0 {
		s.Portable.Rows(x, sites, grid, ahead)
		return
	}
	s.pick(sites, grid.Bits).rows[grid.Bits-1](first(x, grid.extent()), first(sites, 2*grid.Bits), grid.Len, grid.Stride, grid.Repeat,
		ahead.From, ahead.Stride, ahead.Step)
}

func (s *assembly[T]) WeightedRows(x, sites []T, grid Grid, weights RowWeights[T], ahead Ahead[T]) {
	if grid.Len&(s.lanes-1) != 0 {
		s.Portable.WeightedRows(x, sites, grid, weights, ahead)
		return
	}
	s.pick(sites, grid.Bits).weightedRows[grid.Bits-1](first(x, grid.extent()), first(sites, 2*grid.Bits), grid.Len, grid.Stride,
		first(weights.Lower, grid.Len), first(weights.Upper, grid.Len), first(weights.Factors, 1<<grid.Bits),
		ahead.From, ahead.Stride, ahead.Step)
}

func (s *assembly[T]) Cascade(dst, src, weights []T, c Cascade, ahead Ahead[T]) {
	if c.Len&(s.lanes-1) != 0 {
		s.Portable.Cascade(dst, src, weights, c, ahead)
		return
	}
	s.cascade[c.Bits-1](first(dst, c.extent(c.DstStride)), first(src, c.extent(c.Stride)), first(weights, c.Runs*c.Weights()),
		c.Len, c.DstStride, c.Stride, c.Repeat, c.Runs, ahead.From, ahead.Stride, ahead.Step)
}

func (s *assembly[T]) Mirror(a, b []T, keep, cross T) {
	n := s.bulk(len(a))
	if n > 0 {
		s.mirror(&a[0], first(b[len(a)-n:], n), n, keep, cross)
	}
	s.Portable.Mirror(a[n:], b, keep, cross)
}

func (s *assembly[T]) Scale(x []T, c T) {
	n := s.bulk(len(x))
	if n > 0 {
		s.scale(&x[0], n, c)
	}
	if n < len(x) {
		s.Portable.Scale(x[n:], c)
	}
}

func (s *assembly[T]) Combine(dst, x, y, z []T, a, b, c T) (square float64) {
	n := s.bulk(len(dst))
	if n > 0 {
		square = s.combine(&dst[0], first(x, n), first(y, n), first(z, n), n, a, b, c)
	}
	if n < len(dst) {
		square += s.Portable.Combine(dst[n:], x[n:], y[n:], z[n:], a, b, c)
	}
	return square
}

func (s *assembly[T]) Multiply(dst, x, y []T, c T) {
	if n := len(dst); n >= s.lanes {
		s.multiply(&dst[0], first(x, n), first(y, n), n, c)
	} else {
		s.Portable.Multiply(dst, x, y, c)
	}
}

// start is the address of a tile, after a check that it holds so many rows and columns.
func (t Tile[T]) start(rows, columns int) *T {
	_ = t.Data[t.Stride*(rows-1):][columns-1]
	return &t.Data[0]
}

func (s *assembly[T]) MultiplySparse(dst, src Tile[T], m *Sparse[T], columns int, ahead Ahead[T]) {
	if columns*Size[T]() != TileBytes || len(m.sources) == 0 {
		s.Portable.MultiplySparse(dst, src, m, columns, ahead)
		return
	}
	s.multiplySparse[m.bundle-1](dst.start(len(m.rows), columns), src.start(m.inputs, columns), dst.Stride, src.Stride,
		&m.rows[0].target, len(m.rows), &m.sources[0], &m.weights[0], ahead.From, ahead.Step)
}

// Transpose lets the last rows and columns overlap those before them, where they do not fill a register.
func (s *assembly[T]) Transpose(dst, src Tile[T], rows, columns int) {
	side := 16 / Size[T]()
	if rows < s.lanes || columns < side {
		s.Portable.Transpose(dst, src, rows, columns)
		return
	}
	_, _ = dst.start(columns, rows), src.start(rows, columns)
	for next := 0; next < rows; next += s.lanes {
		row := min(next, rows-s.lanes)
		s.transpose(&dst.Data[row], &src.Data[row*src.Stride], dst.Stride, src.Stride, columns&-side)
		if last := columns - side; last&(side-1) != 0 {
			s.transpose(&dst.Data[last*dst.Stride+row], &src.Data[row*src.Stride+last], dst.Stride, src.Stride, side)
		}
	}
}

func (s *assembly[T]) Scatter(dst, src []T, m CellMap, weights []T) {
	n, length := len(m.places), CellLength[T]()
	s.scatter(first(dst, m.cells*length), first(src, n*length), &m.places[0], n, &weights[0], len(weights)-1)
}

func (s *assembly[T]) Gather(dst, src []T, m CellMap, weights []T) {
	n, length := len(m.places), CellLength[T]()
	s.gather(first(dst, n*length), first(src, m.cells*length), &m.places[0], n, &weights[0], len(weights)-1)
}

func (s *assembly[T]) MultiplyCells(dst, x, y, cell []T) {
	n := wholeCells[T](len(dst))
	s.multiplyCells(first(dst, n), first(x, n), first(y, n), first(cell, CellLength[T]()), n)
}

func (s *assembly[T]) Mix(x, matrix []T, stack Stack) {
	if stack.Rows-2 >= len(s.mix) {
		s.Portable.Mix(x, matrix, stack)
		return
	}
	s.mix[stack.Rows-2](first(x, stack.extent()), first(matrix, stack.Rows*stack.Rows), wholeCells[T](stack.Len), stack.Stride, stack.Repeat)
}

func wholeCells[T Float](n int) int {
	if n <= 0 || n%CellLength[T]() != 0 {
		panic("kernels: a length does not fill cells")
	}
	return n
}

func (s *assembly[T]) Dot(x, y []T) (sum float64) {
	n := s.bulk(len(x))
	if n > 0 {
		sum = s.dot(&x[0], first(y, n), n)
	}
	if n < len(x) {
		sum += s.Portable.Dot(x[n:], y[n:])
	}
	return sum
}

func (s *assembly[T]) Accumulate(sum []float64, x []T, c float64) {
	n := s.bulk(len(x))
	if n > 0 {
		s.accumulate(first(sum, n), &x[0], n, c)
	}
	s.Portable.Accumulate(sum[n:], x[n:], c)
}

func (s *assembly[T]) Prefetch(x []T) {
	if n := s.bulk(len(x)); n > 0 {
		s.prefetch(&x[0], n)
	}
}
