package plane

import (
	"math"
	"slices"
)

// blocks gives each label a run of indices: its states of a half line that begins with that label.
type blocks []span

func newBlocks(sizes []int) (b blocks) {
	next := 0
	for _, size := range sizes {
		b, next = append(b, span{next, next + size}), next+size
	}
	return b
}

func (b blocks) total() int { return b[len(b)-1].to }

// weigh sets dst, which may be src, to src with each block times its weight.
func weigh(dst, src matrix, rows, columns blocks, weight func(a, b int) float64) {
	for a, these := range rows {
		for b, those := range columns {
			dst.part(these, those).set(weight(a, b), src.part(these, those))
		}
	}
}

func byTable(table [][]float64) func(a, b int) float64 {
	return func(a, b int) float64 { return table[a][b] }
}

// environment is the plane around a site, in Baxter's form. Half lines run from the site along the axes,
// and of all their configurations only a few combinations are kept: the states.
//
//	│ edge[horizontal] │
//	│   a half column  │    corner
//	a──────────────────b────────────
//	                   │ edge[vertical]: a half row
//	                   c────────────
//
// On a mirrored lattice the other quadrants are the same, and all is by sublattice, and then by label. Any other
// has four half lines and corners on each sublattice, and an edge on both sides of each bond.
type environment struct {
	*lattice
	cell
	states []blocks
	// corners sum over a quadrant. Their rows are the states of its vertical side.
	corners [][]matrix
	// edges sum over the faces beside a bond, from the states at one of its ends to those at the other.
	edges [2][]matrix
	// values has a row for each half line, with how much its states count. Mirrored corners have that on their diagonals instead.
	values []matrix
	// data holds all those numbers.
	data []float64
}

// quadrants is how many differ.
func (l *lattice) quadrants() int {
	if l.mirrored {
		return 1
	}
	return 4
}

// lineAt is the place in states of the half line that the edges of a direction join on one side.
func (e *environment) lineAt(d direction, own side, p int) int {
	return (2*int(d)+int(own))%e.quadrants()*e.sublattices() + p
}

// quadrantAt is the place in corners of the one between that half line and one of the other direction.
func (e *environment) quadrantAt(d direction, own, other side, p int) int {
	return (int(own)<<d|int(other)<<d.other())%e.quadrants()*e.sublattices() + p
}

// edgeAt is the place in edges[d] of the one on a side of the bond that leads ahead from a site.
func (e *environment) edgeAt(own side, p int) int { return int(own)%e.quadrants()*e.sublattices() + p }

func (e *environment) statesOf(d direction, own side, p int) blocks {
	return e.states[e.lineAt(d, own, p)]
}

func (e *environment) edge(d direction, own side, p int) matrix { return e.edges[d][e.edgeAt(own, p)] }

// edgeFrom has the states at a site as its rows, and those at its neighbour on either side as its columns.
func (e *environment) edgeFrom(d direction, own side, p int, towards side) matrix {
	if towards == ahead || e.mirrored {
		return e.edge(d, own, p)
	}
	return e.edge(d, own, e.moved(p, d, -1)).transposed()
}

func newEnvironment(l *lattice, c cell, states []blocks) *environment {
	e, sublattices := &environment{lattice: l, cell: c, states: states, corners: make([][]matrix, len(states))}, c.sublattices()
	var all []*matrix
	for i := range e.corners {
		p, quadrant := i%sublattices, side(i/sublattices)
		e.corners[i] = make([]matrix, l.labels)
		for a, columns := range e.statesOf(vertical, quadrant>>1, p) {
			e.corners[i][a], all = matrix{Rows: e.statesOf(horizontal, quadrant&1, p)[a].size(), Cols: columns.size()}, append(all, &e.corners[i][a])
		}
	}
	for _, d := range directions {
		e.edges[d] = make([]matrix, min(len(sides), l.quadrants())*sublattices)
		for i := range e.edges[d] {
			p, own := i%sublattices, side(i/sublattices)
			e.edges[d][i], all = matrix{Rows: e.statesOf(d, own, p).total(), Cols: e.statesOf(d, own, c.next(p, d)).total()}, append(all, &e.edges[d][i])
		}
	}
	if !l.mirrored {
		e.values = make([]matrix, len(states))
		for line, own := range states {
			e.values[line], all = matrix{Rows: 1, Cols: own.total()}, append(all, &e.values[line])
		}
	}
	length := 0
	for _, m := range all {
		m.Stride = strideFor(m.Cols)
		length += m.Rows * m.Stride
	}
	e.data, length = make([]float64, length), 0
	for _, m := range all {
		m.Data, length = e.data[length:], length+m.Rows*m.Stride
	}
	return e
}

// blank has the same shape, and zeros.
func (e *environment) blank() *environment { return newEnvironment(e.lattice, e.cell, e.states) }

func (e *environment) clone() *environment {
	other := e.blank()
	copy(other.data, e.data)
	return other
}

// bond is the most states that a label has.
func (e *environment) bond() int {
	return slices.MaxFunc(slices.Concat(e.states...), func(a, b span) int { return a.size() - b.size() }).size()
}

// corner has as its rows the states that the edges of a direction join on their own side.
func (e *environment) corner(d direction, own, other side, p, a int) matrix {
	corner := e.corners[e.quadrantAt(d, own, other, p)][a]
	if d == vertical {
		return corner.transposed()
	}
	return corner
}

func (e *environment) setCorner(d direction, own, other side, p, a int, m matrix) {
	if corner := e.corners[e.quadrantAt(d, own, other, p)][a]; d == vertical {
		corner.setTransposed(m)
	} else {
		corner.set(1, m)
	}
}

// wholeCorner has the corners of all labels on its diagonal.
func (e *environment) wholeCorner(d direction, own, other side, p int) matrix {
	return blockDiagonal(e.labels, func(a int) matrix { return e.corner(d, own, other, p, a) })
}

func blockDiagonal(count int, block func(int) matrix) matrix {
	parts, rows, columns := make([]matrix, count), make([]int, count), make([]int, count)
	for a := range parts {
		parts[a] = block(a)
		rows[a], columns[a] = parts[a].Rows, parts[a].Cols
	}
	these, those := newBlocks(rows), newBlocks(columns)
	whole := newMatrix(these.total(), those.total())
	for a, part := range parts {
		whole.part(these[a], those[a]).set(1, part)
	}
	return whole
}

// bonded sets dst to an edge with the weight of its whole bond, as when a face of four roots is laid on it.
func (e *environment) bonded(dst matrix, d direction, p int) matrix {
	weigh(dst, e.edges[d][p], e.states[p], e.states[e.next(p, d)], byTable(e.roots[d]))
	return dst
}

func (e *environment) newBonded(d direction, p int) matrix {
	return e.bonded(newMatrix(e.edges[d][p].Rows, e.edges[d][p].Cols), d, p)
}

// leading is the first singular value of a corner, roughly, or 0 if the label does not occur.
func (e *environment) leading(p, a int) float64 {
	if e.corners[p][a].empty() {
		return 0
	}
	return math.Abs(e.corners[p][a].Data[0])
}

// normalize scales mirrored corners and the edges of one direction by their leading entries, which settle first.
// It reports whether those are finite and not 0.
func (e *environment) normalize(d direction) bool {
	for p, corners := range e.corners {
		size := 0.0
		for a := range corners {
			size = math.Hypot(size, e.leading(p, a))
		}
		for _, corner := range corners {
			corner.set(1/size, corner)
		}
	}
	for p, edge := range e.edges[d] {
		next, size := e.next(p, d), 0.0
		for a, these := range e.states[p] {
			for b, those := range e.states[next] {
				if block := edge.part(these, those); !block.empty() {
					size = math.Hypot(size, e.leading(p, a)*block.Data[0]*e.leading(next, b))
				}
			}
		}
		if edge.set(1/size, edge); !(size > 0 && size <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// value is how much a state of a half line counts, relative to the first of all. It takes diagonal corners.
func (e *environment) value(line, a, i int) float64 {
	if e.mirrored {
		return e.corners[line][a].row(i)[i]
	}
	return e.values[line].Data[e.states[line][a].from+i]
}

// tail is the largest value at which a half line is cut for lack of room. It is smallestKept if the bond dimension
// has room to spare.
func (e *environment) tail(bond int) float64 {
	tail := smallestKept
	for line, own := range e.states {
		for a, block := range own {
			if block.size() == bond {
				tail = max(tail, e.value(line, a, bond-1))
			}
		}
	}
	return tail
}
