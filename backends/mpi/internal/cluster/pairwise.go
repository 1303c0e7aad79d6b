package cluster

import "github.com/merw-bench/merw/kernels"

// swap is a step of an exchange in which two ranks trade spans, and each keeps its own half of the result.
type swap[T kernels.Float] struct {
	partner int
	// fold, if set, puts all that needs to travel into room.low. It may overwrite room.high.
	fold func(set kernels.Set[T], room, home spans[T])
	// mix takes what the partner has sent, which it may overwrite. After a fold, that is guest.low.
	mix func(set kernels.Set[T], home, guest spans[T])
}

// swaps has one for each site that numbers the ranks, and one for the mirror. Two ranks do both at once.
func (l *layer[T]) swaps() (swaps []swap[T]) {
	rank, last := l.share.rank, l.share.Ranks-1
	mirror := func(set kernels.Set[T], home, guest spans[T]) {
		set.Mirror(home.low, guest.high, l.keep, l.cross)
		set.Mirror(home.high, guest.low, l.keep, l.cross)
	}
	onSite := func(bit int, site kernels.SiteMatrix) swap[T] {
		weight := T([2]float64{site.ToDown, site.ToUp}[rank>>bit&1])
		return swap[T]{partner: rank ^ 1<<bit, mix: func(set kernels.Set[T], home, guest spans[T]) {
			addScaled(set, home.low, weight, guest.low)
			addScaled(set, home.high, weight, guest.high)
		}}
	}
	if last > 1 || !l.mirrors {
		for bit, site := range l.rankSites {
			swaps = append(swaps, onSite(bit, site))
		}
		if l.mirrors {
			swaps = append(swaps, swap[T]{partner: last - rank, mix: mirror})
		}
		return swaps
	}

	site := l.rankSites[0]
	if t := l.cross; l.keep == 1 && T(site.ToDown) == t && T(site.ToUp) == t {
		return []swap[T]{foldedSwap(last-rank, t)}
	}
	second := onSite(0, site.Transposed()) // the mirror comes first here, so the site sees its two values exchanged
	return []swap[T]{{partner: last - rank, mix: func(set kernels.Set[T], home, guest spans[T]) {
		mirror(set, home, guest)
		second.mix(set, home, guest)
	}}}
}

// foldedSwap is for two ranks whose site mixes with the same weight t as the last site of a flip-reduced
// vector. If a bar reverses a share, the own share x and the partner's y give x + t²·x̄ + t·(y + ȳ). The
// bracket is its own mirror image, so half of it is all that needs to travel.
func foldedSwap[T kernels.Float](partner int, t T) swap[T] {
	return swap[T]{
		partner: partner,
		fold: func(set kernels.Set[T], room, home spans[T]) {
			room.copyFrom(home)
			set.Mirror(room.low, room.high, 1, 1)
		},
		mix: func(set kernels.Set[T], home, guest spans[T]) {
			set.Mirror(home.low, home.high, 1, t*t)
			addScaled(set, home.low, t, guest.low)
			set.Mirror(home.high, guest.low, 1, t)
		},
	}
}

// addScaled spares the dot product of Combine where it can.
func addScaled[T kernels.Float](set kernels.Set[T], sum []T, weight T, term []T) {
	if double, is := any(sum).([]float64); is {
		set.Accumulate(double, term[:len(sum)], float64(weight))
	} else {
		set.Combine(sum, sum, term, term, 1, weight, 0)
	}
}

// eachSlice hands the threads the same slices of two pairs of spans.
func (s *rows[T]) eachSlice(a, b spans[T], do func(set kernels.Set[T], a, b spans[T])) {
	length := max(sliceUnit, 8*s.PageLength()) // long enough for the processor to prefetch
	s.Each((len(a.low)+length-1)/length, func(set kernels.Set[T], task int) { do(set, a.slice(task, length), b.slice(task, length)) })
}

// pairwise is the exchange by messages on two ranks. It sends no more than the transpose, and copies less.
func (l *layer[T]) pairwise() (start, finish func(round[T])) {
	s, swap := l.share, l.swaps()[0]
	room := func(r round[T]) spans[T] { return spans[T]{r.room.low[:s.spanLength], r.room.high[:s.spanLength]} }
	if swap.fold == nil {
		start = func(r round[T]) {
			room(r).post(s.network.Receive, r.channel, swap.partner)
			r.home.post(s.network.Send, r.channel, swap.partner)
		}
		return start, func(r round[T]) { s.eachSlice(r.home, room(r), swap.mix) }
	}
	start = func(r round[T]) {
		s.eachSlice(room(r), r.home, swap.fold)
		s.network.Receive(r.channel, swap.partner, bytesOf(room(r).high))
		s.network.Send(r.channel, swap.partner, bytesOf(room(r).low))
	}
	return start, func(r round[T]) { s.eachSlice(r.home, spans[T]{room(r).high, room(r).high}, swap.mix) }
}
