package gpu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// TakesLinks makes it a backends.Linker.
func (*Backend) TakesLinks() bool { return true }

// linkMemories is how many vectors long the two buffers are that a product with links, or its transpose, goes between.
func (b *Backend) linkMemories(basis backends.Basis) (most int64, err error) {
	if basis.Links == nil {
		return 0, nil
	}
	gate := backends.Operator{{Sites: []int{0}, Links: basis.Links}}
	for _, links := range [][]backends.Link{basis.Links, gate.Transposed().Links()} {
		r := newRoute(links, basis.Sites, basis.Symbols)
		if most = max(most, r.memories()); r.tableBytes(basis.Symbols) > arenaBytes/2 {
			return 0, refusal.Errorf("backend %s has no room for the tables of these bonds on %d states: use --backend auto", b.Name, basis.Symbols)
		}
	}
	return most, nil
}

// linkedPass takes a launch for each site.
func (s *space) linkedPass(st stage) pass {
	r := newRoute(st.links, s.rows.Sites, s.rows.Symbols)
	var stops []pass
	for _, next := range r {
		stops = append(stops, s.stopPass(next, st.sites[next.site]))
	}
	bytes := r.memories() * s.length * s.precision.Bytes()
	return pass{queue: func(t trip) {
		between, src := [2]Buffer{s.reserve(&s.u, bytes), s.reserve(&s.v, bytes)}, t.src
		for i, p := range stops[:len(stops)-1] {
			p.queue(trip{dst: between[i%2], src: src, gain: 1})
			src = between[i%2]
		}
		stops[len(stops)-1].queue(trip{dst: t.dst, src: src, gain: t.gain})
	}}
}

func (s *space) stopPass(st stop, site matrix) pass {
	q, seen, number := s.rows.Symbols, slices.Concat(st.inRow, st.gone), int(s.precision.Bytes())
	states, field := int(seen.states()), symbolBits(q)
	both := &table{entryBytes: int64(number), build: func() []byte {
		p, weights := rowPair{make([]int, s.rows.Sites), make([]int, s.rows.Sites)}, make([]float64, states)
		for state := range weights {
			seen.show(p, state)
			sum := 0.0
			for _, link := range st.links {
				sum += link.LogWeight(p.earlier, p.later)
			}
			weights[state] = site[p.earlier[st.site]][p.later[st.site]] * math.Exp(sum)
		}
		return append(s.reals(weights), asBytes(st.lists(p, q))...)
	}}
	return pass{queue: func(t trip) {
		arena, at := s.locate(both)
		s.launch("mixLinked", shareBlocks(s.length), t.dst, t.src, s.length, s.spellingArguments(), q, 1<<field-1, st.site*field, power(q, st.site),
			len(st.inRow), int(st.after.states()), arena, at, arena, (at+states)*number/4, t.gain)
	}}
}

// lists is what links.h describes. It overwrites the rows.
func (st stop) lists(p rowPair, symbols int) (lists []int32) {
	unit := 1
	for _, cell := range st.inRow {
		lists = append(lists, int32(cell.Site*symbolBits(symbols)))
		for _, class := range cell.Class {
			lists = append(lists, int32(class*unit))
		}
		unit *= cell.Classes()
	}
	sources := make([][]int32, st.after.states())
	for memory := range int(st.before.states()) {
		st.before.show(p, memory)
		for symbol := range symbols {
			p.earlier[st.site] = symbol
			next := st.after.state(p)
			sources[next] = append(sources[next], int32(memory), int32(symbol), int32(st.gone.state(p)*unit))
		}
	}
	for _, triples := range sources {
		lists = append(append(lists, int32(len(triples)/3)), triples...)
	}
	return lists
}

// linked is a compiled operator on a basis with links. It is a backends.JointCounter.
type linked struct{ *compiled }

// currentSites is the part of a window that lies in the current row.
func currentSites(w backends.Window) backends.Window {
	return backends.Window{Mid: w.Mid, Before: w.Before, After: min(w.After, 1)}
}

// Joint takes a product for each pattern of the previous row.
func (l linked) Joint(right, left eigen.Vector, window backends.Window) (table []float64) {
	var image Buffer
	l.do("allocating a vector", func() { image = l.reserve(&l.image, l.length*l.precision.Bytes()) })
	q, below := l.rows.Symbols, int(power(l.rows.Symbols, window.Before))
	for previous := range power(q, window.Behind+window.After) {
		var projector backends.Operator
		for site := window.Mid - window.Behind; site < window.High(); site, previous = site+1, previous/int64(q) {
			passes := slices.Repeat([]float64{math.Inf(-1)}, q)
			passes[previous%int64(q)] = 0
			projector = append(projector, backends.Gate{Sites: []int{site}, Diagonal: passes})
		}
		l.apply(slices.Concat([]pass{l.diagonalPass(projector)}, l.passes), image, right, 1)
		sums := l.sumChunks(currentSites(window), image, buffer(left), false, nil, nil)
		for symbol := range q { // both copies are of the current row, so they agree at the middle site
			table = append(table, sums[symbol*(q+1)*below:][:below]...)
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}

func (l linked) Pairs(x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	return l.Joint(x, x, window), func(gain float64) { l.Apply(x, x, gain) }
}
