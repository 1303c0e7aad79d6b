package cluster

import "github.com/merw-bench/merw/kernels"

// pairwise is the exchange on two ranks: they swap whole spans, and each keeps its own half of the
// result. That sends no more than the transpose, and copies less.
func (l *layer[T]) pairwise() (start, finish func(round[T])) {
	s, partner, site := l.share, 1-l.share.rank, l.rankSites[0]
	guest := func(r round[T]) spans[T] { return spans[T]{r.room.low[:s.spanLength], r.room.high[:s.spanLength]} }
	each := func(r round[T], do func(set kernels.Set[T], home, guest spans[T], from int)) {
		length := max(sliceUnit, 8*s.PageLength()) // long enough for the processor to prefetch
		s.Each((s.spanLength+length-1)/length, func(set kernels.Set[T], task int) {
			do(set, r.home.slice(task, length), guest(r).slice(task, length), task*length)
		})
	}

	// If the rank's site and the last site of a flip-reduced vector mix with one weight t, and a bar
	// reverses a share, the own share x and the partner's y give x + t²·x̄ + t·(y + ȳ). The bracket is
	// its own mirror image, so half of it is all that needs to travel.
	if t := l.cross; l.keep == 1 && T(site.ToDown) == t && T(site.ToUp) == t {
		start = func(r round[T]) {
			each(r, func(set kernels.Set[T], home, guest spans[T], _ int) {
				guest.copyFrom(home)
				set.Mirror(guest.low, guest.high, 1, 1)
			})
			s.network.Receive(r.channel, partner, bytesOf(guest(r).high))
			s.network.Send(r.channel, partner, bytesOf(guest(r).low))
		}
		return start, func(r round[T]) {
			each(r, func(set kernels.Set[T], home, _ spans[T], from int) {
				bracket := r.room.high[from:][:len(home.low)]
				set.Mirror(home.low, home.high, 1, t*t)
				set.Combine(home.low, home.low, bracket, bracket, 1, t, 0)
				set.Mirror(home.high, bracket, 1, t)
			})
		}
	}

	if l.mirrors { // that comes first here, so the site sees its two values exchanged
		site = site.Transposed()
	}
	weight := T([2]float64{site.ToDown, site.ToUp}[s.rank])
	start = func(r round[T]) {
		guest(r).post(s.network.Receive, r.channel, partner)
		r.home.post(s.network.Send, r.channel, partner)
	}
	return start, func(r round[T]) {
		each(r, func(set kernels.Set[T], home, guest spans[T], _ int) {
			if l.mirrors {
				set.Mirror(home.low, guest.high, l.keep, l.cross)
				set.Mirror(home.high, guest.low, l.keep, l.cross)
			}
			set.Combine(home.low, home.low, guest.low, guest.low, 1, weight, 0)
			set.Combine(home.high, home.high, guest.high, guest.high, 1, weight, 0)
		})
	}
}
