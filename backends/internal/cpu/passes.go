package cpu

import "github.com/klauspost/cpuid/v2"

// Caches holds the data cache sizes of one core, in bytes.
type Caches struct {
	L1, L2 int
	// NearL3 is the core's part of an L3 that is fast enough to work in, or else 0.
	NearL3 int
}

// DetectCaches returns the caches that layouts are made for on this machine.
func DetectCaches() Caches {
	found := cpuid.CPU.Cache
	if found.L1D <= 0 || found.L2 <= 0 {
		return Caches{L1: 32 << 10, L2: 1 << 20}
	}
	c := Caches{L1: min(max(found.L1D, 16<<10), 64<<10), L2: min(max(found.L2, 256<<10), 2<<20)}
	// From Zen 3 on, eight cores have an L3 of their own. On Skylake, a trip to L3 cost as much as one to memory.
	if cpuid.CPU.VendorID == cpuid.AMD && cpuid.CPU.Family >= 0x19 && found.L3 >= 16<<20 {
		c.NearL3 = min(found.L3/8, 4<<20)
	}
	return c
}

const (
	// maxPassSites keeps a tile's rows long: each row costs a TLB entry and a prefetcher stream.
	maxPassSites = 8
	// A tile that lies in a near L3 may have more rows, of up to nearRowBytes.
	maxNearSites, nearRowBytes = 11, 2 << 10
)

// choosePasses shares the sites above a page among passes, and sizes the tiles of the later ones. The
// last site of a flip-reduced vector weighs on the second pass like any other.
func choosePasses(sites, pageBits, groupLimit int, flipReduced bool, numberBytes int, cache Caches) (passes []int, tileBits int) {
	mirror := 0
	if flipReduced {
		mirror = 1
	}
	// A tile takes a quarter of L2, which leaves room for the next one to arrive.
	tileBits = log2(cache.L2 / 4 / numberBytes)
	passes = dividePasses(sites+mirror, min(groupLimit, sites/2), max(tileBits-pageBits, 1))

	// Blocks and tiles that spill into a near L3 cost less than a third trip through memory.
	nearBits := log2(cache.NearL3 / numberBytes)
	first := min(nearBits-pageBits, sites+mirror-maxPassSites)
	if second := sites + mirror - first; len(passes) > 2 && first > 0 && second+mirror <= maxNearSites {
		passes, tileBits = []int{first, second}, min(second+log2(nearRowBytes/numberBytes), nearBits-1)
	}
	passes[1] -= mirror
	return passes, min(tileBits, max(log2(taskBytes/numberBytes), pageBits+sites-log2(manyThreads)))
}

// dividePasses makes the fewest passes, two at least. The first has the most arithmetic, so it takes
// only firstUsual sites, unless taking up to firstLimit saves a pass.
func dividePasses(sites, firstUsual, firstLimit int) []int {
	later := max(1, (sites-firstLimit+maxPassSites-1)/maxPassSites)
	first := max(min(firstLimit, firstUsual), sites-later*maxPassSites)
	return append([]int{first}, evenParts(sites-first, maxPassSites)...)
}
