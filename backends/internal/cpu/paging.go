package cpu

import (
	"math"
	"math/bits"

	"github.com/merw-bench/merw/kernels"
)

const (
	lineBytes = 64
	// wayBytes is a multiple of the distance at which addresses compete for the same L2 sets.
	wayBytes = 128 << 10
)

// group is a run of sites that one call of Rows mixes.
type group struct {
	site, sites int
	stride      int // between rows, in numbers
}

// pass is one trip through memory. It mixes its groups on one tile after the other. A tile has a
// row for each value of the pass's sites, and takes the same columns from each of those pages.
type pass struct {
	groups          []group
	pageShift, bits int // where the pass's sites lie in a page number
	columns         int
	tiles           int
	mirrored        bool // this pass also mixes the last site of a flip-reduced vector
}

// paging places a vector in memory and divides the sites of a product among passes.
//
// A vector is a sequence of pages that fit L1. The first pass mixes the sites inside a page, then
// its own groups while a block of pages is in L2; later passes take the rest. Gaps after the rows of
// each group keep them from competing for the same cache sets, as power-of-two strides would. The
// gaps add a few percent at most.
type paging struct {
	bits, pageBits int
	pageGroups     []group // the sites between the head and the end of a page
	groups         []group // the sites above a page, lowest first
	passes         []pass  // none if the vector is too short for the kernels
	length, extent int     // the entries, and the numbers spanned with the gaps
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

// fitsKernels reports whether a vector has two chunks to a page and two sites above the page.
func fitsKernels(vectorBits int, shape kernels.Shape) bool { return vectorBits >= shape.HeadBits+3 }

// evenParts cuts total into the fewest parts no larger than limit, largest first.
func evenParts(total, limit int) []int {
	parts := make([]int, (total+limit-1)/limit)
	for i := range parts {
		parts[i] = (total + len(parts) - 1 - i) / len(parts)
	}
	return parts
}

func newPaging(vectorBits int, flipReduced bool, shape kernels.Shape, numberBytes int, cache Caches) *paging {
	l := &paging{bits: vectorBits, pageBits: vectorBits, length: 1 << vectorBits, extent: 1 << vectorBits}
	if !fitsKernels(vectorBits, shape) {
		return l
	}
	l.pageBits = max(shape.HeadBits+1, min(log2(cache.L1/2/numberBytes), vectorBits-2))
	site := shape.HeadBits
	for _, sites := range evenParts(l.pageBits-shape.HeadBits, shape.MaxRowBits) {
		l.pageGroups = append(l.pageGroups, group{site, sites, 1 << site})
		site += sites
	}

	division, tileBits := choosePasses(vectorBits-l.pageBits, l.pageBits, shape.MaxRowBits, flipReduced, numberBytes, cache)
	l.extent = l.pageLength()
	for index, sites := range division {
		p := pass{pageShift: site - l.pageBits, bits: sites, columns: l.pageLength(), mirrored: flipReduced && index == 1}
		if index > 0 {
			columnBits := tileBits - sites
			if p.mirrored {
				columnBits--
			}
			p.columns = 1 << min(l.pageBits, max(columnBits, shape.HeadBits))
		}
		p.tiles = 1 << (vectorBits - sites) / p.columns
		for k, groupSites := range evenParts(sites, shape.MaxRowBits) {
			g := group{site, groupSites, paddedStride(l.extent, p.columns, k == 0, numberBytes)}
			p.groups, l.groups = append(p.groups, g), append(l.groups, g)
			site, l.extent = site+groupSites, g.stride<<groupSites
		}
		l.passes = append(l.passes, p)
	}
	return l
}

// newFlatPaging cuts a vector of any length into pages without gaps, of which the last may be short.
func newFlatPaging(entries int64) *paging {
	length := int(min(entries, math.MaxInt>>10)) // the planner refuses far less
	return &paging{pageBits: 11, length: length, extent: length}
}

// paddedStride is the distance between rows that each span extent numbers. An odd number of cache
// lines spreads them over L1. The first group of a pass also makes its rows follow one another in
// L2, where that costs little.
func paddedStride(extent, columns int, firstOfPass bool, numberBytes int) int {
	line, way := lineBytes/numberBytes, wayBytes/numberBytes
	if gap := (columns - extent) & (way - 1); firstOfPass && gap <= extent/32 {
		extent += gap
	}
	return (extent+line-1)/line*line | line
}

func (l *paging) pageLength() int { return 1 << l.pageBits }
func (l *paging) pages() int      { return (l.length-1)>>l.pageBits + 1 }

// offset is where a page starts.
func (l *paging) offset(page int) int {
	offset := 0
	for _, g := range l.groups {
		offset += page & (1<<g.sites - 1) * g.stride
		page >>= g.sites
	}
	return offset + page<<l.pageBits // the groups have used up the page number, if there are any
}

// tile locates the first row of a tile. Tiles t and p.tiles-1-t are mirror images.
func (l *paging) tile(p *pass, tile int) (page, column int) {
	shift := l.pageBits - log2(p.columns)
	rest := tile >> shift
	below := rest & (1<<p.pageShift - 1)
	return (rest-below)<<p.bits | below, tile & (1<<shift - 1) * p.columns
}
