package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Leader is the backend, on rank 0.
type Leader struct {
	own    *worker
	lines  []*line      // by rank
	spaces atomic.Int64 // opened so far
}

// Lead takes command of the other ranks.
func Lead(network Network, seat func() Seat) *Leader {
	l := &Leader{own: &worker{network, seat, map[int]*share{}}}
	for rank := range network.Size() {
		l.lines = append(l.lines, newLine(network, rank))
	}
	return l
}

// Ranks is the size of the job.
func (l *Leader) Ranks() int { return len(l.lines) }

// Dismiss makes Serve return on every other rank.
func (l *Leader) Dismiss() { _, _, _ = l.run(&command{Operation: leaveJob}, l.Ranks()) }

// run has the first ranks do a command. It returns its sums, their seats and the first failure.
func (l *Leader) run(c *command, ranks int) (sums []float64, seats []Seat, err error) {
	l.own.network.Funnel(func() {
		for _, line := range l.lines[1:ranks] {
			line.send(c)
		}
		seats = make([]Seat, 1, ranks)
		sums, seats[0], err = l.own.do(c)
		for _, line := range l.lines[1:ranks] {
			var r reply
			line.receive(&r)
			if seats = append(seats, r.Seat); err == nil && r.Failure != "" {
				err = fmt.Errorf("rank %d: %s", line.rank, r.Failure)
			}
		}
	})
	return sums, seats, err
}

// exchangeVariable overrides the choice of exchange, so that each can be timed on new hardware.
const exchangeVariable = "MERW_MPI_EXCHANGE"

// chooseExchange takes the fastest that serves so many ranks, from the one that was asked for on.
func (l *Leader) chooseExchange(ranks int) (string, error) {
	asked := cmp.Or(os.Getenv(exchangeVariable), sharedExchange)
	switch {
	case !slices.Contains([]string{sharedExchange, pairwiseExchange, transposeExchange}, asked):
		return "", refusal.Errorf("%s is %q: use shared, pairwise or transpose, or unset it", exchangeVariable, asked)
	case asked == sharedExchange && ranks <= maxSharedRanks && l.own.network.SharedMemory(0) != nil:
		return sharedExchange, nil
	case asked != transposeExchange && ranks == 2:
		return pairwiseExchange, nil
	}
	return transposeExchange, nil
}

// settle refuses a request that cannot run, and otherwise makes its ranks, threads and instruction
// set definite. A rank runs no more threads than its part of the processors that it shares.
func (l *Leader) settle(r backends.Request) (d *division, engine cpu.Engine, plan backends.Plan, err error) {
	r.Threads = max(r.Threads, 1)
	d = &division{Request: r, Offered: cmp.Or(r.Ranks, l.Ranks()), Caches: cpu.DetectCaches()}
	if d.Offered < 1 || d.Offered > l.Ranks() {
		return d, engine, plan, refusal.Errorf("%d ranks are asked for and the job has %d: start it with mpirun -np %[1]d", d.Offered, l.Ranks())
	}
	if r.Sublattices != nil {
		d.FirstHalf = r.Sublattices.Sites(0)
	}
	if engine, err = d.engine(); err != nil {
		return d, engine, plan, err
	}
	// The threads depend on which ranks work, and the memory on the threads.
	if _, err = d.divide(engine); err != nil {
		return d, engine, plan, err
	}
	if d.Exchange, err = l.chooseExchange(d.Ranks); err != nil {
		return d, engine, plan, err
	}
	_, seats, err := l.run(&command{Operation: describeRank, ISA: d.ISA}, d.Ranks)
	if err != nil {
		return d, engine, plan, err
	}
	allowed := allowance(seats)
	d.Threads = min(d.Threads, allowed.RankThreads)
	plan, err = d.divide(engine)
	plan.Variant, plan.Ranks, plan.RankThreads, plan.RanksPerHost, plan.FreeRankBytes = d.ISA, d.Ranks, d.Threads, allowed.RanksPerHost, allowed.FreeRankBytes
	return d, engine, plan, err
}

// Plan is that of backends.Backend.
func (l *Leader) Plan(r backends.Request) (backends.Plan, error) {
	_, _, plan, err := l.settle(r)
	return plan, err
}

// Open is that of backends.Backend.
func (l *Leader) Open(r backends.Request) (backends.Space, error) {
	d, engine, _, err := l.settle(r)
	if err != nil {
		return nil, err
	}
	if d.Ranks == 1 {
		return engine.Open(d.Request)
	}
	s := &space{leader: l, division: d, id: int(l.spaces.Add(1))}
	if _, err := s.try(command{Operation: openSpace, Division: d}); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	l.own.network.Funnel(func() { s.own = l.own.shares[s.id] })
	return s, nil
}
