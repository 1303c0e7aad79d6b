package cluster

import (
	"math"

	"github.com/merw-bench/merw/backends"
)

// Seat is where a rank runs and what it may use there.
type Seat struct {
	Host string
	// Processors names those that the rank is bound to. Ranks that name the same ones share them.
	Processors string
	Threads    int
	FreeBytes  int64
}

// allowance is the part of a plan that says what falls to every one of some ranks.
func allowance(seats []Seat) backends.Plan {
	onHost, onProcessors := map[string]int{}, map[[2]string]int{}
	for _, seat := range seats {
		onHost[seat.Host]++
		onProcessors[[2]string{seat.Host, seat.Processors}]++
	}
	p := backends.Plan{Ranks: len(seats), RankThreads: math.MaxInt, FreeRankBytes: math.MaxInt64}
	for _, seat := range seats {
		p.RanksPerHost = max(p.RanksPerHost, onHost[seat.Host])
		p.RankThreads = min(p.RankThreads, max(1, seat.Threads/onProcessors[[2]string{seat.Host, seat.Processors}]))
		p.FreeRankBytes = min(p.FreeRankBytes, max(1, seat.FreeBytes/int64(onHost[seat.Host])))
	}
	return p
}
