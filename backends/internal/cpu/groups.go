package cpu

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// A grouped vector is an array with one axis for each group of sites, numbered by the group's allowed
// words. A product takes the axes in turn. It gathers a tile of all words by a few dozen columns, mixes
// the group's sites one by one in the cache, and puts the tile back.

const (
	// cachedWords keeps two tiles within L2.
	cachedWords = 1024
	// maxWords bounds the group that a large context forces.
	maxWords = 1 << 18
)

// vocabulary lists, by length, the words without a forbidden pair of neighbours. A word is a number
// in base symbols, first site lowest, and each list ascends.
type vocabulary struct {
	symbols int
	words   [][]int64
}

func (v *vocabulary) power(sites int) int64 {
	return int64(math.Pow(float64(v.symbols), float64(sites)))
}

func (v *vocabulary) symbol(word int64, site int) int {
	return int(word / v.power(site) % int64(v.symbols))
}

// grow adds the words that are a site longer, unless there would be more than limit.
func (v *vocabulary) grow(basis backends.Basis, limit int) bool {
	longer := basis.Words(len(v.words), limit)
	if longer != nil {
		v.words = append(v.words, longer)
	}
	return longer != nil
}

// axis is a group of sites.
type axis struct {
	first, sites int
	words        []int64
	stride       int
}

// grouping is the way such vectors are stored. One group holds the whole window.
type grouping struct {
	vocabulary
	window backends.Window
	groups []axis
	middle int
	length float64 // may be past any int, until the planner has refused it
}

// newGrouping refuses a window with too many words.
func newGrouping(r backends.Request) (*grouping, error) {
	window := r.Window
	if window.After == 0 {
		window = backends.Window{Mid: r.Sites / 2, After: 1}
	}
	s := &grouping{vocabulary: vocabulary{r.Symbols, [][]int64{{0}}}, window: window, length: 1}
	for len(s.words) <= r.Sites && s.grow(r.Basis, cachedWords) {
		continue
	}
	cachedSites := len(s.words) - 1
	low, high := window.Low(), window.High()
	for len(s.words) <= high-low {
		if !s.grow(r.Basis, maxWords) {
			return nil, refusal.Errorf("a context of %d sites is too large for this alphabet: use at most %d in all", high-low, len(s.words)-1)
		}
	}

	// Every further group stores some forbidden rows, so there are as few as the cache allows.
	parts := func(sites int) int { return (sites + cachedSites - 1) / cachedSites }
	for high-low < (r.Sites+parts(r.Sites)-1)/parts(r.Sites) {
		if low > r.Sites-high {
			low--
		} else {
			high++
		}
	}
	site := 0
	add := func(sites int) {
		s.groups = append(s.groups, axis{site, sites, s.words[sites], int(min(s.length, math.MaxInt/2))})
		site, s.length = site+sites, s.length*float64(len(s.words[sites]))
	}
	for left := parts(low); left > 0; left-- {
		add((low - site + left - 1) / left)
	}
	s.middle = len(s.groups)
	add(high - low)
	for left := parts(r.Sites - high); left > 0; left-- {
		add((r.Sites - site + left - 1) / left)
	}
	return s, nil
}

func (s *grouping) layout() backends.Layout {
	layout := backends.Layout{Symbols: s.symbols}
	for _, g := range s.groups {
		layout.Sites, layout.Groups = layout.Sites+g.sites, append(layout.Groups, backends.Group{Sites: g.sites, Words: g.words})
	}
	return layout
}

func (s *grouping) tileLength(numberBytes int) (length int) {
	for _, g := range s.groups {
		length = max(length, s.maxRows(g)*s.columns(g, numberBytes))
	}
	return length
}

// tableBytes bounds the stages, the sums of a pair table and the tiles of the workers.
func (s *grouping) tableBytes(threads, numberBytes int) int64 {
	tables := 8 * maxPairTasks * s.symbols * s.maxRows(s.groups[s.middle])
	for _, g := range s.groups {
		const bytesPerLink = 96 // in the stages, in their making, and among the pairs
		tables += s.maxRows(g) * s.symbols * (bytesPerLink + s.symbols*numberBytes)
	}
	return int64(3*threads*s.tileLength(numberBytes)*numberBytes + tables)
}
