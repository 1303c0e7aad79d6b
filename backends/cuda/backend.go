//go:build cuda

package cuda

import (
	"math"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// maxWidth keeps the tiles of a vector within the 2^31-1 blocks of a grid.
const maxWidth = 42

// standInName starts the name of every device of the tests' stand-in driver.
const standInName = "merw stand-in"

// Probe implements backends.Backend.
func (Backend) Probe(config backends.Config) (backends.Info, error) {
	g, err := findGPU(config.Device)
	if err != nil {
		return backends.Info{}, err
	}
	free, err := g.freeBytes()
	if err != nil {
		return backends.Info{}, g.unusable(err)
	}
	return backends.Info{
		Variant: g.name, Library: "driver for CUDA " + release(g.driver),
		OnDevice: true, DeviceBytes: free, StandIn: strings.HasPrefix(g.name, standInName),
	}, nil
}

// Footprint implements backends.Backend.
func (Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	if config.Width > maxWidth {
		return backends.Footprint{Device: math.MaxInt64 / 2}
	}
	// The driver hands out whole pages of 2 MiB, and needs room for the kernels' code.
	const page, code = 2 << 20, 8 << 20
	pages := func(bytes int64) int64 { return (bytes + page - 1) / page * page }
	number, pairs := config.Precision.Bytes(), planPairs(config.Bits(), window)
	diagonal := int64(diagonalLength(config.Width))
	return backends.Footprint{
		Host: 8*int64(window.Patterns()) + stagingBytes + 2*8*diagonal,
		Device: code + int64(vectors)*pages(config.VectorBytes()) +
			pages(cacheSlots*number*diagonal) + pages(cacheSlots*number*mixesLength) +
			2*pages(number<<pairs.chunkBits) +
			pages(8*max(pairs.partials(), maxBlocks)) + pages(8*sketchBuckets),
	}
}

// Open implements backends.Backend.
func (Backend) Open(config backends.Config) (backends.Space, error) {
	if config.Width > maxWidth {
		return nil, refusal.Errorf("width %d exceeds the %d that backend cuda can index: lower --width", config.Width, maxWidth)
	}
	g, err := findGPU(config.Device)
	if err != nil {
		return nil, err
	}
	s := &space{Config: config, length: 1 << config.Bits(), session: session{gpu: g, precision: config.Precision}}
	s.do("loading the kernels", s.loadKernels)
	if s.err != nil {
		return nil, s.err
	}
	return s, nil
}

// space implements backends.Space. Its vectors are cu.DevicePtr.
type space struct {
	backends.Config
	session
	length int64 // stored entries of a vector

	diagonals tableCache[lattice.Diagonal]
	mixes     tableCache[mixesKey]
	partials  buffer // sums of blocks or lanes, before they are totalled
	results   buffer // what goes back to the host
	u, v      buffer // one chunk of the pair contraction
}
