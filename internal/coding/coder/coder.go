// Package coder drives an ANS coder with a scanning model. One way it compresses a field, and the
// other way it stores bytes in a field that the model allows. docs/coding.md gives the formats.
package coder

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/coding/ans"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// Coder is a model in integers.
type Coder struct {
	model  *savedmodel.Model
	states int
	spans  []ans.Span // the model's tables, end to end
	tables [][]int    // where each begins in spans, by before and after
	powers []int      // of states
	// By the left and upper neighbours plus one, choices lists the allowed symbols and allows has a bit
	// for each, since a search of the list would mispredict.
	choices [field.MaxStates + 1][field.MaxStates + 1][]int
	allows  [field.MaxStates + 1][field.MaxStates + 1]uint16
}

// New quantizes the model. Every allowed symbol can be coded, even one of probability 0.
func New(model *savedmodel.Model) *Coder {
	c := &Coder{model: model, states: model.Symbols(), tables: make([][]int, model.Before+1)}
	for sites := range max(model.Before, model.After) + 2 {
		c.powers = append(c.powers, model.Words(sites))
	}
	for before := range model.Before + 1 {
		for after := range model.After + 1 {
			c.tables[before] = append(c.tables[before], len(c.spans))
			c.spans = append(c.spans, c.quantize(before, after)...)
		}
	}
	for left := savedmodel.Outside; left < c.states; left++ {
		for above := savedmodel.Outside; above < c.states; above++ {
			c.choices[left+1][above+1] = model.Following(left, above)
			for _, symbol := range c.choices[left+1][above+1] {
				c.allows[left+1][above+1] |= 1 << symbol
			}
		}
	}
	return c
}

func (c *Coder) quantize(before, after int) []ans.Span {
	table := c.model.Table(before, after)
	spans := make([]ans.Span, len(table))
	for at := 0; at < len(table); at += c.states {
		left, above := c.model.Nearest(before, after, at/c.states)
		ans.Quantize(spans[at:][:c.states], table[at:][:c.states], func(symbol int) bool { return c.model.Allowed(left, above, symbol) })
	}
	return spans
}

// scanRow visits the sites of a row with the place in spans of each one's distribution. A visit may
// set its site. The previous row is nil for the first.
func (c *Coder) scanRow(previous, row []uint8, visit func(x, at int)) {
	before, after := 0, min(c.model.After, len(previous))
	left, above := 0, c.model.Context(nil, previous[:after])
	for x := range row {
		visit(x, c.tables[before][after]+left*c.powers[after+1]+above*c.states)
		if left = left*c.states + int(row[x]); before < c.model.Before {
			before++
		} else {
			left -= int(row[x-before]) * c.powers[before]
		}
		if after == 0 {
			continue
		}
		if above -= int(previous[x]) * c.powers[after-1]; x+after < len(previous) {
			above = above*c.states + int(previous[x+after])
		} else {
			after--
		}
	}
}

// rowAbove is nil for the first row.
func rowAbove(f *field.Field, y int) []uint8 {
	if y == 0 {
		return nil
	}
	return f.Row(y - 1)
}

// neighbours are those that a scan has passed. Each is savedmodel.Outside at an edge.
func neighbours(previous, row []uint8, x int) (left, above int) {
	left, above = savedmodel.Outside, savedmodel.Outside
	if x > 0 {
		left = int(row[x-1])
	}
	if previous != nil {
		above = int(previous[x])
	}
	return left, above
}

// allowed lists the symbols that may stand at column x, in rising order.
func (c *Coder) allowed(previous, row []uint8, x int) []int {
	left, above := neighbours(previous, row, x)
	return c.choices[left+1][above+1]
}

// checkAllowed finds the first site that the model forbids.
func (c *Coder) checkAllowed(ctx context.Context, f *field.Field) error {
	for y := 0; y < f.Height && ctx.Err() == nil; y++ {
		previous, row := rowAbove(f, y), f.Row(y)
		for x, symbol := range row {
			if left, above := neighbours(previous, row, x); c.allows[left+1][above+1]>>symbol&1 == 0 {
				return fmt.Errorf("row %d, column %d holds %d, which the model forbids%s", y, x, symbol, c.culprit(left, above, int(symbol)))
			}
		}
	}
	return ctx.Err()
}

func (c *Coder) culprit(left, above, symbol int) string {
	switch {
	case !slices.Contains(c.choices[0][0], symbol):
		return ""
	case !slices.Contains(c.choices[left+1][0], symbol):
		return fmt.Sprintf(" to the right of %d", left)
	}
	return fmt.Sprintf(" below %d", above)
}

// encode puts the sites from first to before end, which are allowed, in the order that ANS needs: backwards.
// It stops early once it has made more than limit bytes.
func (c *Coder) encode(ctx context.Context, e *ans.Encoder, f *field.Field, first, end, limit int) error {
	spans := make([]ans.Span, f.Width)
	for y := (end - 1) / f.Width; y >= first/f.Width && e.Len() <= limit && ctx.Err() == nil; y-- {
		row := f.Row(y)
		c.scanRow(rowAbove(f, y), row, func(x, at int) { spans[x] = c.spans[at+int(row[x])] })
		for x := min(f.Width, end-y*f.Width) - 1; x >= max(0, first-y*f.Width); x-- {
			e.Put(spans[x])
		}
	}
	return ctx.Err()
}

// IdealBits is the sum of -log2 p over a field of the model's alphabet, by the model's own
// probabilities and not the coder's. It is +Inf if one of them is 0.
func (c *Coder) IdealBits(ctx context.Context, f *field.Field) (bits float64, err error) {
	counts := make([]uint32, len(c.spans))
	for y := 0; y < f.Height && ctx.Err() == nil; y++ {
		row := f.Row(y)
		c.scanRow(rowAbove(f, y), row, func(x, at int) { counts[at+int(row[x])]++ })
	}
	for before, starts := range c.tables {
		for after, start := range starts {
			for i, p := range c.model.Table(before, after) {
				if count := counts[start+i]; count > 0 {
					bits -= float64(count) * math.Log2(p)
				}
			}
		}
	}
	return bits, ctx.Err()
}
