// Package alphabet runs, on the CPU, the strips that two-state kernels cannot: those with more than
// two symbols, and those with forbidden neighbours, of which it stores little but the allowed rows.
//
// A row is cut into groups of sites, and a vector is an array with one axis for each group, numbered
// by the group's allowed words. A product takes the axes in turn. It gathers a tile of all words by a
// few dozen columns, mixes the group's sites one by one in the cache, and puts the tile back.
package alphabet

import (
	"math"

	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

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

func (v *vocabulary) power(sites int) int64 { return lattice.Power(v.symbols, sites) }

func (v *vocabulary) symbol(word int64, site int) int {
	return int(word / v.power(site) % int64(v.symbols))
}

// grow adds the words that are a site longer, unless there would be more than limit.
func (v *vocabulary) grow(strip lattice.Strip, limit int) bool {
	sites := len(v.words) - 1
	if float64(sites+1)*math.Log2(float64(v.symbols)) > 62 {
		return false
	}
	var longer []int64
	for last := range v.symbols {
		for _, word := range v.words[sites] {
			if sites == 0 || !math.IsInf(strip.Bonds[0].Energy[v.symbol(word, sites-1)][last], 1) {
				longer = append(longer, int64(last)*v.power(sites)+word)
			}
		}
		if len(longer) > limit {
			return false
		}
	}
	v.words = append(v.words, longer)
	return true
}

// group is a run of sites, and an axis of the vectors.
type group struct {
	first, sites int
	words        []int64
	stride       int
}

// Shape is the way the vectors of a strip are stored. One group holds the whole window.
type Shape struct {
	vocabulary
	window lattice.Window
	groups []group
	middle int
	length float64 // may be past any int, until the planner has refused it
}

// NewShape refuses a window with too many words.
func NewShape(strip lattice.Strip, window lattice.Window) (*Shape, error) {
	s := &Shape{vocabulary: vocabulary{strip.Symbols(), [][]int64{{0}}}, window: window, length: 1}
	for len(s.words) <= strip.Width && s.grow(strip, cachedWords) {
		continue
	}
	cachedSites := len(s.words) - 1
	low, high := window.Low(), window.High()
	for len(s.words) <= high-low {
		if !s.grow(strip, maxWords) {
			return nil, refusal.Errorf("a context of %d sites is too large for this alphabet: use at most %d in all", high-low, len(s.words)-1)
		}
	}

	// Every further group stores some forbidden rows, so there are as few as the cache allows.
	parts := func(sites int) int { return (sites + cachedSites - 1) / cachedSites }
	for high-low < (strip.Width+parts(strip.Width)-1)/parts(strip.Width) {
		if low > strip.Width-high {
			low--
		} else {
			high++
		}
	}
	site := 0
	add := func(sites int) {
		s.groups = append(s.groups, group{site, sites, s.words[sites], int(min(s.length, math.MaxInt/2))})
		site, s.length = site+sites, s.length*float64(len(s.words[sites]))
	}
	for left := parts(low); left > 0; left-- {
		add((low - site + left - 1) / left)
	}
	s.middle = len(s.groups)
	add(high - low)
	for left := parts(strip.Width - high); left > 0; left-- {
		add((strip.Width - site + left - 1) / left)
	}
	return s, nil
}

// Length is the number of entries in a vector.
func (s *Shape) Length() int64 { return int64(min(s.length, 1<<55)) }

// Groups is the number of sites in each group.
func (s *Shape) Groups() (sites []int) {
	for _, g := range s.groups {
		sites = append(sites, g.sites)
	}
	return sites
}

// Row is the row that an entry stands for. It rises with the index.
func (s *Shape) Row(index int64) (row int64) {
	for _, g := range s.groups {
		row += g.words[index%int64(len(g.words))] * s.power(g.first)
		index /= int64(len(g.words))
	}
	return row
}
