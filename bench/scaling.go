package bench

import (
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/solve"
)

// onRanks is the backend that joins processes, on the first ranks of the job, or on all for 0. One
// that was asked for comes before the built-in one.
func (p *plan) onRanks(ranks, threads int) (series, error) {
	config := backends.Config{Ranks: ranks, Threads: threads}
	if len(p.ISAs) > 0 {
		config.ISA = p.ISAs[0]
	}
	var chosen backends.Backend
	for _, backend := range backends.All() {
		if traits := backend.Traits(); traits.Join != nil && (chosen == nil || slices.Contains(p.Backends, traits.Name)) {
			chosen = backend
		}
	}
	return p.newSeries(chosen, config)
}

// scalingSuite halves the ranks again and again, with the same threads on each. Strong scaling keeps
// the width, and weak scaling the share. One process with the threads of a whole host stands beside them.
// Whole vectors take a power of two of ranks. Sublattices take all, and have only even widths for weak scaling.
func (p *plan) scalingSuite() (groups []group) {
	all, _ := p.onRanks(0, p.Threads) // checkSuite has accepted it
	listed := map[record.Case]bool{}
	addGroup := func(reduction string, width, mostRanks int) {
		var g group
		add := func(s series, width, threads int) {
			c := p.newCase(record.Scaling, s, width)
			if c.Threads, c.Reduction = threads, reduction; reduction != "" && width%2 == 1 {
				return
			}
			if t := p.operationTrial(c, s); !listed[t.Case] {
				g, listed[t.Case] = append(g, t), true
			}
		}
		for ranks, weakWidth := mostRanks, width; ranks > 0; ranks, weakWidth = ranks/2, weakWidth-1 {
			s, _ := p.onRanks(ranks, all.RankThreads) // a part of the job runs if the whole does
			add(s, width, 0)
			add(s, max(weakWidth, 2), 0)
		}
		alone := p.fastest
		alone.config.ISA, alone.Variant = all.config.ISA, all.Variant
		add(alone, width, all.RankThreads*all.RanksPerHost)
		groups = append(groups, g)
	}
	for _, width := range p.widths([]int{24, 26}, []int{24, 26, 28}) {
		addGroup("", width, 1<<(bits.Len(uint(all.Ranks))-1))
	}
	for _, width := range p.widths([]int{28, 30}, []int{28, 30, 32}) {
		addGroup(solve.Sublattice, width, all.Ranks)
	}
	return groups
}
