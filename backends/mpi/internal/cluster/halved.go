package host

import (
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// halved is the pairwise route for a folded vector on two ranks. If the rank's site and the last site
// mix with one weight t, and a bar reverses a share, the own share x and the partner's y give
//
//	x + t²·x̄ + t·(y + ȳ).
//
// The bracket is its own mirror image, so half of it is all that needs to travel.
type halved[T kernels.Float] struct {
	*pairwise[T]
	applies          bool
	weight           T
	sumJob, totalJob workers.Job
}

func newHalved[T kernels.Float](of *exchange[T]) *halved[T] {
	e := &halved[T]{pairwise: newPairwise(of)}
	e.sumJob, e.totalJob = workers.Func(e.sum), workers.Func(e.total)
	return e
}

func (e *halved[T]) begin() {
	e.pairwise.begin()
	site, last := e.layer.Sites[e.bits], e.layer.Sites[e.bits+1]
	e.applies, e.weight = site.ToDown == last.ToDown && site.ToUp == last.ToDown, T(last.ToDown)
}

// brackets returns a task's part of the round, and of the bracket that leaves and the one that arrives.
func (e *halved[T]) brackets(task int) (home spans[T], own, partners []T) {
	home, room, from := e.home(e.round).slice(task, e.columns()), e.guest(e.round), task*e.columns()
	return home, room.low[from:][:len(home.low)], room.high[from:][:len(home.low)]
}

func (e *halved[T]) start(round int) {
	if !e.applies {
		e.pairwise.start(round)
		return
	}
	e.pool.Run(e.tasks(), e.sumJob)
	room, partner := e.guest(round), 1-e.place.rank
	e.link.Receive(round%2, partner, Bytes(room.high))
	e.link.Send(round%2, partner, Bytes(room.low))
}

func (e *halved[T]) finish(round int) {
	if !e.applies {
		e.pairwise.finish(round)
		return
	}
	e.link.Wait(round % 2)
	e.pool.Run(e.tasks(), e.totalJob)
}

func (e *halved[T]) sum(worker, task int) {
	home, own, scratch := e.brackets(task)
	spans[T]{own, scratch}.copyFrom(home)
	e.sets[worker].Mirror(own, scratch, 1, 1)
}

func (e *halved[T]) total(worker, task int) {
	set := e.sets[worker]
	home, _, partners := e.brackets(task)
	set.Mirror(home.low, home.high, 1, e.weight*e.weight)
	set.Combine(home.low, home.low, partners, partners, 1, e.weight, 0)
	set.Mirror(home.high, partners, 1, e.weight)
}
