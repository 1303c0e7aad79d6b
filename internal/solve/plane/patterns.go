package plane

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
)

// spell visits the section after each word. The course has the lines that a word fixes at each site, and the
// first of those is its most significant digit. It leaves off once the context has ended.
func (c *channel) spell(ctx context.Context, s section, course [][]int, word int, visit func(word int, s section)) {
	if len(course) == 0 {
		visit(word, s)
		return
	}
	count := int(model.Power(c.symbols, len(course[0])))
	for part := 0; part < count && ctx.Err() == nil; part++ {
		fixed, symbols := make(choice, 2), digits(part, len(course[0]), c.symbols)
		for i, line := range course[0] {
			fixed[line] = symbols[len(symbols)-1-i:][:1]
		}
		c.spell(ctx, c.advance(s, fixed), course[1:], word*count+part, visit)
	}
}

// The lines of a pair table.
const (
	previous = iota
	current
)

// arm is the sites of a window on one side of its middle site, from the outermost inwards.
type arm struct {
	*channel
	course [][]int
	// places has what each digit of a word counts in the index of the table, the lowest digit first.
	places []int
}

func (a *arm) addSite(lines []int, places ...int) {
	slices.Reverse(places)
	a.course, a.places = append(a.course, lines), append(places, a.places...)
}

func (a *arm) spellAll(ctx context.Context, middle int, visit func(index int, s section)) {
	a.spell(ctx, a.begin(a.onward(middle, -len(a.course))), a.course, 0, func(word int, s section) {
		index := 0
		for _, place := range a.places {
			index, word = index+word%a.symbols*place, word/a.symbols
		}
		visit(index, s)
	})
}

// pairTable is that of a window, for a scan in the direction, and averaged over the sublattices.
// The sites before and those after are summed from either side up to the middle site.
func (c *arithmetic) pairTable(ctx context.Context, e *environment, along direction, window backends.Window) []float64 {
	place := func(line, offset int) int {
		if line == previous {
			offset += 1 + window.Behind
		}
		return int(model.Power(e.symbols, window.Before+offset))
	}
	held := &arm{channel: c.newChannel(e, along, behind, 2)}
	walked := &arm{channel: held.oncoming()}
	for offset := -window.Before; offset < 0; offset++ {
		if offset < -window.Behind {
			held.addSite([]int{current}, place(current, offset))
		} else {
			held.addSite([]int{previous, current}, place(previous, offset), place(current, offset))
		}
	}
	for offset := window.After - 1; offset > 0; offset-- {
		walked.addSite([]int{previous}, place(previous, offset))
	}
	if len(walked.places) <= len(held.places) {
		held, walked = walked, held
	}
	mean, middles := make([]float64, window.Patterns(e.symbols)), [2]int{place(previous, 0), place(current, 0)}
	table, exponents := make([]float64, len(mean)), make([]int32, len(mean))
	for p := range e.sublattices() {
		var sections []section
		var indices []int
		held.spellAll(ctx, p, func(index int, s section) { sections, indices = append(sections, s), append(indices, index) })
		walked.spellAll(ctx, p, func(index int, s section) {
			c.each(len(sections), len(sections)*len(e.data), func(i int) {
				for middle, weight := range held.meet(s, sections[i], nil) {
					at := index + indices[i] + middle/e.symbols*middles[previous] + middle%e.symbols*middles[current]
					table[at], exponents[at] = max(0, weight), int32(s.exponent+sections[i].exponent)
				}
			})
		})
		largest := math.MinInt
		for i, weight := range table {
			if _, exponent := math.Frexp(weight); weight > 0 {
				largest = max(largest, exponent+int(exponents[i]))
			}
		}
		for i, weight := range table {
			table[i] = math.Ldexp(weight, int(exponents[i])-largest)
		}
		floats.AddScaled(mean, 1/(floats.SumCompensated(table)*float64(e.sublattices())), table)
	}
	return mean
}

// crossSections cuts a pattern across its longer side, so that a channel needs the fewest lines.
func crossSections(p observe.Pattern) (along direction, sections []choice) {
	if len(p.Cells) == 0 {
		return horizontal, []choice{{nil, nil}}
	}
	rows, columns := len(p.Cells), len(p.Cells[0])
	if along = horizontal; rows > columns {
		along = vertical
	}
	for i := range max(rows, columns) {
		section := make(choice, max(2, min(rows, columns)))
		for line := range min(rows, columns) {
			if along == vertical {
				section[line] = p.Cells[i][line]
			} else {
				section[line] = p.Cells[line][i]
			}
		}
		sections = append(sections, section)
	}
	return along, sections
}

// logProbability is that of a pattern in the mixture of all images of a phase.
func (s *solver) logProbability(l *level, images []relabelling, pattern observe.Pattern) (float64, error) {
	along, sections := crossSections(pattern)
	var logs []float64
	for _, course := range l.courses(along, s.symmetry) {
		ch := s.newChannel(l.environment, course, behind, len(sections[0]))
		for p := range l.sublattices() {
			all, allExponent, err := s.patternWeight(ch, p, sections, func(choice) choice { return nil })
			for i := 0; i < len(images) && err == nil; i++ {
				var part float64
				var exponent int
				part, exponent, err = s.patternWeight(ch, p, sections, images[i].choice)
				logs = append(logs, math.Log(part/all)+math.Ln2*float64(exponent-allExponent))
			}
			if err != nil {
				return 0, err
			}
		}
	}
	if math.IsInf(slices.Max(logs), -1) {
		return math.Inf(-1), nil
	}
	return min(0, floats.LogSumExp(logs)-math.Log(float64(len(logs)))), nil
}

// patternWeight sums over the plane, with what fixed makes of each cross-section from a sublattice on.
func (s *solver) patternWeight(ch *channel, p int, sections []choice, fixed func(choice) choice) (mantissa float64, exponent int, err error) {
	left := ch.begin(p)
	for _, section := range sections[:len(sections)-1] {
		if err := s.poll(); err != nil {
			return 0, 0, err
		}
		left = ch.advance(left, fixed(section))
	}
	right := ch.oncoming().begin(left.sublattice)
	return max(0, floats.Sum(ch.meet(left, right, fixed(sections[len(sections)-1])))), left.exponent + right.exponent, nil
}
