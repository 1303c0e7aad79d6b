package gpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
)

// A product with links goes along the row, and replaces the earlier symbol by the later one at each site. A link
// is applied once all its cells in the later row are there. What it needs of earlier symbols that are gone by then
// is remembered, in a further index of the vector.

// view is some cells on distinct places. Its states are their classes as digits, the first one lowest.
type view []backends.Cell

// newView tells apart all that the cells do.
func newView(cells []backends.Cell) (v view) {
	for _, cell := range cells {
		i := slices.IndexFunc(v, func(c backends.Cell) bool { return c.Site == cell.Site && c.Earlier == cell.Earlier })
		if i < 0 {
			i, v = len(v), append(v, cell)
		}
		var known [][2]int
		finer := make([]int, len(cell.Class))
		for symbol := range finer {
			both := [2]int{v[i].Class[symbol], cell.Class[symbol]}
			if finer[symbol] = slices.Index(known, both); finer[symbol] < 0 {
				finer[symbol], known = len(known), append(known, both)
			}
		}
		v[i].Class = finer
	}
	return v
}

// states stops growing far beyond any memory.
func (v view) states() int64 {
	states := int64(1)
	for _, cell := range v {
		states = min(states*int64(cell.Classes()), 1<<40)
	}
	return states
}

// rowPair has the symbols of the earlier and the later row.
type rowPair struct{ earlier, later []int }

func (p rowPair) at(cell backends.Cell) *int {
	if cell.Earlier {
		return &p.earlier[cell.Site]
	}
	return &p.later[cell.Site]
}

// show sets the view's cells to symbols with that state.
func (v view) show(p rowPair, state int) {
	for _, cell := range v {
		*p.at(cell), state = slices.Index(cell.Class, state%cell.Classes()), state/cell.Classes()
	}
}

func (v view) state(p rowPair) (state int) {
	for _, cell := range slices.Backward(v) {
		state = state*cell.Classes() + cell.Class[*p.at(cell)]
	}
	return state
}

// stop is a site on a route.
type stop struct {
	site  int
	links []backends.Link
	// before and after are the memory. The weight of the site and its links depends on what is seen: the row's
	// cells, and those that are gone, which include the site's own.
	before, after, inRow, gone view
}

// route lists the stops of a product.
type route []stop

// newRoute goes in the direction that remembers less.
func newRoute(links []backends.Link, sites, symbols int) route {
	order := make([]int, sites)
	for site := range order {
		order[site] = site
	}
	rising := routeAlong(order, links, symbols)
	slices.Reverse(order)
	if falling := routeAlong(order, links, symbols); falling.work() < rising.work() {
		return falling
	}
	return rising
}

func routeAlong(order []int, links []backends.Link, symbols int) route {
	r, every := make(route, len(order)), make([]int, symbols)
	for symbol := range every {
		every[symbol] = symbol
	}
	for _, link := range links {
		firstOfAll, lastLater := len(order), 0
		for _, cell := range link.Cells {
			turn := slices.Index(order, cell.Site)
			if firstOfAll = min(firstOfAll, turn); !cell.Earlier {
				lastLater = max(lastLater, turn)
			}
		}
		turn := max(firstOfAll%len(order), lastLater)
		r[turn].links = append(r[turn].links, link)
	}
	for turn, site := range order {
		// split sorts cells by whether they are gone after this stop.
		split := func(cells []backends.Cell, stops route) (inRow, gone []backends.Cell) {
			for _, s := range stops {
				for _, link := range s.links {
					cells = append(cells, link.Cells...)
				}
			}
			for _, cell := range cells {
				if cell.Earlier && slices.Contains(order[:turn+1], cell.Site) {
					gone = append(gone, cell)
				} else {
					inRow = append(inRow, cell)
				}
			}
			return inRow, gone
		}
		inRow, gone := split([]backends.Cell{{Site: site, Class: every}, {Site: site, Earlier: true, Class: every}}, r[turn:turn+1])
		_, remembered := split(nil, r[turn+1:])
		r[turn].site, r[turn].inRow, r[turn].gone, r[turn].after = site, newView(inRow), newView(gone), newView(remembered)
		if turn > 0 {
			r[turn].before = r[turn-1].after
		}
	}
	return r
}

// work is how many vectors a product writes.
func (r route) work() (vectors int64) {
	for _, s := range r {
		vectors += s.after.states()
	}
	return vectors
}

// memories is the most that a stop leaves.
func (r route) memories() (most int64) {
	for _, s := range r {
		most = max(most, s.after.states())
	}
	return most
}

// tableBytes bounds the weights and the lists of all stops.
func (r route) tableBytes(symbols int) (bytes int64) {
	for _, s := range r {
		bytes += 8*slices.Concat(s.inRow, s.gone).states() + 16*int64(symbols)*s.before.states()
	}
	return bytes
}
