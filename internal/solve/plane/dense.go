package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// matrix may be empty, since a phase may lack a label.
type matrix kernels.Dense

// strideFor is an odd number of cache lines, so that a column does not fall into a few sets of the cache.
func strideFor(columns int) int {
	if columns < 32 {
		return columns
	}
	return (columns+7)&^7 | 8
}

func newMatrix(rows, columns int) matrix {
	return matrix{Rows: rows, Cols: columns, Stride: strideFor(columns), Data: make([]float64, rows*strideFor(columns))}
}

func (m matrix) row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

func (m matrix) empty() bool { return m.Rows == 0 || m.Cols == 0 }

// span is the indices from one up to another.
type span struct{ from, to int }

func (s span) size() int { return s.to - s.from }

// part shares the numbers of m.
func (m matrix) part(rows, columns span) matrix {
	if rows.size() == 0 || columns.size() == 0 {
		return matrix{Rows: rows.size(), Cols: columns.size()}
	}
	return matrix{Rows: rows.size(), Cols: columns.size(), Stride: m.Stride, Data: m.Data[rows.from*m.Stride+columns.from:]}
}

func (m matrix) rows(s span) matrix    { return m.part(s, span{0, m.Cols}) }
func (m matrix) columns(s span) matrix { return m.part(span{0, m.Rows}, s) }

// set makes m a multiple of src, which may be m.
func (m matrix) set(factor float64, src matrix) {
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		floats.ScaleTo(m.row(i), factor, src.row(i))
	}
}

// add adds a multiple of src to m.
func (m matrix) add(factor float64, src matrix) {
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		floats.AddScaled(m.row(i), factor, src.row(i))
	}
}

func (m matrix) setTransposed(src matrix) {
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		row := m.row(i)
		for k := range row {
			row[k] = src.Data[k*src.Stride+i]
		}
	}
}

func (m matrix) clone() matrix {
	other := newMatrix(m.Rows, m.Cols)
	other.set(1, m)
	return other
}

func (m matrix) transposed() matrix {
	t := newMatrix(m.Cols, m.Rows)
	t.setTransposed(m)
	return t
}

// dot sums the products of equal places.
func (m matrix) dot(other matrix) (sum float64) {
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		sum += floats.Dot(m.row(i), other.row(i))
	}
	return sum
}

// largest is the greatest size of an entry.
func (m matrix) largest() (size float64) {
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		for _, entry := range m.row(i) {
			if entry = math.Abs(entry); entry > size {
				size = entry
			}
		}
	}
	return size
}

// norm is the root of the sum of all squares, which may themselves be out of range.
func norm(parts ...matrix) (size float64) {
	for _, m := range parts {
		for i := 0; i < m.Rows && m.Cols > 0; i++ {
			size = math.Hypot(size, floats.Norm(m.row(i), 2))
		}
	}
	return size
}

// scaled is m with a factor for each row and each column.
func (m matrix) scaled(rows, columns []float64) matrix {
	other := newMatrix(m.Rows, m.Cols)
	for i, factor := range rows {
		floats.Mul(floats.ScaleTo(other.row(i), factor, m.row(i)), columns)
	}
	return other
}

// sortedByColumns has the columns of m, the largest first.
func (m matrix) sortedByColumns() matrix {
	sizes, order, sorted := make([]float64, m.Cols), make([]int, m.Cols), newMatrix(m.Rows, m.Cols)
	for k := range sizes {
		sizes[k] = -m.columns(span{k, k + 1}).largest()
	}
	floats.ArgsortStable(sizes, order)
	for i := range m.Rows {
		for k, from := range order {
			sorted.row(i)[k] = m.row(i)[from]
		}
	}
	return sorted
}

func (m matrix) divideColumns(divisors []float64) {
	for i := range m.Rows {
		floats.Div(m.row(i), divisors)
	}
}

// product is dst = a·b. With transposed, it takes the transpose of a. With upper, the part of dst below
// its diagonal may be left undone.
type product struct {
	dst, a, b         matrix
	transposed, upper bool
}

// arithmetic runs a backend's dense product on threads.
type arithmetic struct {
	kernel kernels.DenseProduct
	pool   *workers.Pool
	// floor is the least singular value to keep, relative to the first.
	floor  float64
	pieces []product // kept between calls of multiply
}

// each does the tasks, on all threads if their multiplications are worth that.
func (c *arithmetic) each(tasks, multiplications int, do func(task int)) {
	const worthSharing = 40_000
	if multiplications >= worthSharing && tasks > 1 {
		c.pool.Run(tasks, workers.Func(func(_, task int) { do(task) }))
		return
	}
	c.pool.Run(1, workers.Func(func(_, _ int) {
		for task := range tasks {
			do(task)
		}
	}))
}

// pieces cuts a product by the rows of its result.
func (p product) pieces(rows int, do func(product)) {
	for from := 0; from < p.dst.Rows && p.dst.Cols > 0; from += rows {
		piece, these, columns := p, span{from, min(from+rows, p.dst.Rows)}, span{0, p.dst.Cols}
		if p.upper {
			columns.from = max(0, min(from, p.dst.Cols-16)) // a narrower piece would not fill the registers
		}
		if piece.dst, piece.b = p.dst.part(these, columns), p.b.columns(columns); p.transposed {
			piece.a = p.a.columns(these)
		} else {
			piece.a = p.a.rows(these)
		}
		do(piece)
	}
}

// alone multiplies on the calling thread, as a task of each must.
func (c *arithmetic) alone(p product) {
	p.pieces(backends.MaxPieceRows, func(p product) {
		if p.b.Rows > 0 {
			c.kernel(kernels.Dense(p.dst), kernels.Dense(p.a), kernels.Dense(p.b), p.transposed)
			return
		}
		for i := range p.dst.Rows {
			clear(p.dst.row(i))
		}
	})
}

// productAlone returns a·b, or the transpose of a times b, on the calling thread.
func (c *arithmetic) productAlone(a, b matrix, transposed bool) matrix {
	rows := a.Rows
	if transposed {
		rows = a.Cols
	}
	dst := newMatrix(rows, b.Cols)
	c.alone(product{dst: dst, a: a, b: b, transposed: transposed})
	return dst
}

// multiply shares independent products among the threads. Where they are cut does not depend on the
// number of those, and so nor does the result.
func (c *arithmetic) multiply(products ...product) {
	pieces, multiplications := c.pieces[:0], 0
	for _, p := range products {
		multiplications += p.dst.Rows * p.dst.Cols * p.b.Rows
		rows := min(12*(2+p.dst.Rows/192), backends.MaxPieceRows)
		p.pieces(rows, func(piece product) { pieces = append(pieces, piece) })
	}
	c.each(len(pieces), multiplications, func(i int) { c.alone(pieces[i]) })
	clear(pieces)
	c.pieces = pieces
}

// times returns a·b.
func (c *arithmetic) times(a, b matrix) matrix {
	dst := newMatrix(a.Rows, b.Cols)
	c.multiply(product{dst: dst, a: a, b: b})
	return dst
}

// sandwich returns the transpose of left, times m, times right.
func (c *arithmetic) sandwich(left, m, right matrix) matrix {
	dst := newMatrix(left.Cols, right.Cols)
	if m.Rows <= m.Cols {
		c.multiply(product{dst: dst, a: left, b: c.times(m, right), transposed: true})
		return dst
	}
	half := newMatrix(left.Cols, m.Cols)
	c.multiply(product{dst: half, a: left, b: m, transposed: true})
	c.multiply(product{dst: dst, a: half, b: right})
	return dst
}
