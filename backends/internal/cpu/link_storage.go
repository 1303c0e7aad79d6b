package cpu

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// linking is the way vectors are stored if the basis has links: by groups, with the seam as the last.
type linking struct {
	*grouping
	chain []axis // the groups below the seam
	seam  int    // its first site
	// A vector is so many slabs, one for each stored word of the seam.
	slabs, slabLength int
	// shifts is how many rows a stored one stands for. They differ by a shift of all symbols.
	shifts int
	stored backends.Layout
	wide   *paging // see bondProduct; nil unless the basis may have one
}

// A tile has about so many rows, with what is carried. With forbidden neighbours each cut between groups
// costs memory, so there they are larger.
const linkRows, forbiddingLinkRows = 256, 1024

func newLinking(r backends.Request, numberBytes int, cache Caches) *linking {
	s := &linking{grouping: &grouping{symbols: r.Symbols, numberBytes: numberBytes}, seam: seamStart(r.Links, r.Sites), shifts: 1}
	if r.FlipSymmetric && r.Forbidden == nil {
		s.seam, s.shifts = min(s.seam, r.Sites-1), r.Symbols
	}
	for sites := range r.Sites + 1 {
		limit := cachedWords
		if sites <= max(1, r.Sites-s.seam) {
			limit = maxWords
		}
		if words := r.Words(sites, limit); words != nil && len(s.words) == sites {
			s.words = append(s.words, words)
		}
	}
	route, _ := cheaperRoute(r.Links, s.seam)
	rows := linkRows
	if r.Forbidden != nil {
		rows = forbiddingLinkRows
	}
	sizes, first := evenParts(s.seam, s.sitesOf(rows/route.mostCarried(0, s.seam))), 0
	length := s.entries(sizes)
	for i, sites := range sizes {
		s.chain, first = append(s.chain, s.newAxis(first, sites, s.entries(sizes[:i]), length)), first+sites
	}
	s.groups, s.slabs, s.slabLength = s.chain, len(s.words[r.Sites-s.seam])/s.shifts, int(min(length, math.MaxInt>>10))
	if s.seam < r.Sites {
		s.groups = append(slices.Clip(s.chain), s.newAxis(s.seam, r.Sites-s.seam, length, length))
	}
	if s.stored = s.layout(); r.Forbidden != nil {
		s.cutLines(sizes[0], append(sizes, 0)[1])
		return s
	}
	s.stored.Groups, s.stored.FlipReduced = nil, s.shifts > 1
	if r.Symbols == 2 && r.Sites < bits.UintSize-10 {
		s.wide = widePaging(r.Sites, numberBytes, cache)
	}
	line := min(s.seam, s.sitesOf(cachedWords))
	s.cutLines(line, min(line, (s.seam-line)/2))
	return s
}

// planes is how many slabs hold a product between two groups, one for each index of what is carried.
func (s *linking) planes(r *route) int {
	planes := 1
	for _, g := range s.chain {
		planes = max(planes, r.carried[g.first].count())
	}
	return planes
}

// tileAxis is the group with room in its tiles for what is carried.
func (s *linking) tileAxis(r *route, g axis) axis {
	g.maxRows *= r.mostCarried(g.first, g.first+g.sites)
	return g
}

// watch makes the route carry what a pair table shows. It returns those cells, as the digits of a pattern,
// and the site at which the sweep has them all.
func (s *linking) watch(r *route, window backends.Window) (digits []backends.Cell, site int) {
	for site := window.Low(); site <= window.Mid; site++ {
		digits = append(digits, wholeCell(site, false, s.symbols))
	}
	for site := window.Mid - window.Behind; site < window.High(); site++ {
		digits = append(digits, wholeCell(site, true, s.symbols))
	}
	site = min(window.Mid, s.seam-1)
	r.carry(digits, site)
	return digits, site
}

// sweepBytes bounds the tables of a sweep along the route, the tiles of the workers, and the draft of one matrix.
func (s *linking) sweepBytes(r *route, watched []backends.Cell, threads int) (tables, tiles, draft float64) {
	const matrixBytes, rowBytes, termBytes, draftBytes = 128, 8, 12, 128
	for _, g := range s.chain {
		for cut := range g.sites {
			site := g.first + cut
			rows := float64(r.carried[site+1].count()) * float64(s.rows(g, cut+1))
			terms := float64(r.carried[site].count()) * float64(len(s.words[cut+1])*len(s.words[g.sites-cut]))
			tables += float64(s.shifts*r.outside(g, site).count()) * (matrixBytes + (rowBytes+termBytes)*rows + termBytes*terms)
			draft = max(draft, draftBytes*(rows+terms))
		}
		tables += s.newColumnPlan(r, g, watched).bytes()
		tiles = max(tiles, float64(threads)*float64(3*s.tileAxis(r, g).maxRows*g.columns*s.numberBytes+4096))
	}
	return tables, tiles, draft
}

// bytes bounds three operators with the room that their products share, and what a pair table needs beyond that.
func (s *linking) bytes(r backends.Request, threads int) (always, pairs int64) {
	resident := func(slabs int) float64 {
		return float64(slabs)*float64(s.slabLength)*float64(s.numberBytes) + hostmem.HugePage
	}
	q, length := float64(s.symbols), float64(s.slabs)*float64(s.slabLength)
	keys := math.Pow(q, float64(keySites(s.symbols)))
	diagonal := 2*keys*float64(s.lineLength*s.numberBytes+16*s.sheetLines) + 16*length/float64(s.lineLength*s.sheetLines)
	crossings := float64(s.slabs) * float64(s.slabs*s.shifts) * float64(128+16*(r.Sites-s.seam))
	route, _ := cheaperRoute(r.Links, s.seam)
	tables, tiles, draft := s.sweepBytes(route, nil, threads)
	room := resident(s.slabs + s.planes(route))
	if s.wide != nil {
		rows := tileRows(s.wide, kernels.CellBytes/s.numberBytes)
		room = max(room, resident(s.slabs)+float64(s.wide.extent)*float64(s.numberBytes))
		tiles = max(tiles, float64(threads*(rows[len(rows)-1]+2*s.wide.pageLength())*s.numberBytes))
		tables = max(tables, float64(128*len(rows)+128<<s.wide.passes[0].bits))
	}
	product, most := 3*(2*diagonal+crossings+tables)+tiles+draft+room, 0.0
	for _, links := range [][]backends.Link{r.Links, transposedLinks(r.Links)} {
		if r.Window.After > 0 {
			route := newRoute(links, s.seam)
			digits, _ := s.watch(route, r.Window)
			tables, tiles, draft := s.sweepBytes(route, digits, threads)
			patterns := r.Window.Patterns(s.symbols)
			sums := 8 * float64(tableTasks(patterns, s.slabLength)+2) * float64(patterns)
			most = max(most, 2*tables+tiles+draft+crossings+sums+max(0, resident(2*s.planes(route))-room))
		}
	}
	return int64(min(product, 1<<56)), int64(min(most, 1<<56))
}
