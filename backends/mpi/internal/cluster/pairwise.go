package host

import (
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// pairwise is the route on which a rank swaps whole spans with one partner for each site, and keeps
// its own half of the result. That moves a share for each site.
type pairwise[T kernels.Float] struct {
	*exchange[T]
	swaps []swap[T]
	swap  swap[T] // that the workers are on
	job   workers.Job
}

// swap is what a rank does with the spans of a partner: first any mirroring, then any adding.
type swap[T kernels.Float] struct {
	partner       int
	mirrors, adds bool
	weight        T // of the partner's entries in the sum
}

func newPairwise[T kernels.Float](of *exchange[T]) *pairwise[T] {
	e := &pairwise[T]{exchange: of}
	e.job = workers.Func(e.mix)
	return e
}

func (e *pairwise[T]) begin() {
	_, _, mirrors := e.mirrorWeights()
	rank, opposite := e.place.rank, e.ranks-1-e.place.rank
	e.swaps = e.swaps[:0]
	if mirrors && e.ranks > 2 {
		e.swaps = append(e.swaps, swap[T]{partner: opposite, mirrors: true})
	}
	spins := rank
	if e.layer.Flip { // it comes first here, so the sites see their two values exchanged
		spins = opposite
	}
	for bit, site := range e.layer.Sites[e.bits:][:e.place.rankBits] {
		weight := [2]float64{site.ToDown, site.ToUp}[spins>>bit&1]
		e.swaps = append(e.swaps, swap[T]{partner: rank ^ 1<<bit, mirrors: mirrors && e.ranks == 2, adds: true, weight: T(weight)})
	}
}

// guest holds the spans of the partner.
func (e *pairwise[T]) guest(round int) spans[T] {
	room := e.collected(round)
	return spans[T]{room.low[:e.spanLength], room.high[:e.spanLength]}
}

func (e *pairwise[T]) start(round int) { e.transfer(round, e.swaps[0].partner) }

func (e *pairwise[T]) transfer(round, partner int) {
	home, guest := e.home(round), e.guest(round)
	e.link.Receive(round%2, partner, Bytes(guest.low))
	e.link.Receive(round%2, partner, Bytes(guest.high))
	e.link.Send(round%2, partner, Bytes(home.low))
	e.link.Send(round%2, partner, Bytes(home.high))
}

func (e *pairwise[T]) finish(round int) {
	for i, s := range e.swaps {
		if e.swap = s; i > 0 {
			e.transfer(round, s.partner)
		}
		e.link.Wait(round % 2)
		e.pool.Run(e.tasks(), e.job)
	}
}

// columns is the length of a task, long enough for the processor to prefetch.
func (e *pairwise[T]) columns() int { return max(sliceUnit, 8*e.pageLength()) }

func (e *pairwise[T]) tasks() int { return (e.spanLength + e.columns() - 1) / e.columns() }

func (e *pairwise[T]) mix(worker, task int) {
	set, home, guest := e.sets[worker], e.home(e.round).slice(task, e.columns()), e.guest(e.round).slice(task, e.columns())
	if keep, cross, _ := e.mirrorWeights(); e.swap.mirrors {
		set.Mirror(home.low, guest.high, keep, cross)
		set.Mirror(home.high, guest.low, keep, cross)
	}
	if e.swap.adds {
		set.Combine(home.low, home.low, guest.low, guest.low, 1, e.swap.weight, 0)
		set.Combine(home.high, home.high, guest.high, guest.high, 1, e.swap.weight, 0)
	}
}
