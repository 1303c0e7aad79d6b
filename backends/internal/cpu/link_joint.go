package cpu

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// linkedTransfer is a compiled D·K·D with links.
type linkedTransfer[T kernels.Float] struct {
	*compiled[T]
	transfer *linkProduct[T]
}

func (m linkedTransfer[T]) Joint(right, left eigen.Vector, window backends.Window) []float64 {
	return m.transfer.joint(numbers[T](right), numbers[T](left), window)
}

func (m linkedTransfer[T]) Pairs(x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	return m.Joint(x, x, window), func(gain float64) { m.Apply(x, x, gain) }
}

// meeting is two sweeps that stop on either side of one site. The right vector comes up to it as the earlier
// row, the left one comes down to it as the later row, and each entry of the site's matrix joins the two.
type meeting[T kernels.Float] struct {
	*sweep[T]
	site, group int
	digits      []backends.Cell // of a pattern
	joins       [][]join        // by matrix of the site
	sums        []float64       // by task and pattern
	patterns    int
}

// join is an entry of a matrix, with what the cells within the group give to its pattern.
type join struct {
	joint
	weight float64
}

func (p *linkProduct[T]) joint(right, left []T, window backends.Window) []float64 {
	v, route, table := p.linked, newRoute(p.run.Links(), p.linked.seam), make([]float64, window.Patterns(p.rows.Symbols))
	m := &meeting[T]{patterns: len(table), sums: make([]float64, tableTasks(len(table), v.slabLength)*len(table))}
	m.digits, m.site = v.watch(route, window)
	m.group = slices.IndexFunc(v.chain, func(g axis) bool { return m.site < g.first+g.sites })
	m.sweep = p.newSweep(p.run, route, m.digits)
	m.makeMatrices(0, m.site)
	m.makeMatrices(v.seam, m.site+1)
	m.listJoins()

	length := v.planes(route) * v.slabLength
	if len(p.shared) < 2*length {
		defer p.dropLinkRoom()
	}
	room := p.linkRoom(2 * length)
	if room == nil {
		return table
	}
	earlier, later := room[:length], room[length:]
	for i := range m.crossings {
		c := &m.crossings[i]
		p.before.weighSlab(earlier, right, c.earlierSlab)
		for group := range m.group {
			m.mixGroup(&m.passes[group], false, c, earlier, earlier, nil)
		}
		p.after.weighSlab(later, left, c.laterSlab)
		for group := len(m.passes) - 1; group > m.group; group-- {
			m.mixGroup(&m.passes[group], true, c, later, later, nil)
		}
		m.contract(c, earlier, later)
	}

	sums := make([]float64, len(table))
	p.addTables(sums, m.sums)
	// The sums lack the later rows that are not stored, which are shifts of those that are.
	symbols := wholeCell(0, false, v.symbols).Class
	for range v.shifts {
		for pattern, sum := range sums {
			table[respell(pattern, len(m.digits), symbols, nil)] += sum
		}
		shiftSymbols(symbols, 1, v.symbols)
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}

func (d *diagonal[T]) weighSlab(dst, src []T, slab int) {
	length, piece := d.linked.slabLength, d.pageLength()
	d.each((length+piece-1)/piece, maxTasks, func(worker, _, unit int) {
		index := slab*length + unit*piece
		d.weigh(d.sets[worker], dst[unit*piece:min(length, (unit+1)*piece)], src[index:], index, 1)
	})
}

// pattern is what the digits beyond the group give to it, or else what the others do.
func (m *meeting[T]) pattern(rows rowPair, beyond bool) (pattern int) {
	for i := len(m.digits) - 1; i >= 0; i-- {
		if pattern *= m.rows.Symbols; m.beyond(m.passes[m.group].axis, m.digits[i]) == beyond {
			pattern += *rows.symbol(&m.digits[i])
		}
	}
	return pattern
}

func (m *meeting[T]) listJoins() {
	var joins []join
	for matrix := range m.matrixCount(m.site) {
		m.eachTerm(m.passes[m.group].axis, m.site, matrix, func(rows rowPair, before, after int, weight float64) {
			joins = append(joins, join{joint{int32(before), int32(after), int32(m.pattern(rows, false))}, weight})
		})
		m.joins, joins = append(m.joins, slices.Clone(joins)), joins[:0]
	}
}

// contract finishes both sweeps on the tiles of the site's group, and adds to the sums.
func (m *meeting[T]) contract(c *crossing, earlier, later []T) {
	p := &m.passes[m.group]
	top := p.first + p.sites
	m.eachBundle(p, c, len(m.sums)/m.patterns, func(worker, task int, b bundle, rows rowPair) {
		var room [2][16]*kernels.Sparse[T]
		up, down := m.program(room[0][:0], p.first, m.site, c, rows), m.program(room[1][:0], top, m.site+1, c, rows)
		sums, joins := m.sums[task*m.patterns+m.pattern(rows, true):], m.joins[m.matrixIndex(m.site, c, rows)]
		for end := b.start + b.count; b.start < end; b.start += p.columns {
			b.count = min(p.columns, end-b.start)
			t, third := m.newTiler(worker, p.axis, 3)
			upper := t.run(up, t.loadColumns(m.planesAt(p.first, earlier), b))
			t.spare[0].Data = third // so that what follows leaves upper alone
			lower := t.run(down, t.loadColumns(m.planesAt(top, later), b))
			for _, j := range joins {
				sums[j.pattern] += c.weight * j.weight * t.set.Dot(upper.Data[int(j.before)*upper.Stride:][:b.count], lower.Data[int(j.after)*lower.Stride:])
			}
		}
	})
}
