package kernels

import (
	"math"
	"slices"
)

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

// Sparse is a matrix of few entries, in the form that the kernels read. Its rows come in bundles that
// read the same rows of a tile, so that each is loaded once for all of them.
type Sparse[T Float] struct {
	bundle  int // rows in each
	rows    []sparseRow
	sources []int32 // at least one for each bundle
	weights []T     // by source, and then by row of its bundle
	inputs  int     // rows of a tile that it reads
}

// sparseRow has the sources from the end of the bundle before up to its own.
type sparseRow struct{ target, end uint32 }

const maxBundle = 5

// NewSparse is the matrix that sets each row to the sum of its terms. A row without any is 0 times row 0.
func NewSparse[T Float](rows [][]Term) *Sparse[T] {
	// Rows that share their first term are worked out together, while their inputs are in the cache.
	rows, order, total := slices.Clone(rows), make([]uint64, len(rows)), 0
	for target := range rows {
		if len(rows[target]) == 0 {
			rows[target] = []Term{{}}
		}
		order[target], total = uint64(rows[target][0].Row)<<32|uint64(target), total+len(rows[target])
	}
	slices.Sort(order)
	terms := func(i int) []Term { return rows[uint32(order[i])] }
	bundles := func(size int) bool {
		for i := range order {
			if !slices.EqualFunc(terms(i), terms(i-i%size), func(a, b Term) bool { return a.Row == b.Row }) {
				return false
			}
		}
		return len(order)%size == 0
	}
	m := &Sparse[T]{bundle: maxBundle, rows: make([]sparseRow, len(rows)), weights: make([]T, 0, total)}
	for m.bundle > 1 && !bundles(m.bundle) {
		m.bundle--
	}
	m.sources = make([]int32, 0, total/m.bundle)
	for first := 0; first < len(rows); first += m.bundle {
		for k, term := range terms(first) {
			if term.Row < 0 || term.Row >= math.MaxInt32 {
				panic("kernels: a term's row is out of range")
			}
			m.sources, m.inputs = append(m.sources, int32(term.Row)), max(m.inputs, term.Row+1)
			for i := range m.bundle {
				m.weights, m.rows[first+i] = append(m.weights, T(terms(first + i)[k].Weight)), sparseRow{uint32(order[first+i]), uint32(len(m.sources))}
			}
		}
	}
	return m
}

// MultiplySparse implements Set.
func (Portable[T]) MultiplySparse(dst, src Tile[T], m *Sparse[T], columns int, _ Ahead[T]) {
	start, member := 0, 0
	for _, row := range m.rows {
		sum, sources, weights := dst.Data[int(row.target)*dst.Stride:][:columns], m.sources[start:row.end], m.weights[start*m.bundle+member:]
		if member++; member == m.bundle {
			start, member = int(row.end), 0
		}
		j := 0
		for ; j+8 <= columns; j += 8 {
			var a, b, c, d, e, f, g, h T
			for k, source := range sources {
				w, at := weights[k*m.bundle], int(source)*src.Stride+j
				x := src.Data[at : at+8 : at+8]
				a, b, c, d, e, f, g, h = a+w*x[0], b+w*x[1], c+w*x[2], d+w*x[3], e+w*x[4], f+w*x[5], g+w*x[6], h+w*x[7]
			}
			y := sum[j : j+8 : j+8]
			y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = a, b, c, d, e, f, g, h
		}
		for ; j < columns; j++ {
			sum[j] = 0
			for k, source := range sources {
				sum[j] += weights[k*m.bundle] * src.Data[int(source)*src.Stride+j]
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
