package cluster

import "math"

// Seat is where a rank runs and what it may use there.
type Seat struct {
	Host string
	// Processors names those that the rank is bound to. Ranks that name the same ones share them.
	Processors string
	Threads    int
	FreeBytes  int64
}

// allowance is what falls to every one of some ranks.
type allowance struct {
	ranksPerHost, threads int
	bytes                 int64
}

func divide(seats []Seat) allowance {
	onHost, onProcessors := map[string]int{}, map[[2]string]int{}
	for _, seat := range seats {
		onHost[seat.Host]++
		onProcessors[[2]string{seat.Host, seat.Processors}]++
	}
	a := allowance{threads: math.MaxInt, bytes: math.MaxInt64}
	for _, seat := range seats {
		a.ranksPerHost = max(a.ranksPerHost, onHost[seat.Host])
		a.threads = min(a.threads, max(1, seat.Threads/onProcessors[[2]string{seat.Host, seat.Processors}]))
		a.bytes = min(a.bytes, max(1, seat.FreeBytes/int64(onHost[seat.Host])))
	}
	return a
}
