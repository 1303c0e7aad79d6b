package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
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
	l := &Leader{own: &worker{network, seat, map[int]anyShare{}}}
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
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, line := range l.lines[1:ranks] {
		line.send(c)
	}
	sums, seat, err := l.own.do(c)
	seats = append(seats, seat)
	for _, line := range l.lines[1:ranks] {
		var r reply
		line.receive(&r)
		if seats = append(seats, r.Seat); err == nil && r.Failure != "" {
			err = fmt.Errorf("rank %d: %s", line.rank, r.Failure)
		}
	}
	return sums, seats, err
}

// exchangeVariable overrides the choice of exchange on two ranks, so that both can be timed on a new network.
const exchangeVariable = "MERW_MPI_EXCHANGE"

// settle refuses a request that cannot run, and otherwise makes its ranks, threads and instruction
// set definite. A rank runs no more threads than its part of the processors that it shares.
func (l *Leader) settle(r backends.Request) (d *division, engine cpu.Engine, plan backends.Plan, err error) {
	r.Ranks, r.Forbidden, r.Sublattices = cmp.Or(r.Ranks, l.Ranks()), nil, nil // only the flip stores fewer rows
	d = &division{Request: r, Caches: cpu.DetectCaches()}
	ranks, exchange, length := r.Ranks, os.Getenv(exchangeVariable), d.layout().Length()
	switch {
	case ranks < 1 || ranks > l.Ranks():
		err = refusal.Errorf("%d ranks are asked for and the job has %d: start it with mpirun -np %d", ranks, l.Ranks(), ranks)
	case ranks != 1<<log2(ranks):
		err = refusal.Errorf("backend mpi needs a power of two of ranks and has %d: use mpirun -np %d or %d", ranks, 1<<log2(ranks), 2<<log2(ranks))
	case r.Sites > 0 && int64(ranks) > length:
		err = refusal.Errorf("%d ranks are more than the %d entries stored at width %d: use mpirun -np %[2]d or a wider strip", ranks, length, r.Sites)
	case exchange != "" && exchange != "pairwise" && exchange != "transpose":
		err = refusal.Errorf("%s is %q: use pairwise or transpose, or unset it", exchangeVariable, exchange)
	default:
		engine, err = d.engine()
	}
	if err != nil {
		return d, engine, plan, err
	}
	_, seats, err := l.run(&command{Operation: describeRank, Division: d}, ranks)
	plan = allowance(seats)
	d.Threads = min(max(d.Threads, 1), plan.RankThreads)
	plan.Variant, plan.RankThreads = d.ISA, d.Threads
	// The exchange works on blocks, so a vector of a few dozen entries to a rank leaves some ranks idle.
	d.Ranks = int(max(1, min(int64(ranks), length>>cpu.MinShareSites)))
	d.Pairwise = d.Ranks == 2 && exchange != "transpose"
	return d, engine, plan, err
}

// Plan is that of backends.Backend.
func (l *Leader) Plan(r backends.Request) (backends.Plan, error) {
	d, engine, plan, err := l.settle(r)
	if err == nil && r.Sites > 0 {
		plan.Layout, plan.PairsInPlace = d.layout(), true
		plan.HostBytes, plan.PairBytes = d.memory(engine)
	}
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
	l.mutex.Lock()
	l.spaces++
	s := &space{leader: l, division: d, id: l.spaces}
	l.mutex.Unlock()
	if _, err := s.try(command{Operation: openSpace, Division: d}); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	s.own = l.own.shares[s.id]
	return s, nil
}
