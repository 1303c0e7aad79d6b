// Package sampler draws random fields: by one scan with a saved model, and by Monte Carlo. A seed
// gives the same field on every platform.
package sampler

import (
	"context"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// Scanner draws fields line by line.
type Scanner struct {
	model *savedmodel.Model
	// thresholds has symbols-1 rising entries for each full context, and a site's symbol is how many
	// of them its draw reaches. Here the sites above are the high digits of a context and the sites
	// to the left the low ones, so that the symbol just drawn is the last thing that an index needs.
	thresholds []uint32
}

// NewScanner prepares the model's full context for speed.
func NewScanner(model *savedmodel.Model) *Scanner {
	q, table := model.Symbols(), model.Table(model.Before, model.After)
	lefts, aboves := model.Words(model.Before), model.Words(model.After)
	s := &Scanner{model, make([]uint32, 0, lefts*aboves*(q-1))}
	for above := range aboves {
		for left := range lefts {
			s.thresholds = appendThresholds(s.thresholds, table[(left*aboves+above)*q:][:q])
		}
	}
	return s
}

// appendThresholds divides by the total as it was summed, so that no draw is left over for a last
// symbol of probability 0.
func appendThresholds(thresholds []uint32, probabilities []float64) []uint32 {
	var total, sum float64
	for _, p := range probabilities {
		total += p
	}
	for _, p := range probabilities[:len(probabilities)-1] {
		sum += p
		thresholds = append(thresholds, threshold(sum/total))
	}
	return thresholds
}

// line is a row being drawn.
type line struct {
	above, symbols []uint8 // above is nil in the first row
	draws          []uint32
}

// Rows draws the field of a seed while its rows are taken, and holds three of them.
func (s *Scanner) Rows(ctx context.Context, width, height int, seed uint64) field.Source {
	return func(put func([]uint8) error) error {
		generator := newRandom(seed, scanStream)
		upper := line{symbols: make([]uint8, width), draws: newDraws(width)}
		lower := line{symbols: make([]uint8, width), draws: newDraws(width)}
		spare := make([]uint8, width)
		for y := 0; y < height; y += 2 {
			if err := ctx.Err(); err != nil {
				return err
			}
			generator.fill(upper.draws)
			generator.fill(lower.draws)
			lower.above = upper.symbols
			s.drawPair(upper, lower)
			for _, row := range [][]uint8{upper.symbols, lower.symbols}[:min(2, height-y)] {
				if err := put(row); err != nil {
					return err
				}
			}
			upper.above, lower.symbols, spare = lower.symbols, spare, lower.symbols
		}
		return nil
	}
}

// drawPair draws two rows. Each site waits for a table entry that its left neighbour picks, so with
// two symbols the lower row follows the upper at a distance, and the two wait at the same time.
func (s *Scanner) drawPair(upper, lower line) {
	width, before, after := len(upper.symbols), s.model.Before, s.model.After
	upperDone, lowerDone := 0, 0
	bitContext := s.model.Symbols() == 2 && before > 0 && after > 0
	if count := width - before - 2*after; bitContext && upper.above != nil && count > 0 {
		s.draw(upper, 0, before+after)
		s.draw(lower, 0, before)
		s.drawBitPair(upper, lower, before, count)
		upperDone, lowerDone = before+after+count, before+count
	}
	s.draw(upper, upperDone, width)
	s.draw(lower, lowerDone, width)
}

// draw draws the sites from one column up to another.
func (s *Scanner) draw(l line, from, to int) {
	fullTo := min(to, len(l.symbols)-s.model.After)
	for x := from; x < to; x++ {
		if l.above != nil && x >= s.model.Before && x < fullTo {
			s.drawFull(l, x, fullTo)
			x = fullTo - 1
			continue
		}
		var room [savedmodel.MaxSymbols]uint32
		l.symbols[x] = pick(appendThresholds(room[:0], s.model.Probabilities(l.above, l.symbols, x)), l.draws[x])
	}
}

func pick(thresholds []uint32, draw uint32) uint8 {
	symbol := uint32(len(thresholds))
	for _, t := range thresholds {
		symbol -= below(draw, t)
	}
	return uint8(symbol)
}

// context is the index into thresholds of a site with a full context.
func (s *Scanner) context(l line, x int) int {
	return s.model.Context(l.above[x:x+s.model.After], l.symbols[x-s.model.Before:x])
}

// drawFull draws sites that have a full context, and a column to spare on its right.
func (s *Scanner) drawFull(l line, from, to int) {
	m := s.model
	q, lefts, all := m.Symbols(), m.Words(m.Before), m.Words(m.Before+m.After)
	context := s.context(l, from)
	for x := from; x < to; x++ {
		symbol := pick(s.thresholds[context*(q-1):][:q-1], l.draws[x])
		l.symbols[x] = symbol
		// Both parts of the context move on by a digit: each loses its first site and gains a last.
		context = context*q - int(l.above[x])*all + (int(l.above[x+m.After])-int(l.symbols[x-m.Before]))*lefts + int(symbol)
	}
}

// drawBitPair draws count sites of the lower row from column x, and as many of the upper row from
// After columns further right.
func (s *Scanner) drawBitPair(upper, lower line, x, count int) {
	after, entering := s.model.After, uint32(1)<<s.model.Before
	upperContext, lowerContext := uint32(s.context(upper, x+after)), uint32(s.context(lower, x))
	above := upper.above[x+2*after:][:count]
	upperSymbols, upperDraws := upper.symbols[x+after:][:count], upper.draws[x+after:][:count]
	lowerSymbols, lowerDraws := lower.symbols[x:][:count], lower.draws[x:][:count]
	thresholds := s.thresholds
	kept := uint32(len(thresholds)-1) &^ entering
	for i, next := range above {
		upperBit := 1 ^ below(upperDraws[i], thresholds[upperContext])
		lowerBit := 1 ^ below(lowerDraws[i], thresholds[lowerContext])
		upperSymbols[i], lowerSymbols[i] = uint8(upperBit), uint8(lowerBit)
		upperContext = (upperContext<<1&kept | uint32(next)*entering) + upperBit
		lowerContext = (lowerContext<<1&kept | upperBit*entering) + lowerBit
	}
}

// Draw fills a field that is held whole.
func (s *Scanner) Draw(ctx context.Context, f *field.Field, seed uint64) error {
	rest := f.Symbols
	return s.Rows(ctx, f.Width, f.Height, seed)(func(row []uint8) error {
		rest = rest[copy(rest, row):]
		return nil
	})
}
