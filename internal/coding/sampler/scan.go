// Package sampler draws random fields: by one scan with a saved model, and by Monte Carlo. A seed
// gives the same field on every platform.
package sampler

import (
	"context"
	"slices"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// Scanner draws fields line by line. Its shapes and rows are those of the scan: see [savedmodel.Model.Scanned].
type Scanner struct {
	model *savedmodel.Model
	// thresholds has symbols-1 rising entries at the place of each context, and a site's symbol is how many
	// of them its draw reaches.
	thresholds []uint32
	// The rest serves the inside of a rectangle, where a context is two runs of sites. Here the sites above
	// are the high digits of a context and the sites to the left the low ones, so that the symbol just drawn
	// is the last thing that an index needs.
	before, behind, after int
	inside                []uint32
}

// NewScanner prepares the model for speed.
func NewScanner(model *savedmodel.Model) *Scanner {
	q, full := model.Symbols(), model.Full()
	s := &Scanner{model: model, thresholds: make([]uint32, 0, model.Places())}
	for _, part := range model.Parts {
		for probabilities := range slices.Chunk(part.Table, q) {
			s.thresholds = append(appendThresholds(s.thresholds, probabilities), certain)
		}
	}
	if model.Volume() {
		return s
	}
	s.before, s.behind, s.after = model.Extent()
	lefts, aboves := model.Words(s.before), model.Words(s.behind+s.after)
	s.inside = make([]uint32, 0, lefts*aboves*(q-1))
	for above := range aboves {
		for left := range lefts {
			s.inside = append(s.inside, s.thresholds[full.Start+(left*aboves+above)*q:][:q-1]...)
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
	walker         *savedmodel.Walker
	number         int
	above, symbols []uint8 // above is nil in the first row, and in a volume
	draws          []uint32
}

// Rows draws the field of a seed while its rows are taken. It holds three of them, or a layer of a volume.
func (s *Scanner) Rows(ctx context.Context, shape field.Shape, seed uint64) field.Source {
	return func(put func([]uint8) error) error {
		generator, recent := newRandom(seed, scanStream), s.model.Recent(shape)
		walker := s.model.Walk(shape, recent)
		pair := [2]line{{walker: walker, draws: newDraws(shape.Width)}, {walker: walker, draws: newDraws(shape.Width)}}
		for y := 0; y < shape.Lines(); y += 2 {
			if err := ctx.Err(); err != nil {
				return err
			}
			lines := pair[:min(2, shape.Lines()-y)]
			for i := range lines {
				l := &lines[i]
				if l.number, l.symbols = y+i, recent(y+i); l.number > 0 && s.inside != nil {
					l.above = recent(l.number - 1)
				}
				generator.fill(l.draws)
			}
			s.drawLines(lines)
			for _, l := range lines {
				if err := put(l.symbols); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

// drawLines draws one row or two. Each site waits for a table entry that its left neighbour picks, so with
// two symbols the lower row follows the upper at a distance, and the two wait at the same time.
func (s *Scanner) drawLines(lines []line) {
	var done [2]int
	upper, width := lines[0], len(lines[0].symbols)
	bitContext := s.model.Symbols() == 2 && s.before > 0 && s.after > 0
	if count := width - s.before - 2*s.after; bitContext && len(lines) == 2 && upper.above != nil && count > 0 {
		s.draw(upper, 0, s.before+s.after)
		s.draw(lines[1], 0, s.before)
		s.drawBitPair(upper, lines[1], s.before, count)
		done = [2]int{s.before + s.after + count, s.before + count}
	}
	for i, l := range lines {
		s.draw(l, done[i], width)
	}
}

// draw draws the sites from one column up to another.
func (s *Scanner) draw(l line, from, to int) {
	others := s.model.Symbols() - 1
	visit := func(x, place int) { l.symbols[x] = pick(s.thresholds[place:][:others], l.draws[x]) }
	if first, end := max(from, s.before), min(to, len(l.symbols)-s.after); l.above != nil && first < end {
		l.walker.Visit(l.number, from, first, visit)
		s.drawInside(l, first, end)
		from = end
	}
	l.walker.Visit(l.number, from, to, visit)
}

func pick(thresholds []uint32, draw uint32) uint8 {
	symbol := uint32(len(thresholds))
	for _, t := range thresholds {
		symbol -= below(draw, t)
	}
	return uint8(symbol)
}

// context numbers a full context as inside does.
func (s *Scanner) context(l line, x int) (context int) {
	for _, sites := range [2][]uint8{l.above[x-s.behind : x+s.after], l.symbols[x-s.before : x]} {
		for _, symbol := range sites {
			context = context*s.model.Symbols() + int(symbol)
		}
	}
	return context
}

// drawInside draws sites that have a full context, and a column to spare on its right.
func (s *Scanner) drawInside(l line, from, to int) {
	m := s.model
	q, lefts, all := m.Symbols(), m.Words(s.before), m.Words(len(m.Offsets))
	context, inside := s.context(l, from), s.inside
	draws := l.draws[from:to]
	symbols, lostLeft := l.symbols[from:][:len(draws)], l.symbols[from-s.before:][:len(draws)]
	lostAbove, gainedAbove := l.above[from-s.behind:][:len(draws)], l.above[from+s.after:][:len(draws)]
	for i, draw := range draws {
		symbol := pick(inside[context*(q-1):][:q-1], draw)
		symbols[i] = symbol
		// Both parts of the context move on by a digit: each loses its first site and gains a last.
		context = context*q - int(lostAbove[i])*all + (int(gainedAbove[i])-int(lostLeft[i]))*lefts + int(symbol)
	}
}

// drawBitPair draws count sites of the lower row from column x, and as many of the upper row from
// after columns further right.
func (s *Scanner) drawBitPair(upper, lower line, x, count int) {
	after, entering := s.after, uint32(1)<<s.before
	upperContext, lowerContext := uint32(s.context(upper, x+after)), uint32(s.context(lower, x))
	above := upper.above[x+2*after:][:count]
	upperSymbols, upperDraws := upper.symbols[x+after:][:count], upper.draws[x+after:][:count]
	lowerSymbols, lowerDraws := lower.symbols[x:][:count], lower.draws[x:][:count]
	thresholds := s.inside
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
	return f.Fill(s.Rows(ctx, f.Shape, seed))
}
