package observe

import (
	"cmp"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// MaxRows bounds the rows of a pattern and the distance of a correlation.
const MaxRows = model.MaxRows

// Pattern is a projector for each of some consecutive rows.
type Pattern struct {
	Column int // the site of its leftmost cell
	Rows   []backends.Operator
	// Cells takes the place of Rows on the plane. It has the symbols that each cell allows, or nil for any.
	Cells [][][]int
}

// ParsePattern reads rows such as "+?-/++?", where letters has the character of each symbol. Without a
// column, it centres the pattern on the middle site.
func ParsePattern(text, letters string, strip model.Strip, column *int) (Pattern, error) {
	rows, err := model.ParseShape(text, letters)
	switch {
	case err != nil:
		return Pattern{}, err
	case strip.Plane && len(rows[0]) > MaxRows:
		return Pattern{}, model.RefusePattern(text, "is %d sites wide: use at most %d", len(rows[0]), MaxRows)
	case !strip.Plane && len(rows[0]) > strip.Width:
		return Pattern{}, model.RefusePattern(text, "is %d sites wide and the strip %d: use a wider strip, or turn the pattern", len(rows[0]), strip.Width)
	}
	if strip.Plane { // every column is alike
		return Pattern{Column: *cmp.Or(column, new(0)), Cells: rows.Trimmed()}, nil
	}
	p, lastColumn := Pattern{Column: strip.Centre(len(rows[0]))}, strip.Width-1
	if column != nil {
		p.Column = *column
	}
	if !strip.Cyclic {
		lastColumn = strip.Width - len(rows[0])
	}
	if p.Column < 0 || p.Column > lastColumn {
		return Pattern{}, model.RefusePattern(text, "does not fit the strip at column %d: use 0 to %d", p.Column, lastColumn)
	}
	for _, cells := range rows {
		var filters backends.Operator
		for i, symbols := range cells {
			if symbols != nil {
				filters = append(filters, strip.Projector((p.Column+i)%strip.Width, symbols...))
			}
		}
		p.Rows = append(p.Rows, filters)
	}
	p.trim()
	return p, nil
}

// trim drops the rows of wildcards at both ends, which ψ stands for already.
func (p *Pattern) trim() {
	for len(p.Rows) > 0 && p.Rows[0] == nil {
		p.Rows = p.Rows[1:]
	}
	for len(p.Rows) > 0 && p.Rows[len(p.Rows)-1] == nil {
		p.Rows = p.Rows[:len(p.Rows)-1]
	}
}
