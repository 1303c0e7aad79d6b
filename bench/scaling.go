package bench

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/mpi"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// checkRanks refuses the suites that do not go with the ranks of this job.
func (p *plan) checkRanks() error {
	if slices.Contains(p.Suites, record.Scaling) {
		if _, err := p.onRanks(0, p.Threads); err != nil {
			return err
		}
		if mpi.Ranks() == 1 {
			return refusal.Errorf("suite scaling needs 2 ranks or more and has 1: run make scaling, or start merw with mpirun -np 2")
		}
	}
	if !slices.ContainsFunc(p.single(), func(s series) bool { return s.info.Ranks > 1 }) {
		return nil
	}
	for _, suite := range []string{record.Threads, record.Memory, record.Widest, record.PeerSolve} {
		if slices.Contains(p.Suites, suite) {
			return refusal.Errorf("suite %s measures one process, not %d ranks: use --suite scaling, or another backend", suite, mpi.Ranks())
		}
	}
	return nil
}

// onRanks is the mpi backend on the first ranks of the job, or on all for 0.
func (p *plan) onRanks(ranks, threads int) (s series, err error) {
	s.Backend = mpi.Backend{}
	if len(p.ISAs) > 0 {
		s.isa = p.ISAs[0]
	}
	s.info, err = s.Probe(backends.Config{Ranks: ranks, Threads: threads, ISA: s.isa})
	return s, err
}

// scalingSuite halves the ranks again and again, with the same threads on each. Strong scaling keeps
// the width, and weak scaling the share. One process with the threads of a whole host stands beside them.
func (p *plan) scalingSuite() (groups []group) {
	all, _ := p.onRanks(0, p.Threads) // checkRanks has accepted it
	listed := map[record.Case]bool{}
	for _, width := range p.widths([]int{24, 26}, []int{24, 26, 28}) {
		var g group
		add := func(s series, width, threads int) {
			c := p.newCase(record.Scaling, s, width)
			c.Threads = threads
			if t := p.operationTrial(c, s); !listed[t.Case] {
				g, listed[t.Case] = append(g, t), true
			}
		}
		for ranks, weakWidth := all.info.Ranks, width; ranks > 0; ranks, weakWidth = ranks/2, weakWidth-1 {
			s, _ := p.onRanks(ranks, all.info.RankThreads) // a part of the job runs if the whole does
			add(s, width, 0)
			add(s, max(weakWidth, 2), 0)
		}
		alone := fastestOnHost()
		alone.isa, alone.info.Variant = all.isa, all.info.Variant
		add(alone, width, all.info.RankThreads*all.info.RanksPerHost)
		groups = append(groups, g)
	}
	return groups
}
