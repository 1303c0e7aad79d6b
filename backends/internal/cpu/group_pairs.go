package cpu

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// kronecker applies a matrix on each of some sites of a grouped vector.
type kronecker[T kernels.Float] struct {
	*space[T]
	weights [][][]float64    // by site, symbol before and symbol after
	stages  [][]siteStage[T] // by group
}

func (s *space[T]) newKronecker(run backends.Operator) *kronecker[T] {
	q, identity := s.rows.Symbols, backends.Gate{}
	for symbol := range q {
		identity.Matrix = append(identity.Matrix, backends.Entry{From: symbol, To: symbol})
	}
	m := &kronecker[T]{space: s, weights: slices.Repeat([][][]float64{identity.Weights(q)}, s.rows.Sites)}
	for _, gate := range run {
		m.weights[gate.Sites[0]] = gate.Weights(q)
	}
	for _, g := range s.grouped.groups {
		var stages []siteStage[T]
		for site := range g.sites {
			stages = append(stages, newSiteStage[T](&s.grouped.vocabulary, g, site, m.weights[g.first+site], false))
		}
		m.stages = append(m.stages, stages)
	}
	return m
}

func (m *kronecker[T]) apply(dst, src []T, gain float64) {
	for index := range m.stages {
		m.mix(dst, src, index)
		src = dst
	}
	m.scale(dst, gain)
}

func (m *kronecker[T]) scale(x []T, gain float64) {
	if gain != 1 {
		m.Scale(&vector[T]{x}, gain)
	}
}

func (m *kronecker[T]) tiles(worker int) [][]T {
	length := m.grouped.tileLength(kernels.Size[T]())
	return slices.Collect(slices.Chunk(m.room(worker, 3*length), length))
}

// mix applies the matrices on the sites of one group.
func (m *kronecker[T]) mix(dst, src []T, index int) {
	t := m.grouped.tiling(m.grouped.groups[index], kernels.Size[T]())
	m.each(t.tiles(), 256, func(worker, _, tile int) {
		tiles := m.tiles(worker)
		move(t, src, tiles[0], tile, false)
		mixed, _ := applyAll(m.stages[index], m.sets[worker], tiles[0], tiles[1], t.columns)
		move(t, dst, mixed, tile, true)
	})
}

// maxPairTasks bounds the copies of the sums.
const maxPairTasks = 32

// pairs stops a product at the middle site. One copy of D·x comes up to that site as the previous
// row, another comes down to it as the current row, and each link of the site joins the two.
func (m *kronecker[T]) pairs(current, previous []T, window backends.Window) (table []float64, finish func(gain float64)) {
	v := m.grouped
	copy(previous, current)
	for index := range v.groups {
		if index != v.middle {
			m.mix(previous, previous, index)
		}
	}

	g := v.groups[v.middle]
	site := window.Mid - g.first
	var down []siteStage[T]
	for above := g.sites - 1; above > site; above-- {
		down = append(down, newSiteStage[T](&v.vocabulary, g, above, m.weights[g.first+above], true))
	}
	links, t := slices.AppendSeq(make([]link, 0, v.maxRows(g)*v.symbols), v.links(g, site)), v.tiling(g, kernels.Size[T]())
	sums := make([]float64, min(t.tiles(), maxPairTasks)*len(links))
	m.each(t.tiles(), maxPairTasks, func(worker, task, tile int) {
		set, tiles := m.sets[worker], m.tiles(worker)
		move(t, previous, tiles[0], tile, false)
		u, free := applyAll(m.stages[v.middle][:site], set, tiles[0], tiles[1], t.columns)
		move(t, current, free, tile, false)
		lower, _ := applyAll(down, set, free, tiles[2], t.columns)
		for i := range links {
			sums[task*len(links)+i] += set.Dot(u[links[i].before*t.columns:][:t.columns], lower[links[i].after*t.columns:])
		}
	})

	currents, previouses := v.power(window.Before+1), v.power(window.After)
	table = make([]float64, currents*previouses)
	for i, sum := range sums {
		l := links[i%len(links)]
		pattern := l.wordBefore/v.power(site)%previouses*currents + l.wordAfter/v.power(site-window.Before)%currents
		table[pattern] += sum * m.weights[window.Mid][l.from][l.to]
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table, func(gain float64) {
		m.mix(current, previous, v.middle)
		m.scale(current, gain)
	}
}
