package eigen

import "math"

// visit hands the vectors to do piece by piece, for work that Vectors has no operation for. Then
// it stores the piece of dst, which is nil or the first of them.
func (it *Iteration) visit(dst Vector, do func(offset int64, pieces [][]float64), vectors ...Vector) {
	const room = 1 << 17 // entries of all pieces together
	m, pieces, pieceLength := it.Space, make([][]float64, len(vectors)), min(int64(room/max(2, len(vectors))), it.Length)
	if need := int(pieceLength) * len(vectors); len(it.pieces) < need {
		it.pieces = make([]float64, need)
	}
	for offset := int64(0); offset < it.Length; offset += pieceLength {
		for i, x := range vectors {
			pieces[i] = it.pieces[int64(i)*pieceLength:][:min(pieceLength, it.Length-offset)]
			m.Read(x, offset, pieces[i])
		}
		if do(offset, pieces); dst != nil {
			m.Write(dst, offset, pieces[0])
		}
	}
}

// mapEntries replaces each entry of x.
func (it *Iteration) mapEntries(x Vector, f func(index int64, entry float64) float64) {
	it.visit(x, func(offset int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			pieces[0][i] = f(offset+int64(i), entry)
		}
	}, x)
}

func (it *Iteration) fill(x Vector, value float64) {
	it.mapEntries(x, func(int64, float64) float64 { return value })
}

// normalize scales x to norm 1.
func (it *Iteration) normalize(x Vector) { it.Space.Scale(x, 1/it.norm(x)) }

// deflate takes orthonormal vectors out of x, and returns the norm of what is left.
func (it *Iteration) deflate(x Vector, known ...Vector) float64 {
	for {
		sum, removed := Sum{{Scale: 1, Vector: x}}, 0.0
		for i, other := range known {
			sum[i+1] = Term{Scale: -it.Space.Dot(other, x), Vector: other}
			removed = math.Hypot(removed, sum[i+1].Scale)
		}
		// The rounding of a removal that took most of x is a large part of the rest.
		if left := math.Sqrt(it.Space.Combine(x, sum)); !(removed > 100*left) || left == 0 {
			return left
		}
	}
}
