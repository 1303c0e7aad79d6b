package cluster

import (
	"math/bits"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// division is how a request is shared out. Its Ranks are those that hold a share. Rank 0 chooses the
// instruction set and the caches for all, since they shape the memory that travels.
type division struct {
	backends.Request
	Caches   cpu.Caches
	Pairwise bool
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

func (d *division) layout() backends.Layout { return butterfly.Layout(d.Request) }

// ownSites counts those within a share.
func (d *division) ownSites() int { return log2(int(d.layout().Length())) - log2(d.Ranks) }

// local asks the engine for every row of so many sites.
func (d *division) local(sites int, window backends.Window) backends.Request {
	return backends.Request{Basis: backends.Basis{Sites: sites, Symbols: 2}, Config: d.Config, Vectors: d.Vectors, Window: window}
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

// memory bounds what a rank holds, and the part of that which is for a pair table.
func (d *division) memory(engine cpu.Engine) (hostBytes, pairBytes int64) {
	if d.Ranks == 1 {
		whole, _ := engine.Plan(d.Request) // it takes two symbols at any width
		return whole.HostBytes, whole.PairBytes
	}
	var batch backends.Plan
	window := d.Window
	if d.needsBatches(window, true) { // a plan does not know the matrix
		batch, _ = engine.Plan(d.batch(window))
	}
	if d.needsBatches(window, false) {
		window = backends.Window{}
	}
	own, _ := engine.Plan(d.local(d.ownSites(), window))
	return own.HostBytes + batch.HostBytes + newRounds(d, engine).bytes, own.PairBytes + batch.HostBytes
}
