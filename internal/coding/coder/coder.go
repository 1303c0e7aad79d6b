// Package coder drives an ANS coder with a scanning model. One way it compresses a field, and the
// other way it stores bytes in a field that the model allows. docs/coding.md gives the formats.
package coder

import (
	"context"
	"fmt"
	"math"

	"github.com/merw-bench/merw/internal/coding/ans"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// Coder is a model in integers.
type Coder struct {
	model  *savedmodel.Model
	states int
	spans  []ans.Span // by the model's places
}

// New quantizes the model. Every allowed symbol can be coded, even one of probability 0.
func New(model *savedmodel.Model) *Coder {
	c := &Coder{model, model.Symbols(), make([]ans.Span, model.Places())}
	for _, part := range model.Parts {
		allowedIn := model.Allowed(part.Offsets)
		for at := 0; at < len(part.Table); at += c.states {
			allowed := allowedIn(at / c.states)
			ans.Quantize(c.spans[part.Start+at:][:c.states], part.Table[at:][:c.states], func(symbol int) bool { return allowed>>symbol&1 == 1 })
		}
	}
	return c
}

// scan is a field with the lines of the model's scan as its rows.
type scan struct {
	*field.Field
	*savedmodel.Walker
}

// turned makes the scan's lines the rows, or undoes that.
func (c *Coder) turned(f *field.Field) *field.Field {
	if c.model.ByColumns {
		return f.Transposed()
	}
	return f
}

func (c *Coder) walk(lines *field.Field) scan {
	return scan{lines, c.model.Walk(lines.Shape, lines.Row)}
}

// allowed lists the symbols that may stand at a place, in rising order.
func (c *Coder) allowed(place int) (symbols []int) {
	for symbol, span := range c.spans[place:][:c.states] {
		if span.Size > 0 {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// checkAllowed finds the first site that the model forbids.
func (c *Coder) checkAllowed(ctx context.Context, s scan) error {
	for line := 0; line < s.Lines() && ctx.Err() == nil; line++ {
		row, first := s.Row(line), s.Width
		s.Visit(line, 0, s.Width, func(x, place int) {
			if c.spans[place+int(row[x])].Size == 0 {
				first = min(first, x)
			}
		})
		if first < s.Width {
			position := s.Position(first, line)
			if c.model.ByColumns {
				position = s.Position(line, first)
			}
			return fmt.Errorf("%s holds %d, which the model forbids%s", position, row[first], c.model.Rule.Culprit(s.From(first, line), int(row[first])))
		}
	}
	return ctx.Err()
}

// encode puts the sites from first to before end in the order that ANS needs: backwards.
// It stops early once it has made more than limit bytes, or at a site that is forbidden.
func (c *Coder) encode(ctx context.Context, e *ans.Encoder, s scan, first, end, limit int) error {
	spans := make([]ans.Span, s.Width)
	for line := (end - 1) / s.Width; line >= first/s.Width && e.Len() <= limit && ctx.Err() == nil; line-- {
		row := s.Row(line)
		s.Visit(line, 0, s.Width, func(x, place int) { spans[x] = c.spans[place+int(row[x])] })
		for x := min(s.Width, end-line*s.Width) - 1; x >= max(0, first-line*s.Width); x-- {
			if spans[x].Size == 0 {
				return c.checkAllowed(ctx, s)
			}
			e.Put(spans[x])
		}
	}
	return ctx.Err()
}

// IdealBits is the sum of -log2 p over a field of the model's alphabet, by the model's own
// probabilities and not the coder's. It is +Inf if one of them is 0.
func (c *Coder) IdealBits(ctx context.Context, f *field.Field) (bits float64, err error) {
	s, counts := c.walk(c.turned(f)), make([]uint32, len(c.spans))
	for line := 0; line < s.Lines() && ctx.Err() == nil; line++ {
		row := s.Row(line)
		s.Visit(line, 0, s.Width, func(x, place int) { counts[place+int(row[x])]++ })
	}
	for _, part := range c.model.Parts {
		for i, p := range part.Table {
			if count := counts[part.Start+i]; count > 0 {
				bits -= float64(count) * math.Log2(p)
			}
		}
	}
	return bits, ctx.Err()
}
