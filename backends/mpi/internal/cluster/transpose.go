package host

import (
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// transpose is the all-to-all route: rank r collects slice r from every rank, mixes, and sends the
// slices home. That moves less than two shares, however many ranks there are.
type transpose[T kernels.Float] struct {
	*exchange[T]
	stages  []tileStage[T]
	columns int // of a slice, in a task
	job     workers.Job
}

func newTranspose[T kernels.Float](of *exchange[T]) *transpose[T] {
	e := &transpose[T]{exchange: of, columns: max(sliceUnit, of.pageLength()/(2*of.ranks))}
	e.job = workers.Func(e.mixRankSites)
	return e
}

func (e *transpose[T]) begin() {
	e.stages = e.stages[:0]
	bit := 0
	for _, count := range evenParts(e.place.rankBits, min(3, e.shape.MaxRowBits)) {
		grid := kernels.Grid{Bits: count, Stride: e.sliceLength << bit, Repeat: e.ranks >> (bit + count)}
		e.stages = append(e.stages, tileStage[T]{grid, e.sets[0].PackRows(nil, e.layer.Sites[e.bits+bit:][:count])})
		bit += count
	}
}

func (e *transpose[T]) start(round int) { e.transfer(round, e.link.Send, e.link.Receive) }

func (e *transpose[T]) finish(round int) {
	e.link.Wait(round % 2)
	e.pool.Run((e.sliceLength+e.columns-1)/e.columns, e.job)
	e.transfer(round, e.link.Receive, e.link.Send)
}

// guest is where the slices of a rank stay while this one mixes them, without the padding.
func (e *transpose[T]) guest(round, rank int) spans[T] {
	all, length := e.collected(round), len(e.home(round).slice(e.place.rank, e.sliceLength).low)
	return spans[T]{all.low[rank*e.sliceLength:][:length], all.high[(rank+1)*e.sliceLength-length:][:length]}
}

// transfer starts one operation on the slices that other ranks mix, and another on those they send.
func (e *transpose[T]) transfer(round int, onHome, onGuest func(channel, rank int, data []byte)) {
	for step := 1; step < e.ranks; step++ {
		rank := e.place.rank ^ step // so that not all begin with the same one
		home, guest := e.home(round).slice(rank, e.sliceLength), e.guest(round, rank)
		onGuest(round%2, rank, Bytes(guest.low))
		onGuest(round%2, rank, Bytes(guest.high))
		onHome(round%2, rank, Bytes(home.low))
		onHome(round%2, rank, Bytes(home.high))
	}
}

// mixRankSites works on as many columns of the collected slices as fit L1.
func (e *transpose[T]) mixRankSites(worker, task int) {
	set, all, from := e.sets[worker], e.collected(e.round), task*e.columns
	columns := min(e.columns, e.sliceLength-from)
	low, high := all.low[from:], all.high[e.sliceLength-from-columns:]
	home := e.home(e.round).slice(e.place.rank, e.sliceLength).slice(task, e.columns)
	guest := e.guest(e.round, e.place.rank).slice(task, e.columns)

	guest.copyFrom(home)
	for _, stage := range e.stages {
		stage.grid.Len = columns
		for row := 0; row < stage.grid.Stride; row += e.sliceLength {
			set.Rows(low[row:], stage.sites, stage.grid, kernels.Ahead[T]{From: &low[row]})
			set.Rows(high[row:], stage.sites, stage.grid, kernels.Ahead[T]{From: &high[row]})
		}
	}
	if keep, cross, needed := e.mirrorWeights(); needed {
		for rank := range e.ranks {
			set.Mirror(low[rank*e.sliceLength:][:columns], high[(e.ranks-1-rank)*e.sliceLength:][:columns], keep, cross)
		}
	}
	home.copyFrom(guest)
}
