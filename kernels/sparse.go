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
	for first, start := 0, 0; first < len(m.rows); first += m.bundle {
		rows := m.rows[first:][:m.bundle]
		sources, weights := m.sources[start:rows[0].end], m.weights[start*m.bundle:]
		start += len(sources)
		input := func(k int) []T { return src.Data[int(sources[k])*src.Stride:][:columns] }
		output := func(i int) []T { return dst.Data[int(rows[i].target)*dst.Stride:][:columns] }
		if len(rows) == 3 && len(sources) == 3 {
			mixThree(output(0), output(1), output(2), input(0), input(1), input(2), (*[9]T)(weights))
			continue
		}
		for i := range rows {
			// Terms go three at a time. After the first three, one of them is the sum so far.
			for k, sum := 0, output(i); k < len(sources); {
				x, w, used := [3][]T{sum, sum, sum}, [3]T{1}, min(k, 1)
				for ; used < 3 && k < len(sources); used, k = used+1, k+1 {
					x[used], w[used] = input(k), weights[k*m.bundle+i]
				}
				sumThree(sum, x[0], x[min(1, used-1)], x[used-1], w[0], w[1], w[2])
			}
		}
	}
}

// mixThree is a site of three symbols, whose weights just fit the registers of amd64.
func mixThree[T Float](u, v, w, x, y, z []T, k *[9]T) {
	v, w, x, y, z = v[:len(u)], w[:len(u)], x[:len(u)], y[:len(u)], z[:len(u)]
	k0, k1, k2, k3, k4, k5, k6, k7, k8 := k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7], k[8]
	for j := range u {
		a, b, c := x[j], y[j], z[j]
		u[j] = k0*a + k3*b + k6*c
		v[j] = k1*a + k4*b + k7*c
		w[j] = k2*a + k5*b + k8*c
	}
}

func sumThree[T Float](dst, x, y, z []T, a, b, c T) {
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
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
