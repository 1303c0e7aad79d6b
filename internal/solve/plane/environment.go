package plane

import (
	"math"
	"slices"
)

// cell sorts the sites into sublattices, numbered from 0. A step in a direction takes sublattice p to p^cell[direction].
type cell [2]int

func (c cell) sublattices() int { return (c[horizontal] | c[vertical]) + 1 }

// blocks gives each symbol a run of indices: its states of a half line that begins with that symbol.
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
// By reflection the other quadrants are the same. All is by sublattice, and then by symbol.
type environment struct {
	*lattice
	cell
	states []blocks
	// corners sum over a quadrant. Their rows are the states of its vertical side.
	corners [][]matrix
	// edges sum over the faces beside a bond, from the states at one of its ends to those at the other.
	edges [2][]matrix
	// data holds all those numbers.
	data []float64
}

func newEnvironment(l *lattice, c cell, states []blocks) *environment {
	e := &environment{lattice: l, cell: c, states: states, corners: make([][]matrix, len(states))}
	var all []*matrix
	for p, own := range states {
		e.corners[p] = make([]matrix, len(own))
		for a, block := range own {
			e.corners[p][a], all = matrix{Rows: block.size(), Cols: block.size()}, append(all, &e.corners[p][a])
		}
	}
	for _, d := range directions {
		e.edges[d] = make([]matrix, len(states))
		for p, own := range states {
			e.edges[d][p], all = matrix{Rows: own.total(), Cols: states[p^c[d]].total()}, append(all, &e.edges[d][p])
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

// bond is the most states that a symbol has.
func (e *environment) bond() int {
	return slices.MaxFunc(slices.Concat(e.states...), func(a, b span) int { return a.size() - b.size() }).size()
}

// corner has as its rows the states that the edges of that direction join.
func (e *environment) corner(d direction, p, a int) matrix {
	if d == vertical {
		return e.corners[p][a].transposed()
	}
	return e.corners[p][a]
}

// wholeCorner has the corners of all symbols on its diagonal.
func (e *environment) wholeCorner(d direction, p int) matrix {
	return blockDiagonal(e.symbols, func(a int) matrix { return e.corner(d, p, a) })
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

// faced sets dst to an edge with the weight of its whole bond, as when a face is laid on it.
func (e *environment) faced(dst matrix, d direction, p int) matrix {
	weigh(dst, e.edges[d][p], e.states[p], e.states[p^e.cell[d]], byTable(e.roots[d]))
	return dst
}

func (e *environment) newFaced(d direction, p int) matrix {
	return e.faced(newMatrix(e.edges[d][p].Rows, e.edges[d][p].Cols), d, p)
}

// leading is the first singular value of a corner, roughly, or 0 if the symbol does not occur.
func (e *environment) leading(p, a int) float64 {
	if e.corners[p][a].empty() {
		return 0
	}
	return math.Abs(e.corners[p][a].Data[0])
}

// normalize scales the corners and the edges of one direction by their leading entries, which settle first.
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
		next, size := p^e.cell[d], 0.0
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

// tail is the largest singular value at which a corner is cut for lack of room, relative to the first of
// all. It takes diagonal corners, and is smallestKept if the bond dimension has room to spare.
func (e *environment) tail(bond int) float64 {
	tail := smallestKept
	for _, corner := range slices.Concat(e.corners...) {
		if corner.Rows == bond {
			tail = max(tail, corner.row(bond - 1)[bond-1])
		}
	}
	return tail
}
