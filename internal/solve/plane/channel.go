package plane

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// channel is two or more neighbouring lines of sites that run in one direction, between the edges that
// stand for the rest of the plane. Any pattern on them is summed one cross-section after the other.
type channel struct {
	*arithmetic
	*environment
	along direction
	// from is the side that its sections have summed over. They advance to the other.
	from  side
	lines int
	// walls are the edges beyond the first and the last line, by the sublattice that they lead away from.
	walls [2][]matrix
}

func (c *arithmetic) newChannel(e *environment, along direction, from side, lines int) *channel {
	ch := &channel{arithmetic: c, environment: e, along: along, from: from, lines: lines}
	for p := range e.sublattices() {
		if !e.faced() {
			ch.walls[behind] = append(ch.walls[behind], e.newBonded(along, p))
			ch.walls[ahead] = ch.walls[behind]
			continue
		}
		for _, own := range sides {
			ch.walls[own] = append(ch.walls[own], e.edgeFrom(along, own, p, from.opposite()))
		}
	}
	return ch
}

// oncoming is the channel whose sections meet those of this one.
func (c *channel) oncoming() *channel {
	if c.mirrored {
		return c
	}
	return c.newChannel(c.environment, c.along, c.from.opposite(), c.lines)
}

// section is all of the plane on one side of a cross-section of the channel.
type section struct {
	sublattice int // of its first line
	// sheets are by the word on the inner lines. Their rows are the states beyond the first line, and their
	// columns those beyond the last. They leave out a factor of 2^exponent, and are empty where all is 0.
	sheets   []matrix
	exponent int
}

// last is the sublattice of the last line.
func (c *channel) last(first int) int { return c.moved(first, c.along.other(), c.lines-1) }

// onward is the sublattice that so many advances lead to.
func (c *channel) onward(first, sites int) int { return c.moved(first, c.along, -c.from.sign()*sites) }

// sheetBlocks are the rows and columns of a section's sheets.
func (c *channel) sheetBlocks(sublattice int) (rows, columns blocks) {
	return c.statesOf(c.along, behind, sublattice), c.statesOf(c.along, ahead, c.last(sublattice))
}

// innerWord lists the labels of the inner lines.
func (c *channel) innerWord(word int) []int { return digits(word, c.lines-2, c.labels) }

// begin is the section with nothing fixed.
func (c *channel) begin(sublattice int) section {
	s, across := section{sublattice: sublattice}, c.along.other()
	first, last := c.wholeCorner(across, c.from, behind, sublattice), c.wholeCorner(across, c.from, ahead, c.last(sublattice))
	for word := range int(model.Power(c.labels, c.lines-2)) {
		p, sheet := sublattice, c.edge(across, c.from, sublattice)
		for _, label := range c.innerWord(word) {
			p = c.next(p, across)
			block := c.statesOf(across, c.from, p)[label]
			sheet = c.times(sheet.columns(block), c.edge(across, c.from, p).rows(block))
		}
		s.sheets = append(s.sheets, c.sandwich(first, sheet, last))
	}
	return s.rescaled()
}

// beginAll has that of every sublattice.
func (c *channel) beginAll() (sections []section) {
	for p := range c.sublattices() {
		sections = append(sections, c.begin(p))
	}
	return sections
}

func (s section) rescaled() section {
	largest := 0.0
	for _, sheet := range s.sheets {
		largest = max(largest, sheet.largest())
	}
	_, exponent := math.Frexp(max(largest, 1e-300))
	for _, sheet := range s.sheets {
		sheet.set(math.Ldexp(1, -exponent), sheet)
	}
	s.exponent += exponent
	return s
}

// choice lists, for each line of a cross-section, the symbols or labels that it may have. A missing or nil list allows any.
type choice [][]int

func (c choice) allows(line, symbol int) bool {
	return line >= len(c) || c[line] == nil || slices.Contains(c[line], symbol)
}

// hull is the labels from the first to the last that a line may have.
func (c choice) hull(line, symbols int) span {
	if line >= len(c) || c[line] == nil {
		return span{0, symbols}
	}
	return span{slices.Min(c[line]), slices.Max(c[line]) + 1}
}

// passes is 1 if the choice allows a cross-section, and else 0.
func (c choice) passes(first int, inner []int, last int) float64 {
	for line, symbol := range inner {
		if !c.allows(line+1, symbol) {
			return 0
		}
	}
	if !c.allows(0, first) || !c.allows(len(inner)+1, last) {
		return 0
	}
	return 1
}

// rungs is the weight that a column of faces takes from the bonds of a cross-section.
func (c *channel) rungs(first int, inner []int, last int) float64 {
	weight, roots := 1.0, c.roots[c.along.other()]
	for _, symbol := range inner {
		weight, first = weight*roots[first][symbol], symbol
	}
	return weight * roots[first][last]
}

// within is the states of some labels, and their blocks counted from the first of those.
func (b blocks) within(symbols span) (states span, own blocks) {
	states = span{b[symbols.from].from, b[symbols.to-1].to}
	for _, block := range b[symbols.from:symbols.to] {
		own = append(own, span{block.from - states.from, block.to - states.from})
	}
	return states, own
}

// advance fixes a choice of symbols on the section, and moves it one site on.
func (c *channel) advance(s section, fixed choice) section {
	if c.faced() {
		return c.advanceByFaces(s, c.labelsOf(fixed))
	}
	q, first, last := c.labels, s.sublattice, c.last(s.sublattice)
	firsts, lasts := fixed.hull(0, q), fixed.hull(c.lines-1, q)
	rows, rowBlocks := c.states[first].within(firsts)
	columns, columnBlocks := c.states[last].within(lasts)
	next := section{c.onward(first, 1), make([]matrix, len(s.sheets)), s.exponent}
	for word, sheet := range s.sheets {
		inner := c.innerWord(word)
		if sheet.empty() || fixed.passes(firsts.from, inner, lasts.from) == 0 {
			continue
		}
		chosen := newMatrix(rows.size(), columns.size())
		weigh(chosen, sheet.part(rows, columns), rowBlocks, columnBlocks, func(a, b int) float64 {
			return fixed.passes(firsts.from+a, inner, lasts.from+b) * c.rungs(firsts.from+a, inner, lasts.from+b)
		})
		next.sheets[word] = chosen
	}
	next = next.rescaled()
	for word, chosen := range next.sheets {
		if !chosen.empty() {
			next.sheets[word] = c.sandwich(c.walls[behind][first].rows(rows), chosen, c.walls[ahead][last].rows(columns))
		}
	}
	for place := 1; place < len(next.sheets); place *= q {
		next.sheets = c.moveInnerLine(next.sheets, place)
	}
	for word, sheet := range next.sheets {
		if inner := c.innerWord(word); !sheet.empty() {
			weigh(sheet, sheet, c.states[next.sublattice], c.states[c.last(next.sublattice)], func(a, b int) float64 { return c.rungs(a, inner, b) })
		}
	}
	return next.rescaled()
}

// moveInnerLine takes the label at one place of the word along its bond.
func (c *channel) moveInnerLine(sheets []matrix, place int) []matrix {
	moved := make([]matrix, len(sheets))
	for word, sheet := range sheets {
		from := word / place % c.labels
		for to, root := range c.roots[c.along][from] {
			target := &moved[word+(to-from)*place]
			if sheet.empty() || root == 0 {
				continue
			}
			if target.empty() {
				*target = newMatrix(sheet.Rows, sheet.Cols)
			}
			target.add(root*root, sheet)
		}
	}
	return moved
}

// advanceByFaces lays the faces one after the other, from the first line to the last. Each needs the label that
// the line before it had, so a sheet is meanwhile kept in shares by that.
func (c *channel) advanceByFaces(s section, fixed choice) section {
	next := section{c.onward(s.sublattice, 1), make([]matrix, len(s.sheets)), s.exponent}
	oldRows, oldColumns := c.sheetBlocks(s.sublattice)
	rows, columns := c.sheetBlocks(next.sublattice)
	faces, shares := c.faces.turned(c.along.other(), ahead, c.from.opposite()), make([][]matrix, len(s.sheets))
	for word, sheet := range s.sheets {
		if !sheet.empty() && fixed.passes(fixed.hull(0, c.labels).from, c.innerWord(word), fixed.hull(c.lines-1, c.labels).from) > 0 {
			shares[word] = c.spread(c.walls[behind][s.sublattice], sheet, oldRows, fixed)
		}
	}
	// before is the new label of the line before a place in the word.
	before := func(word, place, row int) int {
		if place == 1 {
			return row
		}
		return word / (place / c.labels) % c.labels
	}
	for place := 1; place < len(shares); place *= c.labels {
		moved := make([][]matrix, len(shares))
		for i := range len(shares) * c.labels {
			word, to := i/c.labels, i%c.labels
			from := word / place % c.labels
			if target := word + (to-from)*place; shares[word] != nil {
				if moved[target] == nil {
					moved[target] = make([]matrix, c.labels)
				}
				moved[target][from] = mix(shares[word], rows, blocks{{0, oldColumns.total()}}, func(share, row, _ int) float64 {
					return faces.at(share, from, before(word, place, row), to)
				})
			}
		}
		shares = moved
	}
	for word, own := range shares {
		if own == nil {
			continue
		}
		next.sheets[word] = newMatrix(rows.total(), columns.total())
		c.gather(next.sheets[word], own, c.walls[ahead][c.last(s.sublattice)], oldColumns, rows, columns, func(share, last, row, column int) float64 {
			if !fixed.allows(c.lines-1, last) {
				return 0
			}
			return faces.at(share, last, before(word, len(shares), row), column)
		})
	}
	return next.rescaled()
}

// meet joins two sections from opposite sides. It returns the weights by the symbols of the first and last
// line, at first·symbols + last, and without the exponents of the sections.
func (c *channel) meet(s, other section, fixed choice) []float64 {
	weights, labels := make([]float64, c.symbols*c.symbols), c.labelsOf(fixed)
	rowBlocks, columnBlocks := c.sheetBlocks(s.sublattice)
	for word, sheet := range s.sheets {
		inner := c.innerWord(word)
		for a, rows := range rowBlocks {
			for b, columns := range columnBlocks {
				if !sheet.empty() && !other.sheets[word].empty() && labels.passes(a, inner, b) > 0 {
					weights[c.symbolOf[a]*c.symbols+c.symbolOf[b]] += sheet.part(rows, columns).dot(other.sheets[word].part(rows, columns))
				}
			}
		}
	}
	return weights
}

// faceWeights joins two rows' sections across the face between them, and keeps its labels apart.
func (c *channel) faceWeights(s, other section) []float64 {
	rows, columns := c.sheetBlocks(other.sublattice)
	oldRows, oldColumns := c.sheetBlocks(s.sublattice)
	near := c.spread(c.walls[behind][s.sublattice], s.sheets[0], oldRows, nil)
	far := c.spread(other.sheets[0].transposed(), c.walls[ahead][c.last(s.sublattice)].transposed(), columns, nil)
	weights := make([]float64, len(c.faces.values))
	for i, f := range c.faces.all() {
		if weight := c.faces.values[i]; weight > 0 && !near[f[0]].empty() && !far[f[3]].empty() {
			weights[i] = weight * near[f[0]].part(rows[f[2]], oldColumns[f[1]]).dot(far[f[3]].part(rows[f[2]], oldColumns[f[1]]))
		}
	}
	return weights
}
