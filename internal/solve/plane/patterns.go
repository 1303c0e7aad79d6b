package plane

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
)

// spell visits the section after each word of so many sites on one of two lines. The first site is the
// word's most significant digit. It leaves off once the context has ended.
func (c *channel) spell(ctx context.Context, s section, line, sites, word int, visit func(word int, s section)) {
	if sites == 0 {
		visit(word, s)
		return
	}
	for symbol := 0; symbol < c.symbols && ctx.Err() == nil; symbol++ {
		fixed := make(choice, 2)
		fixed[line] = []int{symbol}
		c.spell(ctx, c.advance(s, fixed), line, sites-1, word*c.symbols+symbol, visit)
	}
}

// reversed is a word read from its other end.
func reversed(word, sites, symbols int) (other int) {
	for range sites {
		other, word = other*symbols+word%symbols, word/symbols
	}
	return other
}

// pairTable is that of backends.Window, for a scan in the direction, and averaged over the sublattices.
// The sites before and those after are summed from either side up to the middle site.
func (c *arithmetic) pairTable(ctx context.Context, e *environment, along direction, window observe.Context) []float64 {
	const previous, current = 0, 1
	ch, q := c.newChannel(e, along, 2), e.symbols
	sites := [2]int{previous: window.After - 1, current: window.Before}
	befores, held := int(model.Power(q, window.Before)), previous
	if sites[current] < sites[previous] {
		held = current
	}
	mean := make([]float64, model.Power(q, window.Before+window.After+1))
	table, exponents := make([]float64, len(mean)), make([]int32, len(mean))
	for p := range e.states {
		from := func(line int) section { return ch.begin(p ^ e.cell[along]*(sites[line]%2)) }
		var sections []section
		ch.spell(ctx, from(held), held, sites[held], 0, func(_ int, s section) { sections = append(sections, s) })
		largest := math.MinInt
		ch.spell(ctx, from(1-held), 1-held, sites[1-held], 0, func(word int, s section) {
			c.each(len(sections), len(sections)*len(e.data), func(heldWord int) {
				var words [2]int
				words[held], words[1-held] = heldWord, word
				first := words[previous]*q*q*befores + reversed(words[current], window.Before, q)
				for middle, weight := range ch.meet(s, sections[heldWord], nil) {
					table[first+middle*befores], exponents[first+middle*befores] = max(0, weight), int32(s.exponent+sections[heldWord].exponent)
				}
			})
		})
		for i, weight := range table {
			if _, exponent := math.Frexp(weight); weight > 0 {
				largest = max(largest, exponent+int(exponents[i]))
			}
		}
		for i, weight := range table {
			table[i] = math.Ldexp(weight, int(exponents[i])-largest)
		}
		floats.AddScaled(mean, 1/(floats.SumCompensated(table)*float64(len(e.states))), table)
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
func (s *solver) logProbability(e *environment, images []relabelling, pattern observe.Pattern) (float64, error) {
	along, sections := crossSections(pattern)
	ch := s.newChannel(e, along, len(sections[0]))
	weight := func(p int, fixed func(choice) choice) (mantissa float64, exponent int, err error) {
		left := ch.begin(p)
		for _, section := range sections[:len(sections)-1] {
			if err := s.poll(); err != nil {
				return 0, 0, err
			}
			left = ch.advance(left, fixed(section))
		}
		right := ch.begin(left.sublattice)
		return max(0, floats.Sum(ch.meet(left, right, fixed(sections[len(sections)-1])))), left.exponent + right.exponent, nil
	}
	var logs []float64
	for p := range e.states {
		all, allExponent, err := weight(p, func(choice) choice { return nil })
		for i := 0; i < len(images) && err == nil; i++ {
			var part float64
			var exponent int
			part, exponent, err = weight(p, images[i].choice)
			logs = append(logs, math.Log(part/all)+math.Ln2*float64(exponent-allExponent))
		}
		if err != nil {
			return 0, err
		}
	}
	if math.IsInf(slices.Max(logs), -1) {
		return math.Inf(-1), nil
	}
	return min(0, floats.LogSumExp(logs)-math.Log(float64(len(logs)))), nil
}
