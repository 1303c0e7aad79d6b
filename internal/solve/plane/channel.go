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
	lines int
	walls []matrix // the faced edges, by sublattice
}

func (c *arithmetic) newChannel(e *environment, along direction, lines int) *channel {
	ch := &channel{arithmetic: c, environment: e, along: along, lines: lines}
	for p := range e.states {
		ch.walls = append(ch.walls, e.newFaced(along, p))
	}
	return ch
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
func (c *channel) last(first int) int { return first ^ c.cell[c.along.other()]*(1-c.lines%2) }

// innerWord lists the symbols of the inner lines.
func (c *channel) innerWord(word int) (symbols []int) {
	for range c.lines - 2 {
		symbols, word = append(symbols, word%c.symbols), word/c.symbols
	}
	return symbols
}

// begin is the section with nothing fixed.
func (c *channel) begin(sublattice int) section {
	s, across := section{sublattice: sublattice}, c.along.other()
	first, last := c.wholeCorner(across, sublattice), c.wholeCorner(across, c.last(sublattice))
	for word := range int(model.Power(c.symbols, c.lines-2)) {
		p, sheet := sublattice, c.edges[across][sublattice]
		for _, symbol := range c.innerWord(word) {
			p ^= c.cell[across]
			sheet = c.times(sheet.columns(c.states[p][symbol]), c.edges[across][p].rows(c.states[p][symbol]))
		}
		s.sheets = append(s.sheets, c.sandwich(first, sheet, last))
	}
	return s.rescaled()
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

// choice lists, for each line of a cross-section, the symbols that it may have. A missing or nil list allows any.
type choice [][]int

func (c choice) allows(line, symbol int) bool {
	return line >= len(c) || c[line] == nil || slices.Contains(c[line], symbol)
}

// hull is the symbols from the first to the last that a line may have.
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

// within is the states of some symbols, and their blocks counted from the first of those.
func (b blocks) within(symbols span) (states span, own blocks) {
	states = span{b[symbols.from].from, b[symbols.to-1].to}
	for _, block := range b[symbols.from:symbols.to] {
		own = append(own, span{block.from - states.from, block.to - states.from})
	}
	return states, own
}

// advance fixes a choice on the section, and moves it one site on.
func (c *channel) advance(s section, fixed choice) section {
	q, first, last := c.symbols, s.sublattice, c.last(s.sublattice)
	firsts, lasts := fixed.hull(0, q), fixed.hull(c.lines-1, q)
	rows, rowBlocks := c.states[first].within(firsts)
	columns, columnBlocks := c.states[last].within(lasts)
	next := section{first ^ c.cell[c.along], make([]matrix, len(s.sheets)), s.exponent}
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
			next.sheets[word] = c.sandwich(c.walls[first].rows(rows), chosen, c.walls[last].rows(columns))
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

// moveInnerLine takes the symbol at one place of the word along its bond.
func (c *channel) moveInnerLine(sheets []matrix, place int) []matrix {
	moved := make([]matrix, len(sheets))
	for word, sheet := range sheets {
		from := word / place % c.symbols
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

// meet joins two sections from opposite sides. It returns the weights by the symbols of the first and last
// line, at first·symbols + last, and without the exponents of the sections.
func (c *channel) meet(s, other section, fixed choice) []float64 {
	weights := make([]float64, c.symbols*c.symbols)
	for word, sheet := range s.sheets {
		inner := c.innerWord(word)
		for a, rows := range c.states[s.sublattice] {
			for b, columns := range c.states[c.last(s.sublattice)] {
				if !sheet.empty() && !other.sheets[word].empty() && fixed.passes(a, inner, b) > 0 {
					weights[a*c.symbols+b] += sheet.part(rows, columns).dot(other.sheets[word].part(rows, columns))
				}
			}
		}
	}
	return weights
}
