package gpu

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// Backend is a backends.Backend on the devices of one driver.
type Backend struct {
	Name string
	// Find returns the device that --device asks for, or a refusal.
	Find func(number int) (Device, error)
	// Release is that of backends.Traits.
	Release func()
}

const (
	// maxRowBits keeps the tiles of a vector within the 2^31-1 blocks of a grid, and a spelled row within 64 bits.
	maxRowBits = 42
	// maxSymbols lets a block of mixSites hold a site.
	maxSymbols = kernels.Slab / leastColumns
)

// Traits has no priority, so that a device runs only when it is asked for.
func (b *Backend) Traits() backends.Traits {
	return backends.Traits{Name: b.Name, MaxSymbols: maxSymbols, Float32: true, Release: b.Release}
}

// Plan is that of backends.Backend.
func (b *Backend) Plan(r backends.Request) (backends.Plan, error) {
	device, err := b.Find(r.Device)
	if err != nil {
		return backends.Plan{}, err
	}
	if widest := int(maxRowBits / math.Log2(float64(max(2, r.Symbols)))); r.Sites > widest {
		return backends.Plan{}, refusal.Errorf("width %d exceeds the %d that backend %s can index: lower --width", r.Sites, widest, b.Name)
	}
	d, err := device.Describe()
	if err != nil {
		return backends.Plan{}, err
	}
	plan := backends.Plan{
		Variant: d.Name, Library: d.Driver, DeviceKind: d.Kind, Float32Only: d.Float32Only, StandIn: d.StandIn,
		FreeDeviceBytes: max(d.FreeBytes, 1), // a plan with none free would be one for the host
	}
	if r.Sites == 0 {
		return plan, nil
	}
	plan.Layout = layout(r)
	plan.PairsInPlace = r.Symbols == 2 && r.Links == nil || r.Sublattices != nil
	memories, err := b.linkMemories(r.Basis)
	if err != nil {
		return backends.Plan{}, err
	}
	if largest := planMemory(&plan, r, memories); d.LargestBuffer > 0 && largest > d.LargestBuffer {
		plan.FreeDeviceBytes = min(plan.FreeDeviceBytes, d.LargestBuffer) // no more is free for such a buffer
	}
	return plan, nil
}

func layout(r backends.Request) backends.Layout {
	rows := r.EveryRow()
	if r.Sublattices != nil {
		rows.Sublattices, rows.Tile = r.Sublattices, kernels.LaneBytes/int(r.Precision.Bytes())
	} else if r.Links == nil {
		rows = butterfly.Layout(r)
	}
	return rows
}

// planMemory follows the buffers of a space, and returns the bytes of the largest.
func planMemory(plan *backends.Plan, r backends.Request, linkMemories int64) (largest int64) {
	// A driver hands out whole pages of 2 MiB, and needs room for the kernels' code.
	const page, code = 2 << 20, 8 << 20
	pages := func(bytes int64) int64 { return (bytes + page - 1) / page * page }
	rows, number, vectors, window := plan.Layout, r.Precision.Bytes(), int64(r.Vectors), r.Window
	if r.Links != nil {
		vectors, window = vectors+1, currentSites(window)
	}
	var chunk chunkShape
	var scratch, sums int64
	var lists []int64
	if rows.Sublattices == nil {
		chunk, lists = wholeChunk(rows, window), []int64{spellingBytes(rows)}
		scratch, sums = max(chunk.entries(), linkMemories*rows.Length()), chunk.patterns()
	} else {
		chunk, lists = lineChunk(rows, r.Window, cachedEntries).chunkShape, lineListBytes(rows, r.Window)
		scratch, sums = max(chunk.entries(), unpackedEntries(rows)), chunk.patterns()+3*chunk.words
	}
	plan.PairBytes = 8 * (sums + int64(r.Window.Patterns(r.Symbols)))
	plan.HostBytes = plan.PairBytes + stagingBytes + arenaBytes/2
	plan.DeviceBytes = code + arenaBytes + vectors*pages(number*rows.Length()) + 2*pages(number*scratch) +
		pages(8*max(sums+3*busyThreads, 2*maxBlocks, 2*rows.Length()>>kernels.TileBits)) + pages(8*3*busyThreads)
	for _, bytes := range lists {
		plan.HostBytes, plan.DeviceBytes = plan.HostBytes+bytes, plan.DeviceBytes+pages(bytes)
	}
	return number * max(rows.Length(), scratch)
}

// Open is that of backends.Backend.
func (b *Backend) Open(r backends.Request) (backends.Space, error) {
	device, err := b.Find(r.Device)
	if err != nil {
		return nil, err
	}
	queue, err := device.Open(r.Precision)
	if err != nil {
		return nil, err
	}
	s := &space{session: newSession(b.Name, device, queue, r.Precision), rows: layout(r), hasLinks: r.Links != nil}
	s.length = s.rows.Length()
	s.do("listing the rows", func() {
		if r.Sublattices != nil {
			s.uploadLines()
		} else {
			s.uploadSpellings()
		}
	})
	if err := s.err; err != nil {
		_ = s.Close() // it has no error of its own after another
		return nil, err
	}
	return s, nil
}

// space implements backends.Space. Its vectors are Buffers.
type space struct {
	*session
	rows     backends.Layout
	length   int64 // stored entries of a vector
	hasLinks bool

	spellings Buffer // for the diagonals of whole vectors
	lines     *lineLists

	partials scratch // sums of blocks or threads, before they are totalled
	results  scratch // on their way to the host
	u, v     scratch // a chunk of a pair table, twice; also unpacked lines, and a product with links halfway
	image    scratch // a product that a pair table with links takes
}

// power is the number of words on so many sites.
func power(symbols, sites int) int64 {
	return backends.Layout{Symbols: symbols, Sites: sites}.Length()
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
