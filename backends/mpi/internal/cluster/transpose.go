package cluster

import (
	"slices"

	"github.com/merw-bench/merw/kernels"
)

// transpose is the exchange on any number of ranks: rank r collects slice r from every rank, mixes,
// and sends the slices home. That moves less than two shares, however many ranks there are.
func (l *layer[T]) transpose() (start, finish func(round[T])) {
	const sitesAtOnce = 3 // every Set takes so many
	s, length := l.share, l.share.sliceLength
	var packed [][]T
	s.Each(1, func(set kernels.Set[T], _ int) {
		for sites := range slices.Chunk(l.rankSites, sitesAtOnce) {
			packed = append(packed, set.PackRows(nil, sites))
		}
	})

	// guest is where the slices of a rank stay while this one mixes them, without the padding.
	guest := func(r round[T], rank int) spans[T] {
		used := len(r.home.slice(s.rank, length).low)
		return spans[T]{r.room.low[rank*length:][:used], r.room.high[(rank+1)*length-used:][:used]}
	}
	transfer := func(r round[T], onHome, onGuest func(channel, rank int, data []byte)) {
		for step := 1; step < s.Ranks; step++ {
			rank := s.rank ^ step // so that not all begin with the same one
			guest(r, rank).post(onGuest, r.channel, rank)
			r.home.slice(rank, length).post(onHome, r.channel, rank)
		}
	}

	perTask := max(sliceUnit, s.PageLength()/(2*s.Ranks)) // as many columns of all slices as fit L1
	mix := func(set kernels.Set[T], r round[T], task int) {
		columns := min(perTask, length-task*perTask)
		low, high := r.room.low[task*perTask:], r.room.high[length-task*perTask-columns:]
		home, own := r.home.slice(s.rank, length).slice(task, perTask), guest(r, s.rank).slice(task, perTask)
		own.copyFrom(home)
		for i, sites := range packed {
			bit := i * sitesAtOnce
			grid := kernels.Grid{Bits: min(sitesAtOnce, len(l.rankSites)-bit), Len: columns, Stride: length << bit}
			grid.Repeat = s.Ranks >> (bit + grid.Bits)
			for row := 0; row < grid.Stride; row += length {
				set.Rows(low[row:], sites, grid, kernels.Ahead[T]{From: &low[row]})
				set.Rows(high[row:], sites, grid, kernels.Ahead[T]{From: &high[row]})
			}
		}
		for rank := 0; l.mirrors && rank < s.Ranks; rank++ {
			set.Mirror(low[rank*length:][:columns], high[(s.Ranks-1-rank)*length:][:columns], l.keep, l.cross)
		}
		home.copyFrom(own)
	}
	return func(r round[T]) { transfer(r, s.network.Send, s.network.Receive) }, func(r round[T]) {
		s.Each((length+perTask-1)/perTask, func(set kernels.Set[T], task int) { mix(set, r, task) })
		transfer(r, s.network.Receive, s.network.Send)
	}
}
