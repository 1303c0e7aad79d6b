package kernels

// Dense is a matrix whose rows start Stride numbers apart.
type Dense struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// DenseProduct sets dst to a times b, or to the transpose of a times b. No matrix is empty, and dst
// overlaps neither. Several goroutines may call it at once.
type DenseProduct func(dst, a, b Dense, transposeA bool)

// MultiplyDense is the DenseProduct in plain loops, and the specification of the others.
func MultiplyDense(dst, a, b Dense, transposeA bool) {
	rowStep, depthStep := a.steps(transposeA)
	for i := range dst.Rows {
		row := dst.Data[i*dst.Stride:][:dst.Cols]
		clear(row)
		for k := range b.Rows {
			factor := a.Data[i*rowStep+k*depthStep]
			for j, value := range b.Data[k*b.Stride:][:len(row)] {
				row[j] += factor * value
			}
		}
	}
}

// steps is how far apart the rows and the columns of the matrix lie, or those of its transpose.
func (m Dense) steps(transposed bool) (row, column int) {
	if transposed {
		return 1, m.Stride
	}
	return m.Stride, 1
}

const (
	blockRows = 6
	// panelDepth keeps a panel of b in L1 while the rows of a pass by.
	panelDepth = 192
)

// blockProducts are generated routines. Number i sums a block of i+1 rows in registers, and adds what
// dst held unless add is 0.
type blockProducts struct {
	columns  int
	routines []func(dst, a, b *float64, depth, dstStride, rowStep, depthStep, bStride, add int)
}

// multiply is a DenseProduct.
func (p *blockProducts) multiply(dst, a, b Dense, transposeA bool) {
	rowStep, depthStep := a.steps(transposeA)
	_, _ = dst.Data[(dst.Rows-1)*dst.Stride+dst.Cols-1], b.Data[(b.Rows-1)*b.Stride+dst.Cols-1]
	_ = a.Data[(dst.Rows-1)*rowStep+(b.Rows-1)*depthStep]
	if min(dst.Stride, a.Stride, b.Stride, dst.Rows, dst.Cols, b.Rows) < 1 {
		panic("kernels: a dense matrix is empty")
	}
	if dst.Cols < p.columns {
		MultiplyDense(dst, a, b, transposeA)
		return
	}
	// A last block that is not full overlaps the one before. It takes all the depth at once, and so adds nothing.
	pass := func(column, from, to int) {
		for row := 0; row < dst.Rows; row += blockRows {
			p.routines[min(blockRows, dst.Rows-row)-1](&dst.Data[row*dst.Stride+column], &a.Data[row*rowStep+from*depthStep],
				&b.Data[from*b.Stride+column], to-from, dst.Stride, rowStep, depthStep, b.Stride, from)
		}
	}
	panels := (b.Rows + panelDepth - 1) / panelDepth
	for panel := range panels {
		for column := 0; column+p.columns <= dst.Cols; column += p.columns {
			pass(column, b.Rows*panel/panels, b.Rows*(panel+1)/panels)
		}
	}
	if dst.Cols%p.columns != 0 {
		pass(dst.Cols-p.columns, 0, b.Rows)
	}
}
