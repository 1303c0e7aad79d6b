package cpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// Peers joins a Part to the others of its Cut. All parts call Visit and Total in the same order.
type Peers[T kernels.Float] interface {
	// Visit hands over this part's columns of x, a strip at a time, whose rows follow one another without
	// gaps. If do changes the strips, they go back into x.
	Visit(x []T, changes bool, do func(strip []T, first, columns int))
	// Total adds the values of all other parts, with the same rounding on each.
	Total(values []float64)
	// Send and Receive start a transfer of memory from package hostmem, and Wait finishes those on one of
	// three channels. Transfers between two parts are matched in order, whatever their channels.
	Send(channel, part int, data []T)
	Receive(channel, part int, data []T)
	Wait(channel int)
	// Abort ends every part, where one has failed and the others would wait for it.
	Abort(error)
}

// Part is a space that holds one part of each vector. All parts of a Cut apply each operator together.
// Offsets count from the part's first entry, and sums cover only its own. Pair tables cover all.
type Part[T kernels.Float] struct {
	*space[T]
	cut    partStorage[T]
	number int
	peers  Peers[T]

	fetched []T // see fetchLines
	release func()
}

// OpenPart serves a request for which PlanCut has found several parts.
func OpenPart[T kernels.Float](e Engine, r backends.Request, number int, peers Peers[T]) (*Part[T], error) {
	newSet, single := any(e.Float32).(func() kernels.Set[T])
	if !single {
		newSet = any(e.Float64).(func() kernels.Set[T])
	}
	cut, err := arrangePart(r, number, newSet, e.Caches)
	if err != nil {
		return nil, err
	}
	opened, err := openArranged(cut.storage, r)
	if err != nil {
		return nil, err
	}
	p := &Part[T]{space: opened.(*space[T]), cut: cut, number: number, peers: peers}
	p.others = p
	p.hold(cut.upperBytes())
	return p, nil
}

// Pairs is that of backends.PairCounter, for an operator of this part.
func (p *Part[T]) Pairs(matrix eigen.Operator, x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	table, finish = matrix.(*compiled[T]).Pairs(x, spares, window)
	if p.fetched != nil {
		p.release()
		p.fetched = nil
	}
	return table, finish
}

func (p *Part[T]) total(values []float64) { p.peers.Total(values) }

func (p *Part[T]) mixUpperGroups(m *kronecker[T], x []T) {
	if !slices.ContainsFunc(m.weights[p.cut.upper[0].first:], func(w [][]float64) bool { return w != nil }) {
		return
	}
	for _, g := range p.cut.upper[len(m.upperPrograms):] {
		m.upperPrograms = append(m.upperPrograms, newProgram[T](p.cut.whole, g, 0, g.sites, m.weights))
	}
	p.peers.Visit(x, true, func(strip []T, _, columns int) {
		for i, g := range p.cut.upper {
			g.stride *= columns
			p.each(g.spans(g.columns, len(strip)), maxTasks, func(worker, _, tile int) {
				t, _ := p.newTiler(worker, g, 2)
				start, used := g.span(tile, g.columns, len(strip))
				t.mix(m.upperPrograms[i], strip[start:], strip[start:], used)
			})
		}
	})
}

// look has tileStart address memory with this pitch, which lacks so many tiles at its start.
func (h *halving) look(pitch, skipped int) { h.pitch, h.skipped = pitch, skipped }

// multiplyHalves takes the dot product in a pass of its own, since only dst travels.
func (p *Part[T]) multiplyHalves(m *lineProduct[T], dst, src []T, gain float64, f fusion[T]) (srcSquare, srcDotDst float64) {
	h, firstRow, firstGain := p.halves, p.cut.FirstRow(p.number), 1.0
	defer h.look(p.cut.Columns, 0)
	if m.after == nil {
		firstGain = gain
	}
	h.look(p.cut.Columns, firstRow*p.cut.Columns)
	srcSquare = m.mixFirstHalves(firstRow, p.cut.FirstRow(p.number+1)-firstRow, dst, src, firstGain, &f)
	if m.after != nil {
		p.peers.Visit(dst, true, func(strip []T, first, columns int) {
			h.look(columns, first)
			m.mixSecondHalves(first, columns, strip, nil, gain)
		})
	}
	if f.wantDot {
		srcDotDst = p.Dot(&vector[T]{data: dst}, &vector[T]{data: src})
	}
	return srcSquare, srcDotDst
}
