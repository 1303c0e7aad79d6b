// Package kernels is the arithmetic on slices that the CPU backends are made of.
//
// A [Set] is one implementation of all kernels. [Portable] is plain Go, and the specification of the
// others. [ISAs] lists those in generated assembly, which check the bounds of their slices as Go does.
// Kernels start no threads, and leave it to their caller to cut the work into pieces that fit a cache.
//
// There are five kinds:
//   - Butterflies apply a [SiteMatrix] to each of a few sites of two symbols, in place. A site is a bit of the index.
//   - A [Cascade] is butterflies whose weights depend on the sites below, as bonds across the diagonals need.
//   - A [Sparse] matrix mixes the rows of a [Tile], and serves any alphabet.
//   - Cells hold several vectors side by side, which a [CellMap] permutes and a dense matrix mixes.
//   - The rest work entry by entry, and take their sums in float64.
//
// Apart from those, a [DenseProduct] multiplies matrices of float64.
package kernels

import "unsafe"

// Float is the number type of a vector.
type Float interface{ float32 | float64 }

// Size is the number of bytes in a T.
func Size[T Float]() int { return int(unsafe.Sizeof(T(0))) }

// Convert is copy between number types.
func Convert[To, From Float](dst []To, src []From) int {
	src = src[:min(len(dst), len(src))]
	for i, value := range src {
		dst[i] = To(value)
	}
	return len(src)
}

// SiteMatrix is the matrix [[1, ToDown], [ToUp, 1]] on one site of two states. Its zero value is the identity.
// Butterflies may be faster where every ToDown is 1.
type SiteMatrix struct {
	ToDown float64 // x[bit 0] += ToDown * x[bit 1]
	ToUp   float64 // x[bit 1] += ToUp * x[bit 0]
}

// Transposed is also the matrix with the two states of the site exchanged.
func (m SiteMatrix) Transposed() SiteMatrix { return SiteMatrix{ToDown: m.ToUp, ToUp: m.ToDown} }

// Shape tells a caller how to cut up work for a Set.
type Shape struct {
	Lanes      int // numbers in a register
	HeadBits   int // sites that Head takes; a chunk is 2^HeadBits numbers
	MaxRowBits int // most sites that Rows takes
}

// Grid is Repeat blocks, one after the other, of 2^Bits rows. A row is Len numbers, and rows start
// Stride numbers apart.
type Grid struct{ Bits, Len, Stride, Repeat int }

func (g Grid) extent() int { return (g.Repeat<<g.Bits-1)*g.Stride + g.Len }

// Ahead names memory to prefetch while a kernel works. It changes no result, and since a prefetch cannot
// fault, the addresses may lie anywhere.
//
// For every 2^bits registers that it loads, a butterfly or cascade prefetches half as many addresses, Stride numbers
// apart. For every row that it writes, a sparse matrix prefetches [TileBytes]. Both then move on by Step numbers.
type Ahead[T Float] struct {
	From         *T
	Stride, Step int
}

// HeadWeights weighs number j of chunk c by Scale·Factors[c]·Table[c%2·chunk+j]. The slices never
// change, and one Factors always comes with the same Table, so a Set may keep their product.
type HeadWeights[T Float] struct {
	Table, Factors []T
	Scale          T
}

// RowWeights weighs number j of row r by Factors[r]·Lower[j], or by Upper[j] in the upper half of
// the rows.
type RowWeights[T Float] struct{ Lower, Upper, Factors []T }

// Set is one implementation of the kernels. Slices need no alignment. Those of this package hold no state;
// another Set may serve only one goroutine. Later releases may add kernels, so embed one of this package in yours.
type Set[T Float] interface {
	// Shape is the sizes that the butterflies take.
	Shape() Shape
	// PackHead and PackRows append to dst the form of the site matrices that Head and Rows read.
	PackHead(dst []T, sites []SiteMatrix) []T
	PackRows(dst []T, sites []SiteMatrix) []T
	// Head weighs src, mixes the lowest HeadBits sites, and writes to dst, which may be src.
	// Both hold len(weights.Factors) chunks.
	Head(dst, src, sites []T, weights HeadWeights[T], ahead Ahead[T])
	// Rows mixes, in place, the sites that number the rows of the grid.
	Rows(x, sites []T, grid Grid, ahead Ahead[T])
	// WeightedRows is Rows on a single block, followed by the weights.
	WeightedRows(x, sites []T, grid Grid, weights RowWeights[T], ahead Ahead[T])
	// Cascade mixes the sites that number the rows of src, and writes to dst. That is src, or does not overlap it.
	Cascade(dst, src, weights []T, c Cascade, ahead Ahead[T])
	// Mirror sets a to keep·a + cross·reverse(b) and b to keep·b + cross·reverse(a), at once.
	// They have the same length and do not overlap.
	Mirror(a, b []T, keep, cross T)
	// Scale multiplies x by c.
	Scale(x []T, c T)
	// Combine sets dst, which may be x, y or z, to a·x + b·y + c·z and returns dst·dst.
	Combine(dst, x, y, z []T, a, b, c T) float64
	// Multiply sets dst, which may be x, to c·y·x, entry by entry.
	Multiply(dst, x, y []T, c T)
	// MultiplySparse sets dst to m times src, on the first so many columns. They do not overlap.
	MultiplySparse(dst, src Tile[T], m *Sparse[T], columns int, ahead Ahead[T])
	// Transpose copies the rows of src into the columns of dst. They do not overlap.
	Transpose(dst, src Tile[T], rows, columns int)
	// Scatter stores weights[i%len(weights)] times cell i of src at its place in dst, or adds it there.
	// Gather sets cell i of dst to that weight times the cell at its place in src. The number of weights
	// is a power of two, and dst and src do not overlap.
	Scatter(dst, src []T, m CellMap, weights []T)
	Gather(dst, src []T, m CellMap, weights []T)
	// MultiplyCells sets each cell of dst, which may be x, to cell·y·x, entry by entry.
	MultiplyCells(dst, x, y, cell []T)
	// Mix multiplies each block of the stack by a square matrix, in place. That is by the row read, and
	// then the row written.
	Mix(x, matrix []T, stack Stack)
	// Dot returns x·y.
	Dot(x, y []T) float64
	// Prefetch may start to load x into the cache.
	Prefetch(x []T)
	// Accumulate adds c·x to sum.
	Accumulate(sum []float64, x []T, c float64)
}
