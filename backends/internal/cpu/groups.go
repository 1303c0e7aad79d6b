package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// A grouped vector is an array with one axis for each group of sites, numbered by the group's allowed
// words. A group is mixed on tiles, which have a row for each word. A column of a tile is one value of
// all the other axes.

const (
	cachedWords = 1024
	// maxWords and maxTileBytes bound the group that a large context forces.
	maxWords, maxTileBytes = 1 << 18, 4 << 20
)

func power(symbols, sites int) int { return int(math.Pow(float64(symbols), float64(sites))) }

// axis is a group of sites.
type axis struct {
	first, sites  int
	words, stride int
	// A tile has so many columns, and at most so many rows while it is being mixed.
	columns, maxRows int
}

// grouping is the way such vectors are stored.
type grouping struct {
	symbols, numberBytes int
	// words lists, by length, the words without a forbidden pair of neighbours. A word is a number in
	// base symbols, first site lowest, and each list ascends.
	words  [][]int64
	groups []axis
	// The first pass takes blocks of so many entries, and mixes so many groups on each.
	blockLength, blockGroups int
	// A later pass takes so many entries at a time, which stay in L2 until they are weighed.
	spanLength int
	// counted holds the window. It is one of the groups, unless every word is allowed.
	counted axis
}

// newGrouping refuses a window with too many words.
func newGrouping(r backends.Request, numberBytes int, cache Caches) (*grouping, error) {
	window := r.Window
	if window.After == 0 {
		window = backends.Window{Mid: r.Sites / 2, After: 1}
	}
	s := &grouping{symbols: r.Symbols, numberBytes: numberBytes, words: [][]int64{{0}}}
	grow := func(limit int) bool {
		longer := r.Words(len(s.words), limit)
		if longer != nil {
			s.words = append(s.words, longer)
		}
		return longer != nil
	}
	for len(s.words) <= r.Sites && grow(cachedWords) {
		continue
	}
	cachedSites := len(s.words) - 1
	low, high := window.Low(), window.High()
	for len(s.words) <= high-low {
		if !grow(maxWords) {
			return nil, refusal.Errorf("a context of %d sites is too large for this alphabet: use at most %d in all", high-low, len(s.words)-1)
		}
	}
	sizes := evenParts(r.Sites, cachedSites)
	if r.Forbidden != nil {
		sizes, low, high = s.aroundWindow(r.Sites, cachedSites, low, high)
	}
	length, first := s.entries(sizes), 0
	s.counted = s.newAxis(low, high-low, math.Pow(float64(r.Symbols), float64(low)), length)
	for i, sites := range sizes {
		s.groups = append(s.groups, s.newAxis(first, sites, s.entries(sizes[:i]), length))
		if first == low && r.Forbidden != nil {
			s.counted = s.groups[i]
		}
		first += sites
	}
	s.spanLength = cache.L2 / 4 / numberBytes
	s.blockLength, s.blockGroups = s.groups[0].words*s.groups[0].columns, 1
	for _, g := range s.groups[1:max(1, len(s.groups)-1)] {
		if g.stride <= max(cache.L2, cache.NearL3)/2/numberBytes/g.words {
			s.blockLength, s.blockGroups = g.stride*g.words, s.blockGroups+1
		}
	}
	return s, nil
}

// entries is the length of a vector with groups of these sizes.
func (s *grouping) entries(sizes []int) float64 {
	length := 1.0
	for _, sites := range sizes {
		length *= float64(len(s.words[sites]))
	}
	return length
}

// aroundWindow cuts a row with forbidden neighbours into groups, of which one runs from low to high and
// holds the window. Each cut stores some forbidden rows, so there are as few as the cache allows.
func (s *grouping) aroundWindow(sites, cachedSites, windowLow, windowHigh int) (sizes []int, low, high int) {
	cut := func(low, high int) []int {
		return slices.Concat(evenParts(low, cachedSites), []int{high - low}, evenParts(sites-high, cachedSites))
	}
	for low, high = windowLow, windowHigh; high-low < evenParts(sites, cachedSites)[0]; {
		if low > sites-high {
			low--
		} else {
			high++
		}
	}
	// Of the cuts that store no more than that one, the fastest has long lines and many of them.
	shape := func(sizes []int) float64 { return min(s.entries(sizes[:1]), s.entries(sizes[1:])) }
	sizes = cut(low, high)
	limit := s.entries(sizes)
	for l := windowLow; l >= 0; l-- {
		for h := windowHigh; h <= min(sites, l+cachedSites); h++ {
			if other := cut(l, h); s.entries(other) <= limit && shape(other) > shape(sizes) {
				sizes, low, high = other, l, h
			}
		}
	}
	return sizes, low, high
}

// newAxis takes a stride and a length that may be past any int, until the planner has refused them.
func (s *grouping) newAxis(first, sites int, stride, length float64) axis {
	g := axis{first: first, sites: sites, words: len(s.words[sites]), stride: int(min(stride, math.MaxInt/2))}
	for cut := range sites {
		g.maxRows = max(g.maxRows, s.rows(g, cut))
	}
	// Unused columns of a tile cost less than doing without the vector kernel, unless they are nearly all.
	g.columns = max(1, min(kernels.TileBytes, maxTileBytes/max(1, g.maxRows))/s.numberBytes)
	if all := length / float64(g.words); 4*all < float64(g.columns) {
		g.columns = int(all)
	}
	return g
}

func (s *grouping) layout() backends.Layout {
	layout := backends.Layout{Symbols: s.symbols}
	for _, g := range s.groups {
		layout.Sites, layout.Groups = layout.Sites+g.sites, append(layout.Groups, backends.Group{Sites: g.sites, Words: s.words[g.sites]})
	}
	return layout
}

// cuts makes lines of the first group, and sheets of the first two.
func (s *grouping) cuts() cuts {
	line := s.groups[0]
	if len(s.groups) == 1 {
		return cuts{line.sites, line.words, line.sites, 1}
	}
	return cuts{line.sites, line.words, line.sites + s.groups[1].sites, s.groups[1].words}
}

// tableBytes bounds three operators, the making of a pair table, and the tiles of the workers.
func (s *grouping) tableBytes(threads, length int) int64 {
	const termBytes, draftBytes = 12, 48 // in a stage, and while one is being made
	q, c, g := s.symbols, s.cuts(), s.counted
	programBytes := func(g axis) int { return g.maxRows * (g.sites*(q+2)*termBytes + (q+1)*draftBytes) }
	operator, tile := q*q*(c.lineLength*s.numberBytes+c.sheetLines*termBytes)+16*length/(c.lineLength*c.sheetLines), 0
	for _, g := range s.groups {
		operator, tile = operator+programBytes(g), max(tile, 2*g.maxRows*g.columns)
	}
	pairs := programBytes(g) + g.maxRows*q*(termBytes+8*min(g.spans(g.columns, length), maxPairTasks))
	return 3*int64(operator) + int64(pairs+threads*max(tile, 3*g.maxRows*g.columns)*s.numberBytes)
}
