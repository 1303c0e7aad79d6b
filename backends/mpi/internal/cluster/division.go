package cluster

import (
	"math/bits"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// division is how a request is shared out. Its Ranks are those that hold a share, of the Offered ones. Rank 0
// chooses the instruction set and the caches for all, since they shape the memory that travels.
type division struct {
	backends.Request
	Offered int
	Caches  cpu.Caches
	// Exchange is for whole rows of two symbols, and Cut for all else.
	Exchange string
	Cut      cpu.Cut
	// FirstHalf is the rest of the Sublattices, of which only the generators travel.
	FirstHalf []int
}

// The exchanges, as exchangeVariable names them.
const (
	sharedExchange    = "shared"
	pairwiseExchange  = "pairwise"
	transposeExchange = "transpose"
)

func log2(n int) int { return bits.Len(uint(n)) - 1 }

// unpack completes a division that has come over the network.
func (d *division) unpack() (err error) {
	if d.Sublattices != nil {
		d.Sublattices, err = backends.NewSublattices(d.FirstHalf, d.Sublattices.Generators)
	}
	return err
}

// start is the index of a rank's first entry. It takes any rank up to Ranks.
func (d *division) start(rank int) int64 {
	if cpu.NeedsCut(d.Basis) {
		return int64(d.Cut.Start(rank))
	}
	return int64(rank) << d.ownSites()
}

// engine has the kernels of the instruction set. Where that is left open, it settles on the best.
func (d *division) engine() (engine cpu.Engine, err error) {
	var names []string
	for _, isa := range append(kernels.ISAs(), kernels.ISA{Name: "go", Supported: true}) {
		if !isa.Supported {
			continue
		}
		if names = append(names, isa.Name); d.ISA == "" || d.ISA == isa.Name {
			if engine = cpu.On(isa); isa.Float64 == nil {
				engine = cpu.Portable
			}
			d.ISA, engine.Caches = isa.Name, d.Caches
			return engine, nil
		}
	}
	return engine, refusal.Errorf("instruction set %q is not one that this CPU has: use --isa %s", d.ISA, strings.Join(names, " or "))
}

// divide settles how many of the offered ranks hold a share, and returns the plan of one.
func (d *division) divide(engine cpu.Engine) (plan backends.Plan, err error) {
	if d.Ranks = d.Offered; d.Sites == 0 {
		return plan, nil
	}
	if cpu.NeedsCut(d.Basis) {
		d.Cut, plan, err = engine.PlanCut(d.Request)
		if d.Ranks = max(1, d.Cut.Parts); d.Ranks > 1 {
			plan.HostBytes += hostmem.Resident(stripBytes(d))
		}
		return plan, err
	}
	// The topmost sites number the ranks, and the exchange needs a few others for its blocks.
	if d.Ranks = 1 << log2(int(max(1, min(int64(d.Offered), d.layout().Length()>>cpu.MinShareSites)))); d.Ranks == 1 {
		return engine.Plan(d.Request)
	}
	return d.planRows(engine), nil
}
