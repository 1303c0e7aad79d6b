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
// cache line then moves once for each piece.
func (s *rows[T]) swapShared(swap swap[T], home spans[T]) {
	const (
		sliceBytes      = 128 << 10 // fits L2, and is long enough for the processor to prefetch from another core
		slicesPerThread = 4         // of a piece, after which the ranks meet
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
	length := max(sliceUnit, min(sliceBytes/kernels.Size[T](), len(rooms[0].low)/s.Threads)&^(sliceUnit-1))
	slices := (len(home.low) + length - 1) / length
	perPiece := min(s.Threads*slicesPerThread, len(rooms[0].low)/length, slices)
	for n := 0; (n-1)*perPiece < slices; n++ {
		s.Each(perPiece, func(set kernels.Set[T], i int) {
			room := rooms[n%2].slice(i, length)
			if before := (n-1)*perPiece + i; n > 0 && before < slices {
				own := home.slice(before, length)
				swap.mix(set, own, room.slice(0, len(own.low)))
			}
			if next := home.slice(n*perPiece+i, length); len(next.low) > 0 {
				offer(set, room.slice(0, len(next.low)), next)
			}
		})
		s.network.Meet(swap.partner)
	}
}
