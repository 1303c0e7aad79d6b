package kernels

// Portable is the Set in plain Go.
type Portable[T Float] struct{}

// Shape implements Set. Eight numbers and their coefficients just fill the registers of amd64.
func (Portable[T]) Shape() Shape { return Shape{Lanes: 1, HeadBits: 3, MaxRowBits: 3} }

// PackHead implements Set.
func (p Portable[T]) PackHead(dst []T, sites []SiteMatrix) []T { return p.PackRows(dst, sites) }

// PackRows implements Set.
func (Portable[T]) PackRows(dst []T, sites []SiteMatrix) []T {
	for _, mix := range sites {
		dst = append(dst, T(mix.ToDown), T(mix.ToUp))
	}
	return dst
}

func butterfly[T Float](down, up, toDown, toUp T) (T, T) { return down + toDown*up, up + toUp*down }

// Head implements Set.
func (Portable[T]) Head(dst, src, sites []T, weights HeadWeights[T], _ Ahead[T]) {
	k := (*[6]T)(sites)
	for chunk, factor := range weights.Factors {
		x, y := (*[8]T)(src[chunk*8:]), (*[8]T)(dst[chunk*8:])
		w, f := (*[8]T)(weights.Table[chunk&1*8:]), factor*weights.Scale
		a, b := butterfly(x[0]*w[0]*f, x[1]*w[1]*f, k[0], k[1])
		c, d := butterfly(x[2]*w[2]*f, x[3]*w[3]*f, k[0], k[1])
		a, c = butterfly(a, c, k[2], k[3])
		b, d = butterfly(b, d, k[2], k[3])
		p, q := butterfly(x[4]*w[4]*f, x[5]*w[5]*f, k[0], k[1])
		r, s := butterfly(x[6]*w[6]*f, x[7]*w[7]*f, k[0], k[1])
		p, r = butterfly(p, r, k[2], k[3])
		q, s = butterfly(q, s, k[2], k[3])
		y[0], y[4] = butterfly(a, p, k[4], k[5])
		y[1], y[5] = butterfly(b, q, k[4], k[5])
		y[2], y[6] = butterfly(c, r, k[4], k[5])
		y[3], y[7] = butterfly(d, s, k[4], k[5])
	}
}

// Rows implements Set. It takes any number of sites, three at a time.
func (p Portable[T]) Rows(x, sites []T, grid Grid, ahead Ahead[T]) {
	block := grid.Stride << grid.Bits
	for start := 0; start < grid.Repeat*block; start += block {
		switch grid.Bits {
		case 1:
			mixTwoRows(x[start:], (*[2]T)(sites), grid.Len, grid.Stride)
		case 2:
			mixFourRows(x[start:], (*[4]T)(sites), grid.Len, grid.Stride)
		case 3:
			mixEightRows(x[start:], (*[6]T)(sites), grid.Len, grid.Stride)
		default:
			high := grid.Bits - 3
			p.Rows(x[start:], sites, Grid{3, grid.Len, grid.Stride, 1 << high}, ahead)
			for row := range 8 {
				p.Rows(x[start+row*grid.Stride:], sites[6:], Grid{high, grid.Len, 8 * grid.Stride, 1}, ahead)
			}
		}
	}
}

func mixTwoRows[T Float](x []T, k *[2]T, n, stride int) {
	x0, x1 := x[:n], x[stride:][:n]
	for j := range x0 {
		x0[j], x1[j] = butterfly(x0[j], x1[j], k[0], k[1])
	}
}

func mixFourRows[T Float](x []T, k *[4]T, n, stride int) {
	x0, x1, x2, x3 := x[:n], x[stride:][:n], x[2*stride:][:n], x[3*stride:][:n]
	k0, k1, k2, k3 := k[0], k[1], k[2], k[3]
	for j := range x0 {
		a, b := butterfly(x0[j], x1[j], k0, k1)
		c, d := butterfly(x2[j], x3[j], k0, k1)
		x0[j], x2[j] = butterfly(a, c, k2, k3)
		x1[j], x3[j] = butterfly(b, d, k2, k3)
	}
}

func mixEightRows[T Float](x []T, k *[6]T, n, stride int) {
	x0, x1, x2, x3 := x[:n], x[stride:][:n], x[2*stride:][:n], x[3*stride:][:n]
	x4, x5, x6, x7 := x[4*stride:][:n], x[5*stride:][:n], x[6*stride:][:n], x[7*stride:][:n]
	for j := range x0 {
		a, b := butterfly(x0[j], x1[j], k[0], k[1])
		c, d := butterfly(x2[j], x3[j], k[0], k[1])
		a, c = butterfly(a, c, k[2], k[3])
		b, d = butterfly(b, d, k[2], k[3])
		p, q := butterfly(x4[j], x5[j], k[0], k[1])
		r, s := butterfly(x6[j], x7[j], k[0], k[1])
		p, r = butterfly(p, r, k[2], k[3])
		q, s = butterfly(q, s, k[2], k[3])
		x0[j], x4[j] = butterfly(a, p, k[4], k[5])
		x1[j], x5[j] = butterfly(b, q, k[4], k[5])
		x2[j], x6[j] = butterfly(c, r, k[4], k[5])
		x3[j], x7[j] = butterfly(d, s, k[4], k[5])
	}
}

// WeightedRows implements Set.
func (p Portable[T]) WeightedRows(x, sites []T, grid Grid, weights RowWeights[T], ahead Ahead[T]) {
	p.Rows(x, sites, grid, ahead)
	for r, factor := range weights.Factors[:1<<grid.Bits] {
		row, table := x[r*grid.Stride:][:grid.Len], weights.Row(r, grid)
		for j := range row {
			row[j] *= table[j] * factor
		}
	}
}

// Row is the table, Lower or Upper, that weighs row r of the grid.
func (w RowWeights[T]) Row(r int, grid Grid) []T {
	if r>>(grid.Bits-1) == 0 {
		return w.Lower[:grid.Len]
	}
	return w.Upper[:grid.Len]
}

// Mirror implements Set.
func (Portable[T]) Mirror(a, b []T, keep, cross T) {
	for i, j := 0, len(a)-1; j >= 0; i, j = i+1, j-1 {
		a[i], b[j] = keep*a[i]+cross*b[j], keep*b[j]+cross*a[i]
	}
}

// Scale implements Set.
func (Portable[T]) Scale(x []T, c T) {
	for ; len(x) >= 4; x = x[4:] {
		x[0], x[1], x[2], x[3] = x[0]*c, x[1]*c, x[2]*c, x[3]*c
	}
	for i := range x {
		x[i] *= c
	}
}

// Combine implements Set.
func (p Portable[T]) Combine(dst, x, y, z []T, a, b, c T) float64 {
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
	}
	return p.Dot(dst, dst)
}

// Multiply implements Set.
func (Portable[T]) Multiply(dst, x, y []T, c T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = c * y[i] * x[i]
	}
}

// Dot implements Set. Four partial sums hide the latency of the additions.
func (Portable[T]) Dot(x, y []T) float64 {
	var s0, s1, s2, s3 float64
	for y = y[:len(x)]; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += float64(x[0]) * float64(y[0])
		s1 += float64(x[1]) * float64(y[1])
		s2 += float64(x[2]) * float64(y[2])
		s3 += float64(x[3]) * float64(y[3])
	}
	for i := range x {
		s0 += float64(x[i]) * float64(y[i])
	}
	return (s0 + s1) + (s2 + s3)
}

// Accumulate implements Set.
func (Portable[T]) Accumulate(sum []float64, x []T, c float64) {
	sum = sum[:len(x)]
	for i, value := range x {
		sum[i] += c * float64(value)
	}
}

// Prefetch implements Set. Go has no such instruction.
func (Portable[T]) Prefetch([]T) {}
