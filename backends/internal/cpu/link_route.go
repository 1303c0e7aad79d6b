package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// A product with links sweeps along the row, and replaces the symbol of the earlier row by that of the later
// one at each site. A link is applied as soon as all its cells in the later row are there. What it needs of
// earlier symbols that are gone by then is carried along, as a further index of the vector.
//
// The top sites are the seam, which links around the ends of a ring all touch. The product loops over the
// seam's words in both rows, so that what is left each time is an open chain on a slab of the vector.

// rowPair has the symbols of two successive rows, as far as they are known.
type rowPair struct{ earlier, later []int }

func newRowPair(sites int) rowPair { return rowPair{make([]int, sites), make([]int, sites)} }

func (p rowPair) symbol(cell *backends.Cell) *int {
	if cell.Earlier {
		return &p.earlier[cell.Site]
	}
	return &p.later[cell.Site]
}

// weight is that of all the links together.
func (p rowPair) weight(links []backends.Link) float64 {
	sum := 0.0
	for _, link := range links {
		sum += link.LogWeight(p.earlier, p.later)
	}
	return math.Exp(sum)
}

// view numbers the ways in which some cells can look to the links that see them.
type view []seenCell

type seenCell struct {
	backends.Cell
	examples []int // a symbol of each class
}

// with also tells apart what the cell does.
func (v view) with(cell backends.Cell) view {
	i := slices.IndexFunc(v, func(c seenCell) bool { return c.Site == cell.Site && c.Earlier == cell.Earlier })
	if i < 0 {
		i, v = len(v), append(v, seenCell{Cell: cell})
	}
	finer, numbers := seenCell{Cell: backends.Cell{Site: cell.Site, Earlier: cell.Earlier}}, map[[2]int]int{}
	for symbol, class := range cell.Class {
		both := [2]int{class, v[i].Class[symbol]}
		if _, found := numbers[both]; !found {
			numbers[both], finer.examples = len(numbers), append(finer.examples, symbol)
		}
		finer.Class = append(finer.Class, numbers[both])
	}
	v[i] = finer
	return v
}

// count stops growing far beyond any memory.
func (v view) count() int {
	count := 1
	for _, cell := range v {
		count = min(count*len(cell.examples), 1<<22)
	}
	return count
}

func (v view) index(rows rowPair) (index int) {
	for i := len(v) - 1; i >= 0; i-- {
		index = index*len(v[i].examples) + v[i].Class[*rows.symbol(&v[i].Cell)]
	}
	return index
}

// spell gives the cells symbols that have this index.
func (v view) spell(rows rowPair, index int) {
	for i := range v {
		classes := len(v[i].examples)
		*rows.symbol(&v[i].Cell), index = v[i].examples[index%classes], index/classes
	}
}

// wholeCell tells all symbols apart.
func wholeCell(site int, earlier bool, symbols int) backends.Cell {
	cell := backends.Cell{Site: site, Earlier: earlier, Class: make([]int, symbols)}
	for symbol := range cell.Class {
		cell.Class[symbol] = symbol
	}
	return cell
}

// linkSpan is how far apart the sites of a link may lie, unless it goes around the ends.
const linkSpan = 2

// seamStart is the most sites from 0 on that no link joins around the ends.
func seamStart(links []backends.Link, sites int) int {
	for _, link := range links {
		for _, low := range link.Cells {
			for _, high := range link.Cells {
				if high.Site-low.Site > linkSpan {
					sites = min(sites, high.Site)
				}
			}
		}
	}
	return sites
}

// route is the order in which a sweep from site 0 up to the seam meets the links.
type route struct {
	bySite  [][]backends.Link
	inSeam  []backends.Link
	carried []view // into each site, and out of the last
}

func newRoute(links []backends.Link, seam int) *route {
	r := &route{bySite: make([][]backends.Link, seam), carried: make([]view, seam+1)}
	for _, link := range links {
		lowest, lastLater := seam, 0
		for _, cell := range link.Cells {
			if lowest = min(lowest, cell.Site); !cell.Earlier && cell.Site < seam {
				lastLater = max(lastLater, cell.Site)
			}
		}
		if site := max(lowest, lastLater); site == seam {
			r.inSeam = append(r.inSeam, link)
		} else {
			r.bySite[site] = append(r.bySite[site], link)
			r.carry(link.Cells, site)
		}
	}
	return r
}

// cheaperRoute is that of the links or of their transposes, whichever carries less. Going back along the
// route of the transpose makes the same product. With one diagonal bond, one of the two carries nothing.
func cheaperRoute(links []backends.Link, seam int) (_ *route, transposed bool) {
	up, down := newRoute(links, seam), newRoute(transposedLinks(links), seam)
	if down.work() < up.work() {
		return down, true
	}
	return up, false
}

func transposedLinks(links []backends.Link) []backends.Link {
	return backends.Operator{{Links: links}}.Transposed().Links()
}

// carry keeps the cells of the earlier row in sight until the sweep has come to the site.
func (r *route) carry(cells []backends.Cell, site int) {
	for _, cell := range cells {
		for next := cell.Site + 1; cell.Earlier && next <= site; next++ {
			r.carried[next] = r.carried[next].with(cell)
		}
	}
}

func (r *route) seam() int { return len(r.bySite) }

func (r *route) work() (sum int) {
	for _, carried := range r.carried {
		sum += carried.count()
	}
	return sum
}

// mostCarried is over the cuts before the sites from first to last.
func (r *route) mostCarried(first, last int) (most int) {
	for _, carried := range r.carried[first : last+1] {
		most = max(most, carried.count())
	}
	return most
}

// beyond reports whether a cell is neither in a tile of the group nor carried into it.
func (r *route) beyond(g axis, cell backends.Cell) bool {
	return cell.Site >= g.first+g.sites || !cell.Earlier && cell.Site < g.first
}

// outside is what the links at a site see beyond its group. The site has a matrix for each index of it.
func (r *route) outside(g axis, site int) (v view) {
	for _, link := range r.bySite[site] {
		for _, cell := range link.Cells {
			if r.beyond(g, cell) {
				v = v.with(cell)
			}
		}
	}
	return v
}
