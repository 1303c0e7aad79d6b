package kernels

// MaxCascadeBits is the most sites that [Set.Cascade] takes.
const MaxCascadeBits = 3

// Cascade is a Grid whose sites are mixed from the lowest up, each by weights that depend on the results below it.
// At site k, the two rows a and b that differ only there become a + w[r]·b, where r is the lowest k+1 bits of the
// row that is written. The weights of site k+1 follow those of site k.
//
// So many Runs of Len numbers follow one another in a row, and each has weights of its own. The rows that are
// written start DstStride numbers apart.
type Cascade struct {
	Grid
	Runs, DstStride int
}

// Weights is how many one run has.
func (c Cascade) Weights() int { return 2<<c.Bits - 2 }

func (c Cascade) extent(stride int) int { return (c.Repeat<<c.Bits-1)*stride + c.Runs*c.Len }

// Cascade implements Set.
func (Portable[T]) Cascade(dst, src, weights []T, c Cascade, _ Ahead[T]) {
	for run := range c.Runs {
		w := weights[run*c.Weights():]
		for block := range c.Repeat {
			y, x := dst[block*c.DstStride<<c.Bits+run*c.Len:], src[block*c.Stride<<c.Bits+run*c.Len:]
			switch c.Bits {
			case 1:
				cascadeTwoRows(y, x, (*[2]T)(w), c.Len, c.DstStride, c.Stride)
			case 2:
				cascadeFourRows(y, x, (*[6]T)(w), c.Len, c.DstStride, c.Stride)
			default:
				cascadeEightRows(y, x, (*[14]T)(w), c.Len, c.DstStride, c.Stride)
			}
		}
	}
}

func fork[T Float](a, b, down, up T) (T, T) { return a + down*b, a + up*b }

func cascadeTwoRows[T Float](y, x []T, w *[2]T, n, dstStride, stride int) {
	x0, x1, y0, y1 := x[:n], x[stride:][:n], y[:n], y[dstStride:][:n]
	for j := range x0 {
		y0[j], y1[j] = fork(x0[j], x1[j], w[0], w[1])
	}
}

func cascadeFourRows[T Float](y, x []T, w *[6]T, n, dstStride, stride int) {
	x0, x1, x2, x3 := x[:n], x[stride:][:n], x[2*stride:][:n], x[3*stride:][:n]
	y0, y1, y2, y3 := y[:n], y[dstStride:][:n], y[2*dstStride:][:n], y[3*dstStride:][:n]
	for j := range x0 {
		a, b := fork(x0[j], x1[j], w[0], w[1])
		c, d := fork(x2[j], x3[j], w[0], w[1])
		y0[j], y2[j] = fork(a, c, w[2], w[4])
		y1[j], y3[j] = fork(b, d, w[3], w[5])
	}
}

func cascadeEightRows[T Float](y, x []T, w *[14]T, n, dstStride, stride int) {
	x0, x1, x2, x3 := x[:n], x[stride:][:n], x[2*stride:][:n], x[3*stride:][:n]
	x4, x5, x6, x7 := x[4*stride:][:n], x[5*stride:][:n], x[6*stride:][:n], x[7*stride:][:n]
	y0, y1, y2, y3 := y[:n], y[dstStride:][:n], y[2*dstStride:][:n], y[3*dstStride:][:n]
	y4, y5, y6, y7 := y[4*dstStride:][:n], y[5*dstStride:][:n], y[6*dstStride:][:n], y[7*dstStride:][:n]
	for j := range x0 {
		a, b := fork(x0[j], x1[j], w[0], w[1])
		c, d := fork(x2[j], x3[j], w[0], w[1])
		a, c = fork(a, c, w[2], w[4])
		b, d = fork(b, d, w[3], w[5])
		p, q := fork(x4[j], x5[j], w[0], w[1])
		r, s := fork(x6[j], x7[j], w[0], w[1])
		p, r = fork(p, r, w[2], w[4])
		q, s = fork(q, s, w[3], w[5])
		y0[j], y4[j] = fork(a, p, w[6], w[10])
		y1[j], y5[j] = fork(b, q, w[7], w[11])
		y2[j], y6[j] = fork(c, r, w[8], w[12])
		y3[j], y7[j] = fork(d, s, w[9], w[13])
	}
}
