package kernels

import "slices"

// TileBytes is the length of the rows that [Set.MultiplySparse] is fast on.
const TileBytes = 256

// Tile is rows of numbers that start Stride numbers apart.
type Tile[T Float] struct {
	Data   []T
	Stride int
}

// Term is Weight times one row of a tile.
type Term struct {
	Row    int
	Weight float64
}

// Sparse is a matrix of few entries, in the form that the kernels read.
type Sparse[T Float] struct {
	rows    []sparseRow
	sources []int32
	weights []T
	inputs  int // rows of a tile that it reads
}

// sparseRow has the sources and weights from the end of the row before it up to its own.
type sparseRow struct{ target, end uint32 }

// NewSparse is the matrix that sets each row to the sum of its terms. Rows that share their first
// term are worked out together, while their inputs are in the cache.
func NewSparse[T Float](rows [][]Term) *Sparse[T] {
	order, terms := make([]uint64, len(rows)), 0
	for target, row := range rows {
		if order[target], terms = uint64(target), terms+len(row); len(row) > 0 {
			order[target] |= uint64(row[0].Row) << 32
		}
	}
	slices.Sort(order)
	m := &Sparse[T]{rows: make([]sparseRow, 0, len(rows)), sources: make([]int32, 0, terms), weights: make([]T, 0, terms)}
	for _, key := range order {
		for _, term := range rows[uint32(key)] {
			if term.Row < 0 || term.Row != int(int32(term.Row)) {
				panic("kernels: a term's row is out of range")
			}
			m.sources, m.weights = append(m.sources, int32(term.Row)), append(m.weights, T(term.Weight))
			m.inputs = max(m.inputs, term.Row+1)
		}
		m.rows = append(m.rows, sparseRow{uint32(key), uint32(len(m.sources))})
	}
	return m
}

// MultiplySparse implements Set.
func (Portable[T]) MultiplySparse(dst, src Tile[T], m *Sparse[T], columns int, _ Ahead[T]) {
	start := uint32(0)
	for _, row := range m.rows {
		sum, sources, weights := dst.Data[int(row.target)*dst.Stride:][:columns], m.sources[start:row.end], m.weights[start:row.end]
		start = row.end
		j := 0
		for ; j+8 <= columns; j += 8 {
			var a, b, c, d, e, f, g, h T
			for k, w := range weights {
				at := int(sources[k])*src.Stride + j
				x := src.Data[at : at+8 : at+8]
				a, b, c, d, e, f, g, h = a+w*x[0], b+w*x[1], c+w*x[2], d+w*x[3], e+w*x[4], f+w*x[5], g+w*x[6], h+w*x[7]
			}
			y := sum[j : j+8 : j+8]
			y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = a, b, c, d, e, f, g, h
		}
		for ; j < columns; j++ {
			sum[j] = 0
			for k, w := range weights {
				sum[j] += w * src.Data[int(sources[k])*src.Stride+j]
			}
		}
	}
}

// Transpose implements Set.
func (Portable[T]) Transpose(dst, src Tile[T], rows, columns int) {
	row := 0
	for ; row+4 <= rows; row += 4 {
		x := src.Data[row*src.Stride:]
		a, b, c, d := x[:columns], x[src.Stride:][:columns], x[2*src.Stride:][:columns], x[3*src.Stride:][:columns]
		for j := range a {
			y := (*[4]T)(dst.Data[j*dst.Stride+row:])
			y[0], y[1], y[2], y[3] = a[j], b[j], c[j], d[j]
		}
	}
	for ; row < rows; row++ {
		for j, value := range src.Data[row*src.Stride:][:columns] {
			dst.Data[j*dst.Stride+row] = value
		}
	}
}
