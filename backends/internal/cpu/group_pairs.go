package cpu

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
)

// joint is a link of the middle site, with the entry of the pair table that it adds to.
type joint struct{ before, after, pattern int32 }

// pairs stops a product at the middle site. One copy of D·x comes up to that site as the previous
// row, another comes down to it as the current row, and each link of the site joins the two.
func (m *kronecker[T]) pairs(current []T, spares [][]T, window backends.Window) (table []float64, finish func(gain float64)) {
	v, g, previous := m.grouped, m.grouped.counted, spares[0]
	if m.before != nil {
		m.before.apply(current, current, 1)
	}
	outside, inside := slices.Clone(m.weights), make([][][]float64, len(m.weights))
	copy(inside[g.first:], outside[g.first:][:g.sites])
	clear(outside[g.first:][:g.sites])
	m.kroneckerOf(outside).apply(previous, current, 1)

	site := window.Mid - g.first
	up, down := newProgram[T](v, g, 0, site, m.weights), newProgram[T](v, g, g.sites, site+1, m.weights)
	currents, previouses, unseen := power(v.symbols, window.Before+1), power(v.symbols, window.After), power(int64(v.symbols), site-window.Before)
	joints := make([]joint, 0, g.maxRows*v.symbols)
	for l := range v.links(g, site) {
		joints = append(joints, joint{int32(l.before), int32(l.after), int32(int(l.high%int64(previouses))*currents + int(l.low/unseen))})
	}
	tiles := g.spans(g.columns, m.length)
	table = make([]float64, currents*previouses)
	tasks := min(tiles, tableTasks(len(table), m.length))
	sums := make([]float64, tasks*len(table))
	m.each(tiles, tasks, func(worker, task, tile int) {
		t, third := m.newTiler(worker, g, 3)
		start, used := g.span(tile, g.columns, m.length)
		upper := t.run(up, t.load(previous[start:], used))
		t.spare[0].Data = third // so that what follows leaves upper alone
		lower := t.run(down, t.load(current[start:], used))
		for _, j := range joints {
			sums[task*len(table)+int(j.pattern)] += t.set.Dot(upper.Data[int(j.before)*upper.Stride:][:used], lower.Data[int(j.after)*lower.Stride:])
		}
	})
	m.addTables(table, sums)
	if m.others != nil {
		m.others.total(table)
	}
	for pattern := range table {
		table[pattern] *= m.weights[window.Mid][pattern/currents%v.symbols][pattern%currents/(currents/v.symbols)]
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table, func(gain float64) {
		rest := m.kroneckerOf(inside)
		rest.after = m.after
		rest.apply(current, previous, gain)
	}
}
