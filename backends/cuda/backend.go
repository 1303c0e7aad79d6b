//go:build cuda

package cuda

import (
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// maxWidth keeps the tiles of a vector within the 2^31-1 blocks of a grid.
const maxWidth = 42

// standInName starts the name of every device of the tests' stand-in driver.
const standInName = "merw stand-in"

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	if r.Sites > maxWidth {
		return backends.Plan{}, refusal.Errorf("width %d exceeds the %d that backend cuda can index: lower --width", r.Sites, maxWidth)
	}
	g, err := findGPU(r.Device)
	if err != nil {
		return backends.Plan{}, err
	}
	plan := backends.Plan{Variant: g.name, Library: "driver for CUDA " + release(g.driver), StandIn: strings.HasPrefix(g.name, standInName)}
	if plan.FreeDeviceBytes, err = g.freeBytes(); err != nil || r.Sites == 0 {
		return plan, err
	}

	// The driver hands out whole pages of 2 MiB, and needs room for the kernels' code.
	const page, code = 2 << 20, 8 << 20
	pages := func(bytes int64) int64 { return (bytes + page - 1) / page * page }
	plan.Layout, plan.PairsInPlace, plan.PairBytes = butterfly.Layout(r), true, 8*int64(r.Window.Patterns(2))
	number, chain, pairs := r.Precision.Bytes(), int64(chainLength(r.Sites)), planPairs(plan.Layout, r.Window)
	plan.HostBytes = plan.PairBytes + stagingBytes + 2*8*chain
	plan.DeviceBytes = code + int64(r.Vectors)*pages(number*plan.Layout.Length()) +
		pages(cacheSlots*number*chain) + pages(cacheSlots*number*matricesLength) +
		2*pages(number<<pairs.chunkBits) +
		pages(8*max(pairs.partials(), maxBlocks)) + pages(8*sketchBuckets)
	return plan, nil
}

func (backend) Open(r backends.Request) (backends.Space, error) {
	g, err := findGPU(r.Device)
	if err != nil {
		return nil, err
	}
	rows := butterfly.Layout(r)
	s := &space{session: newSession(g, r.Precision), rows: rows, length: rows.Length()}
	if s.err != nil {
		return nil, s.err
	}
	return s, nil
}

// space implements backends.Space. Its vectors are cu.DevicePtr.
type space struct {
	*session
	rows   backends.Layout
	length int64 // stored entries of a vector

	chains   tableCache[*butterfly.Chain]
	matrices tableCache[siteMatrices]
	partials buffer // sums of blocks or lanes, before they are totalled
	transit  buffer // results on their way to the host, or the terms of a diagonal from it
	u, v     buffer // one chunk of the pair contraction
}
