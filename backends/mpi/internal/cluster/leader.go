package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"sync"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Leader is the backend, on rank 0.
type Leader struct {
	mutex  sync.Mutex // held for each use of the network
	own    *worker
	lines  []*line // by rank
	spaces int     // opened so far
}

// Lead takes command of the other ranks.
func Lead(network Network, seat func() Seat) *Leader {
	l := &Leader{own: newWorker(network, seat), lines: make([]*line, network.Size())}
	for rank := 1; rank < len(l.lines); rank++ {
		l.lines[rank] = newLine(network, rank)
	}
	return l
}

// Ranks is the size of the job.
func (l *Leader) Ranks() int { return len(l.lines) }

// Dismiss makes Serve return on every other rank.
func (l *Leader) Dismiss() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.announce(&command{Operation: leaveJob}, len(l.lines))
}

func (l *Leader) announce(c *command, ranks int) {
	for _, line := range l.lines[1:ranks] {
		line.send(c)
	}
}

// ask has the first ranks do something that may fail, and returns the first failure.
func (l *Leader) ask(c *command, ranks int) (seats []Seat, err error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.announce(c, ranks)
	for rank, line := range l.lines[:ranks] {
		var r reply
		if rank == 0 {
			r = l.own.manage(c)
		} else {
			line.receive(&r)
		}
		seats, err = append(seats, r.Seat), cmp.Or(err, r.err(rank))
	}
	return seats, err
}

func (r reply) err(rank int) error {
	if r.Failure == "" {
		return nil
	}
	err := errors.New(r.Failure)
	if rank > 0 {
		err = fmt.Errorf("rank %d: %w", rank, err)
	}
	if r.Refused {
		return refusal.Errorf("%w", err)
	}
	return err
}

// settle refuses a config that cannot run, and otherwise makes its ranks, threads and instruction
// set definite. A rank runs no more threads than its part of the processors that it shares. All ranks
// use the instruction set of rank 0, since it shapes their layout.
func (l *Leader) settle(config backends.Config) (_ backends.Config, a allowance, err error) {
	config.Ranks = cmp.Or(config.Ranks, len(l.lines))
	switch ranks, lower := config.Ranks, 1<<bits.Len(uint(config.Ranks))/2; {
	case ranks < 1 || ranks > len(l.lines):
		return config, a, refusal.Errorf("%d ranks are asked for and the job has %d: start it with mpirun -np %d", ranks, len(l.lines), ranks)
	case ranks != lower:
		return config, a, refusal.Errorf("backend mpi needs a power of two of ranks and has %d: use mpirun -np %d or %d", ranks, lower, 2*lower)
	case config.Width > 0 && ranks>>config.Bits() > 1:
		return config, a, refusal.Errorf("%d ranks are more than the %d entries stored at width %d: use mpirun -np %[2]d or a wider strip",
			ranks, 1<<config.Bits(), config.Width)
	}
	if _, err = usesPairwise(config.Ranks); err != nil {
		return config, a, err
	}
	if _, config.ISA, err = chooseKernels(config.ISA); err != nil {
		return config, a, err
	}
	seats, err := l.ask(&command{Operation: describeRank, Config: config}, config.Ranks)
	a = divide(seats)
	config.Threads = min(cmp.Or(config.Threads, a.threads), a.threads)
	return config, a, err
}

// exchangeVariable overrides the choice of exchange, so that both can be timed on a new network.
const exchangeVariable = "MERW_MPI_EXCHANGE"

// usesPairwise prefers pairs on two ranks, where they send no more than the transpose and copy less.
func usesPairwise(ranks int) (bool, error) {
	switch choice := os.Getenv(exchangeVariable); choice {
	case "":
		return ranks == 2, nil
	case "pairwise", "transpose":
		return choice == "pairwise", nil
	default:
		return false, refusal.Errorf("%s is %q: use pairwise or transpose, or unset it", exchangeVariable, choice)
	}
}

// Probe implements backends.Backend.
func (l *Leader) Probe(config backends.Config) (backends.Info, error) {
	config, a, err := l.settle(config)
	if err != nil {
		return backends.Info{}, err
	}
	return backends.Info{Variant: config.ISA, Ranks: config.Ranks, RanksPerHost: a.ranksPerHost, RankThreads: config.Threads, RankBytes: a.bytes}, nil
}

// Footprint implements backends.Backend.
func (l *Leader) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	config, _, err := l.settle(config)
	if err != nil {
		return backends.Footprint{}
	}
	kernels, _, _ := chooseKernels(config.ISA)
	return kernels.ShareFootprint(config, config.Ranks, vectors, window)
}

// Open implements backends.Backend.
func (l *Leader) Open(config backends.Config) (backends.Space, error) {
	config, _, err := l.settle(config)
	if err != nil {
		return nil, err
	}
	pairwise, _ := usesPairwise(config.Ranks) // settle has checked it
	l.mutex.Lock()
	l.spaces++
	s := &space{leader: l, id: l.spaces, ranks: config.Ranks, shareLength: int64(1) << config.Bits() / int64(config.Ranks)}
	l.mutex.Unlock()
	if err := s.ask(command{Operation: openSpace, Config: config, Caches: host.DetectCaches(), Pairwise: pairwise}); err != nil {
		return nil, cmp.Or(err, s.Close())
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	s.own = l.own.shares[s.id]
	return s, nil
}
