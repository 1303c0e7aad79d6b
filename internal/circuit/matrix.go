package circuit

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// matrix is any matrix on a few wires. The solver has no kernel for it.
type matrix struct {
	wires   uint64
	entries []entry // those that are not 0, ascending by from
}

type entry struct {
	from uint64
	move
}

// addEntry takes the weight of going from one pattern to another.
type addEntry func(from, to int, weight float64)

// newMatrix scales the entries to a maximum of 1, and returns the logarithm of what it took out.
func (b *Builder) newMatrix(inputs, outputs []int, entries func(addEntry)) (m *matrix, logScale float64) {
	m = &matrix{wires: place(ones(inputs), inputs) | place(ones(outputs), outputs)}
	entries(func(from, to int, weight float64) {
		if weight > 0 {
			m.entries = append(m.entries, entry{place(from, inputs), move{place(to, outputs), math.Log(weight)}})
		}
	})
	if len(m.entries) > 0 {
		logScale = slices.MaxFunc(m.entries, func(a, b entry) int { return cmp.Compare(a.logWeight, b.logWeight) }).logWeight
	}
	for i := range m.entries {
		m.entries[i].logWeight -= logScale
	}
	slices.SortStableFunc(m.entries, func(a, b entry) int { return cmp.Compare(a.from, b.from) })
	b.circuit.weights += len(m.entries)
	return m, logScale
}

func (m *matrix) reach() interval {
	r := interval{0, math.Log1p(float64(len(m.entries)))}
	for _, e := range m.entries {
		r.low = min(r.low, e.logWeight)
	}
	return r
}

func (m *matrix) moves(dst []move, row uint64) []move {
	from := row & m.wires
	i, _ := slices.BinarySearchFunc(m.entries, from, func(e entry, from uint64) int { return cmp.Compare(e.from, from) })
	for ; i < len(m.entries) && m.entries[i].from == from; i++ {
		dst = append(dst, move{row&^m.wires | m.entries[i].to, m.entries[i].logWeight})
	}
	return dst
}

// tileLength keeps a tile and its product in L1.
const tileLength = 2048

// apply works in place, on tiles that have a row for each pattern of the wires. A row takes the same
// columns from its page as every other.
func (m *matrix) apply(e *engine, x *state, backward bool) {
	pageBits := e.PageBits()
	inPage := uint64(1)<<pageBits - 1
	patterns, columns := subsets(m.wires), subsets(inPage&^m.wires)
	links := m.links(patterns, x.logarithmic, backward)
	length := max(1, min(len(columns), tileLength/len(patterns)))
	tilesPerPage, pageWires := len(columns)/length, m.wires>>pageBits

	e.each(e.pages()>>bits.OnesCount64(pageWires)*tilesPerPage, func(worker, _, tile int) {
		first, columns := skipWires(uint64(tile/tilesPerPage), pageWires), columns[tile%tilesPerPage*length:][:length]
		row := func(pattern uint64) []float64 { return e.Page(x.vector, int(first|pattern>>pageBits))[pattern&inPage:] }
		scratch := e.scratch(worker, 2*len(patterns)*length)
		src, dst := scratch[:len(scratch)/2], scratch[len(scratch)/2:]
		for i, pattern := range patterns {
			gather(src[i*length:], row(pattern), columns)
		}
		fill(dst, x.zero())
		for _, l := range links {
			sum, term := dst[l.to*length:][:length], src[l.from*length:][:length]
			if !x.logarithmic {
				floats.AddScaled(sum, l.weight, term)
				continue
			}
			for i := range sum {
				sum[i] = logAdd(sum[i], l.weight+term[i])
			}
		}
		for i, pattern := range patterns {
			scatter(row(pattern), dst[i*length:], columns)
		}
	})
}

// link is an entry between two rows of a tile, in the form that the vector has.
type link struct {
	from, to int
	weight   float64
}

func (m *matrix) links(patterns []uint64, logarithmic, backward bool) []link {
	links := make([]link, len(m.entries))
	for i, e := range m.entries {
		l := link{weight: e.logWeight}
		l.from, _ = slices.BinarySearch(patterns, e.from)
		l.to, _ = slices.BinarySearch(patterns, e.to)
		if backward {
			l.from, l.to = l.to, l.from
		}
		if !logarithmic {
			l.weight = math.Exp(l.weight)
		}
		links[i] = l
	}
	return links
}

func consecutive(columns []uint64) bool {
	return columns[len(columns)-1]-columns[0] == uint64(len(columns)-1)
}

func gather(dst, src []float64, columns []uint64) {
	if dst = dst[:len(columns)]; consecutive(columns) {
		copy(dst, src[columns[0]:])
		return
	}
	for i, column := range columns {
		dst[i] = src[column]
	}
}

func scatter(dst, src []float64, columns []uint64) {
	if src = src[:len(columns)]; consecutive(columns) {
		copy(dst[columns[0]:], src)
		return
	}
	for i, column := range columns {
		dst[column] = src[i]
	}
}

// subsets lists the rows that are 0 outside the wires, ascending.
func subsets(wires uint64) []uint64 {
	rows := make([]uint64, 1<<bits.OnesCount64(wires))
	for i := 1; i < len(rows); i++ {
		rows[i] = (rows[i-1] - wires) & wires
	}
	return rows
}

// skipWires is the nth row that is 0 on the wires.
func skipWires(n, wires uint64) uint64 {
	for ; wires != 0; wires &= wires - 1 {
		below := wires&-wires - 1
		n = n&^below<<1 | n&below
	}
	return n
}
