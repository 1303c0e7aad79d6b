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
	// Two tiles of nearWords rows about fit L1, and two of cachedWords fit L2.
	nearWords, cachedWords = 128, 1024
	// passWords bounds the rows that a later pass streams from memory at once.
	passWords = 256
	// maxWords and maxTileBytes bound the group that a large context forces.
	maxWords, maxTileBytes = 1 << 18, 4 << 20
)

func power[N int | int64](symbols N, sites int) N {
	words := N(1)
	for range sites {
		words *= symbols
	}
	return words
}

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
	// counted holds the window. It is one of the groups, unless every word is allowed.
	counted  axis
	patterns int // of the window
	// The first pass takes blocks of so many entries, and mixes so many groups on each.
	blockLength, blockGroups int
	// A later pass takes so many entries at a time, which stay in L2 until they are weighed.
	spanLength int
	cuts
}

// newGrouping refuses a window with too many words.
func newGrouping(r backends.Request, numberBytes int, cache Caches) (*grouping, error) {
	window := r.Window
	if window.After == 0 {
		window = backends.Window{Mid: r.Sites / 2, After: 1}
	}
	low, high := window.Low(), window.High()
	s := &grouping{symbols: r.Symbols, numberBytes: numberBytes, words: [][]int64{{0}}, spanLength: cache.L2 / 4 / numberBytes}
	for sites := 1; sites <= r.Sites; sites++ {
		limit := cachedWords
		if sites <= high-low {
			limit = maxWords
		}
		words := r.Words(sites, limit)
		if words == nil && limit == maxWords {
			return nil, refusal.Errorf("a context of %d sites is too large for this alphabet: use at most %d in all", high-low, sites-1)
		} else if words == nil {
			break
		}
		s.words = append(s.words, words)
	}

	s.patterns = window.Patterns(r.Symbols)
	var sizes []int
	blockLimit := max(cache.L2, cache.NearL3) / 2 / numberBytes
	if r.Forbidden == nil {
		sizes = s.freeGroups(r.Sites, blockLimit)
		s.cutLines(s.sitesOf(cachedWords), min(s.sitesOf(cachedWords), (r.Sites-s.sitesOf(cachedWords))/2))
	} else {
		sizes, low, high = s.groupsAround(r.Sites, low, high)
		s.cutLines(sizes[0], append(sizes, 0)[1])
	}
	length, first := s.entries(sizes), 0
	s.counted = s.newAxis(low, high-low, math.Pow(float64(r.Symbols), float64(low)), length)
	for i, sites := range sizes {
		g := s.newAxis(first, sites, s.entries(sizes[:i]), length)
		if first == low && r.Forbidden != nil {
			s.counted = g
		}
		if i == 0 {
			s.blockLength, s.blockGroups = g.words*g.columns, 1
		} else if i < len(sizes)-1 && s.entries(sizes[:i+1]) <= float64(blockLimit) {
			s.blockLength, s.blockGroups = g.words*g.stride, i+1
		}
		s.groups, first = append(s.groups, g), first+sites
	}
	return s, nil
}

// sitesOf is the size of the longest group that has at most so many words, or else 1.
func (s *grouping) sitesOf(words int) int {
	sites := 1
	for sites+1 < len(s.words) && len(s.words[sites+1]) <= words {
		sites++
	}
	return sites
}

// entries is the length of a vector with groups of these sizes. It may be past any int, until the
// planner has refused it.
func (s *grouping) entries(sizes []int) float64 {
	length := 1.0
	for _, sites := range sizes {
		length *= float64(len(s.words[sites]))
	}
	return length
}

func (s *grouping) cutLines(lineSites, moreSites int) {
	s.cuts = cuts{lineSites, len(s.words[lineSites]), lineSites + moreSites, len(s.words[moreSites])}
}

// freeGroups cuts a row in which every word is allowed. The first group's words lie side by side in
// the tiles of the second, so they should fill two. The block leaves enough others for the threads.
func (s *grouping) freeGroups(sites, blockLimit int) []int {
	first := min(s.sitesOf(2*kernels.TileBytes/s.numberBytes-1)+1, s.sitesOf(cachedWords))
	fitting := int(math.Log2(float64(blockLimit)) / math.Log2(float64(s.symbols)))
	block := max(first, min(fitting, sites-min(first, sites/3)))
	return slices.Concat([]int{first}, evenParts(block-first, s.sitesOf(nearWords)), evenParts(sites-block, s.sitesOf(passWords)))
}

// groupsAround cuts a row with forbidden neighbours into groups, of which one runs from low to high and
// holds the window. Each cut stores some forbidden rows, so there are as few as the cache allows.
func (s *grouping) groupsAround(sites, windowLow, windowHigh int) (sizes []int, low, high int) {
	longest := s.sitesOf(cachedWords)
	cut := func(low, high int) []int {
		return slices.Concat(evenParts(low, longest), []int{high - low}, evenParts(sites-high, longest))
	}
	for low, high = windowLow, windowHigh; high-low < evenParts(sites, longest)[0]; {
		if low > sites-high {
			low--
		} else {
			high++
		}
	}
	// Of the cuts that store no more than that even one, the fastest has long lines, many of them, and a
	// small last group.
	shape := func(sizes []int) float64 { return min(s.entries(sizes[:1]), s.entries(sizes[1:])) }
	sizes = cut(low, high)
	limit := s.entries(sizes)
	for l := windowLow; l >= 0; l-- {
		for h := max(windowHigh, l+min(longest, (sites-l+1)/2)); h <= min(sites, l+longest); h++ {
			if other := cut(l, h); s.entries(other) <= limit && shape(other) > shape(sizes) {
				sizes, low, high = other, l, h
			}
		}
	}
	return sizes, low, high
}

func (s *grouping) newAxis(first, sites int, stride, length float64) axis {
	g := axis{first: first, sites: sites, words: len(s.words[sites]), stride: int(min(stride, math.MaxInt/2)), maxRows: 1}
	for cut := range sites {
		g.maxRows = max(g.maxRows, s.rows(g, cut))
	}
	// Unused columns of a tile cost less than doing without the vector kernel, unless they are nearly all.
	g.columns = max(1, min(kernels.TileBytes, maxTileBytes/g.maxRows)/s.numberBytes)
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

// tableBytes bounds three operators, the making of a pair table, and the tiles of the workers.
func (s *grouping) tableBytes(threads, length int) int64 {
	const termBytes, draftBytes = 12, 32 // in a stage, and while one is being made
	q, counted := s.symbols, s.counted
	programBytes := func(g axis) int { return g.maxRows * g.sites * (8 + q*termBytes) }
	operator := q*q*(s.lineLength*s.numberBytes+s.sheetLines*termBytes) + 16*(length/(s.lineLength*s.sheetLines))
	tiles := 3 * counted.maxRows * counted.columns
	for _, g := range s.groups {
		operator, tiles = operator+programBytes(g), max(tiles, 2*g.maxRows*g.columns)
	}
	sums := 8 * s.patterns * min(counted.spans(counted.columns, length), tableTasks(s.patterns, length))
	pairs := programBytes(counted) + counted.maxRows*q*(termBytes+draftBytes) + sums
	return 3*int64(operator) + int64(pairs) + int64(threads*tiles*s.numberBytes)
}
