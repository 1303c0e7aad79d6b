package plane

import "iter"

// faceTable has a number for the four labels around a face: those of the earlier row and then of the later, left first.
type faceTable struct {
	values  []float64
	strides [4]int
}

func newFaceTable(labels int) faceTable {
	return faceTable{make([]float64, labels*labels*labels*labels), [4]int{labels * labels * labels, labels * labels, labels, 1}}
}

func (t faceTable) at(a, b, c, d int) float64 {
	return t.values[a*t.strides[0]+b*t.strides[1]+c*t.strides[2]+d*t.strides[3]]
}

// all has the place of each value, with its labels. The table must not have been turned.
func (t faceTable) all() iter.Seq2[int, [4]int] {
	return func(yield func(int, [4]int) bool) {
		labels := t.strides[2]
		for i := range t.values {
			if !yield(i, [4]int{i / t.strides[0], i / t.strides[1] % labels, i / labels % labels, i % labels}) {
				return
			}
		}
	}
}

// turned is the table as seen with rows that run in a direction to one side, and follow one another to another.
func (t faceTable) turned(rows direction, along, across side) faceTable {
	seen := t
	for corner := range seen.strides {
		var at [2]int
		at[rows], at[rows.other()] = corner&1^int(along.opposite()), corner>>1^int(across.opposite())
		seen.strides[corner] = t.strides[at[horizontal]+2*at[vertical]]
	}
	return seen
}

// spread multiplies the transpose of left by m, and keeps apart the share of each label that the product sums over.
// A share is empty if the label has no states, or the list leaves it out.
func (c *arithmetic) spread(left, m matrix, inner blocks, only choice) []matrix {
	shares, products := make([]matrix, len(inner)), make([]product, 0, len(inner))
	for a, block := range inner {
		if block.size() > 0 && only.allows(0, a) {
			shares[a] = newMatrix(left.Cols, m.Cols)
			products = append(products, product{dst: shares[a], a: left.rows(block), b: m.rows(block), transposed: true})
		}
	}
	c.multiply(products...)
	return shares
}

// mix sums the shares, with a weight for each of their blocks.
func mix(shares []matrix, rows, columns blocks, weight func(share, row, column int) float64) matrix {
	sum := newMatrix(rows.total(), columns.total())
	for a, these := range rows {
		for b, those := range columns {
			block := sum.part(these, those)
			for i, share := range shares {
				if factor := weight(i, a, b); factor != 0 && !share.empty() {
					block.add(factor, share.part(these, those))
				}
			}
		}
	}
	return sum
}

// gather sets dst to the sum of the shares times right, and so completes a face between what spread began and right.
// The weight takes the labels of the share and of its columns, and then those of the rows and columns of dst.
func (c *arithmetic) gather(dst matrix, shares []matrix, right matrix, inner, rows, columns blocks, weight func(share, inner, row, column int) float64) {
	c.each(len(columns), dst.Rows*dst.Cols*right.Rows, func(column int) {
		if block := columns[column]; block.size() > 0 {
			sum := mix(shares, rows, inner, func(share, row, b int) float64 { return weight(share, b, row, column) })
			c.alone(product{dst: dst.columns(block), a: sum, b: right.columns(block)})
		}
	})
}

// quadrant is a corner with one more face and the two edges that lead to it, for any label of the new site.
type quadrant struct {
	// shares are by the label of the old corner.
	shares        []matrix
	rows, columns blocks
	faces         faceTable
}

// quadrant enlarges a corner. Its rows and columns are those of the two half lines, each with one more site.
func (c *arithmetic) quadrant(e *environment, d direction, own, other side, p int) quadrant {
	across := d.other()
	first, second := e.moved(p, across, own.sign()), e.moved(p, d, other.sign())
	far := e.moved(first, d, other.sign())
	half := c.timesCorners(e, d, own, other, far, e.edgeFrom(across, other, far, own.opposite()))
	shares := c.spread(e.edgeFrom(d, own, far, other.opposite()), half, e.statesOf(d, own, far), nil)
	return quadrant{shares, e.statesOf(d, own, first), e.statesOf(across, other, second), e.faces.turned(d, other, own)}
}

func (q quadrant) of(label int) matrix {
	return mix(q.shares, q.rows, q.columns, func(far, row, column int) float64 { return q.faces.at(label, column, row, far) })
}

// timesCorners multiplies each block of rows of m by the corner of its label.
func (c *arithmetic) timesCorners(e *environment, d direction, own, other side, p int, m matrix) matrix {
	rows, products := e.statesOf(d, own, p), make([]product, 0, e.labels)
	dst := newMatrix(rows.total(), m.Cols)
	for a, block := range e.statesOf(d.other(), other, p) {
		products = append(products, product{dst: dst.rows(rows[a]), a: e.corners[e.quadrantAt(d, own, other, p)][a], b: m.rows(block), transposed: d == vertical})
	}
	c.multiply(products...)
	return dst
}

// layFace sets dst to the edge of src on one side of a bond, with one more face between it and that bond.
// The two bases take the half lines at its ends, each with one more site, to their new states.
func (c *arithmetic) layFace(dst, src *environment, d direction, own side, p int, first, second matrix) {
	from := src.moved(p, d.other(), own.sign())
	c.gather(dst.edge(d, own, p), c.spread(first, src.edge(d, own, from), src.statesOf(d, own, from), nil), second,
		src.statesOf(d, own, src.next(from, d)), dst.statesOf(d, own, p), dst.statesOf(d, own, dst.next(p, d)), src.faces.turned(d, ahead, own.opposite()).at)
}
