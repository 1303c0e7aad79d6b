package cluster

import "github.com/merw-bench/merw/kernels"

// maxSharedRanks bounds the ranks that exchange through shared memory, where each doubling is one more swap.
const maxSharedRanks = 8

// shared is the exchange among the ranks of one host. It has finished a round when start returns.
func (l *layer[T]) shared() (start, finish func(round[T])) {
	swaps := l.swaps()
	return func(r round[T]) {
		for _, swap := range swaps {
			l.share.swapShared(swap, r.home)
		}
	}, func(round[T]) {}
}

// swapShared copies one piece after the other into shared memory, from where the partner mixes it in. So
// the data goes from cache to cache without the system's help.
//
// The two ranks trade their rooms after each piece, and refill each slice as soon as they have read it. A
// cache line then moves once for each piece, and the waits for the two kinds of memory overlap.
func (s *rows[T]) swapShared(swap swap[T], home spans[T]) {
	const (
		sliceBytes      = 1 << 10
		slicesPerThread = 512 // of a piece, after which the ranks meet
		slicesPerTask   = 32
	)
	var rooms [2]spans[T]
	for i, rank := range [2]int{s.rank, swap.partner} {
		memory := numbersOf[T](s.network.SharedMemory(rank))
		rooms[i] = spans[T]{memory[:len(memory)/2], memory[len(memory)/2:]}
	}
	offer := swap.fold
	if offer == nil {
		offer = func(_ kernels.Set[T], room, home spans[T]) { room.copyFrom(home) }
	}
	length := sliceBytes / kernels.Size[T]()
	slices := (len(home.low) + length - 1) / length
	perPiece := min(s.Threads*slicesPerThread, len(rooms[0].low)/length, slices)
	for n := 0; (n-1)*perPiece < slices; n++ {
		s.Each((perPiece+slicesPerTask-1)/slicesPerTask, func(set kernels.Set[T], task int) {
			for i := task * slicesPerTask; i < min((task+1)*slicesPerTask, perPiece); i++ {
				room := rooms[n%2].slice(i, length)
				if before := (n-1)*perPiece + i; n > 0 && before < slices {
					own := home.slice(before, length)
					swap.mix(set, own, room.slice(0, len(own.low)))
				}
				if next := home.slice(n*perPiece+i, length); len(next.low) > 0 {
					offer(set, room.slice(0, len(next.low)), next)
				}
			}
		})
		s.network.Meet(swap.partner)
	}
}
