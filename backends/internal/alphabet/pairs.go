package alphabet

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// maxPairTasks bounds the copies of the sums.
const maxPairTasks = 32

// Pairs stops a product at the middle site. One copy of D·x comes up to that site as the previous
// row, another comes down to it as the current row, and each link of the site joins the two.
func (m *matrix[T]) Pairs(x, spare backends.Vector) (table []float64, finish func(gain float64)) {
	current, previous := x.([]T), spare.([]T)
	m.weigh(current, current, 1)
	copy(previous, current)
	for index := range m.groups {
		if index != m.middle {
			m.mix(previous, previous, index)
		}
	}

	g := m.groups[m.middle]
	site := m.window.Mid - g.first
	var down []stage[T]
	for above := g.sites - 1; above > site; above-- {
		down = append(down, newStage[T](&m.vocabulary, g, above, m.rungs, true))
	}
	links, t := slices.AppendSeq(make([]link, 0, m.maxRows(g)*m.symbols), m.links(g, site)), m.tiling(g, kernels.Size[T]())
	sums := make([]float64, min(t.tiles(), maxPairTasks)*len(links))
	m.each(t.tiles(), maxPairTasks, func(w *worker[T], task, tile int) float64 {
		move(t, previous, w.tiles[0], tile, false)
		u, free := applyAll(m.stages[m.middle][:site], w.set, w.tiles[0], w.tiles[1], t.columns)
		move(t, current, free, tile, false)
		v, _ := applyAll(down, w.set, free, w.tiles[2], t.columns)
		for i := range links {
			sums[task*len(links)+i] += w.set.Dot(u[links[i].before*t.columns:][:t.columns], v[links[i].after*t.columns:])
		}
		return 0
	})

	currents, previouses := m.power(m.window.Before+1), m.power(m.window.After)
	table = make([]float64, currents*previouses)
	for i, sum := range sums {
		l := links[i%len(links)]
		pattern := l.wordBefore/m.power(site)%previouses*currents + l.wordAfter/m.power(site-m.window.Before)%currents
		table[pattern] += sum * m.rungs[l.from][l.to]
	}
	lattice.Normalize(table)
	return table, func(gain float64) {
		m.mix(current, previous, m.middle)
		m.weigh(current, current, gain)
	}
}
