package model

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// spot is a symbol that a link looks at: so many rows back from the one that a step adds.
type spot struct {
	back, site int
	// class numbers the symbols that the link tells apart.
	class []int
}

// linkedTransfer puts every energy into the links of small patches, each scaled to a largest weight of 1. Bonds
// that compete within a patch, as on a frustrated triangle, then cost nothing of the number range.
func (s Strip) linkedTransfer() Transfer {
	q, states := s.Symbols(), s.States()
	var matrix []backends.Entry
	for from := range states {
		for symbol := range q {
			matrix = append(matrix, backends.Entry{From: from, To: (from*q + symbol) % states})
		}
	}
	t := Transfer{Start: backends.Operator{{Diagonal: []float64{0}}}}
	for site := range s.Width {
		links := s.shapeLinks(site)
		for _, p := range s.patches(site) {
			link, largest := s.link(p.spots, p.logWeight)
			links, t.LogScale = append(links, link), t.LogScale+largest
		}
		t.kronecker = append(t.kronecker, backends.Gate{Sites: []int{site}, Matrix: matrix, Links: links})
	}
	if len(s.Bonds) > 1 {
		s.Bonds = s.Bonds[1:]
		diagonal, logDiagonal := s.diagonal(make([]float64, q), 0.5)
		t.diagonal, t.LogScale = diagonal, t.LogScale+2*logDiagonal
	}
	return t
}

// alphabet lists the symbols.
func (s Strip) alphabet() (symbols []int) {
	for symbol := range s.Site {
		symbols = append(symbols, symbol)
	}
	return symbols
}

// patch is a few spots with their share of the energies.
type patch struct {
	spots     []spot
	logWeight func(symbols []int) float64
}

// patches cover the face to the right of a site, and the edge of an open strip. With one diagonal or none they are
// triangles, which a backend can sweep without remembering a site that it has passed.
func (s Strip) patches(site int) (patches []patch) {
	// The corners are the earlier left and right, then the later left and right.
	corners, siteShare := [][]int{{0, 1, 3}, {0, 2, 3}}, 1.0/6
	switch {
	case s.Diagonal != nil && s.Antidiagonal != nil:
		corners, siteShare = [][]int{{0, 1, 2, 3}}, 1.0/4
	case s.Antidiagonal != nil:
		corners = [][]int{{0, 1, 2}, {1, 2, 3}}
	}
	// An edge takes the shares of the face that is missing beyond it.
	edge := func(earlier, later int) patch {
		var shares [2]float64
		for _, corner := range slices.Concat(corners...) {
			if corner == earlier || corner == later {
				shares[corner/2] += siteShare
			}
		}
		return s.patch(site-earlier, []int{earlier, later}, shares, 0)
	}
	if !s.Cyclic && site == 0 {
		patches = append(patches, edge(1, 3))
	}
	if !s.Cyclic && site == s.Width-1 {
		return append(patches, edge(0, 2))
	}
	for _, held := range corners {
		patches = append(patches, s.patch(site, held, [2]float64{siteShare, siteShare}, 1/float64(len(corners))))
	}
	return patches
}

// patch takes some corners of the face whose left side is at a site. It has half of each side that it holds.
func (s Strip) patch(left int, corners []int, siteShares [2]float64, diagonalShare float64) patch {
	var p patch
	for _, corner := range corners {
		p.spots = append(p.spots, spot{back: 1 - corner/2, site: left + corner%2, class: s.alphabet()})
	}
	horizontal := s.Bonds[0].Energy
	bonds := [4][4][][]float64{0: {1: horizontal, 2: s.Vertical, 3: s.Diagonal}, 1: {2: s.Antidiagonal, 3: s.Vertical}, 2: {3: horizontal}}
	p.logWeight = func(symbols []int) float64 {
		var terms []float64
		for i, a := range corners {
			terms = append(terms, siteShares[a/2]*s.LogWeight(s.Site[symbols[i]]))
			for k, b := range corners {
				if share := 0.5; bonds[a][b] != nil {
					if a+b == 3 {
						share = diagonalShare
					}
					terms = append(terms, share*s.LogWeight(bonds[a][b][symbols[i]][symbols[k]]))
				}
			}
		}
		return symmetricSum(terms)
	}
	return p
}

// symmetricSum rounds alike in whatever order the terms come, so that a symmetry of the energies is exact in the weights.
func symmetricSum(terms []float64) (sum float64) {
	slices.Sort(terms)
	for _, term := range terms {
		sum += term
	}
	return sum
}

// shapeLinks forbid the shapes whose first column is at a site. One within a row holds for both rows of a
// step, which keeps a symmetric matrix so.
func (s Strip) shapeLinks(site int) (links []backends.Link) {
	for _, shape := range s.Shapes {
		if !s.Cyclic && site+len(shape[0]) > s.Width {
			continue
		}
		for top := len(shape) - 1; top <= max(1, len(shape)-1); top++ {
			var spots []spot
			for y, cells := range shape {
				for x, symbols := range cells {
					matches := make([]int, s.Symbols())
					for _, symbol := range symbols {
						matches[symbol] = 1
					}
					if symbols != nil {
						spots = append(spots, spot{top - y, site + x, matches})
					}
				}
			}
			link, _ := s.link(spots, func(matches []int) float64 {
				if len(shape) > 1 && s.shapeEnergy != 0 {
					return -s.shapeEnergy * float64(slices.Min(matches))
				}
				return math.Log(float64(1 - slices.Min(matches)))
			})
			links = append(links, link)
		}
	}
	// A layout stores some of the states whose earlier row is forbidden, and which ones depends on the site. If
	// those took part in a step, it would break the symmetries of the strip.
	if s.Stacked() && s.Constrained() && (s.Cyclic || site+1 < s.Width) {
		link, _ := s.link([]spot{{2, site, s.alphabet()}, {2, site + 1, s.alphabet()}}, func(pair []int) float64 {
			if math.IsInf(s.Bonds[0].Energy[pair[0]][pair[1]], 1) {
				return math.Inf(-1)
			}
			return 0
		})
		links = append(links, link)
	}
	return links
}

// link tabulates a weight by the classes of the spots, less the largest, which it returns too. Spots share a cell
// where a state holds two rows, or a narrow ring brings a shape round to itself.
func (s Strip) link(spots []spot, logWeight func(classes []int) float64) (link backends.Link, largest float64) {
	q, seen := s.Symbols(), [][][]int(nil) // by cell and its class: the class of each spot, or 0 for those of other cells
	where := func(at spot) (site int, earlier bool, unit int) {
		if s.Stacked() {
			return at.site % s.Width, at.back == 2, []int{1, q, q}[at.back]
		}
		return at.site % s.Width, at.back == 1, 1
	}
	for _, first := range spots {
		site, earlier, _ := where(first)
		if slices.ContainsFunc(link.Cells, func(c backends.Cell) bool { return c.Site == site && c.Earlier == earlier }) {
			continue
		}
		cell, known := backends.Cell{Site: site, Earlier: earlier}, [][]int(nil)
		for state := range s.States() {
			classes := make([]int, len(spots))
			for i, at := range spots {
				if atSite, atEarlier, unit := where(at); atSite == site && atEarlier == earlier {
					classes[i] = at.class[state/unit%q]
				}
			}
			class := slices.IndexFunc(known, func(other []int) bool { return slices.Equal(other, classes) })
			if class < 0 {
				class, known = len(known), append(known, classes)
			}
			cell.Class = append(cell.Class, class)
		}
		link.Cells, seen = append(link.Cells, cell), append(seen, known)
	}

	entries := 1
	for _, known := range seen {
		entries *= len(known)
	}
	classes := make([]int, len(spots))
	for index := range entries {
		clear(classes)
		for _, known := range seen {
			for i, class := range known[index%len(known)] {
				classes[i] += class
			}
			index /= len(known)
		}
		link.LogWeights = append(link.LogWeights, logWeight(classes))
	}
	if largest = slices.Max(link.LogWeights); math.IsInf(largest, -1) {
		return link, 0
	}
	for i := range link.LogWeights {
		link.LogWeights[i] -= largest
	}
	return link, largest
}
