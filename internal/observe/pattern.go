package observe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// MaxRows bounds the rows of a pattern and the distance of a correlation.
const MaxRows = 10_000

const wildcards = "?*"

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
	refuse := func(format string, args ...any) error {
		return refusal.Errorf("pattern %s %s", quote(text), fmt.Sprintf(format, args...))
	}
	if rows := strings.Count(text, "/") + 1; rows > MaxRows {
		return Pattern{}, refuse("has %d rows: use at most %d", rows, MaxRows)
	}
	var rows [][][]int
	for line := range strings.SplitSeq(text, "/") {
		cells, err := parseRow(line, []rune(letters))
		switch {
		case err != nil:
			return Pattern{}, refuse("has %v", err)
		case len(cells) == 0:
			return Pattern{}, refuse("has nothing in row %d: give it symbols or ?, and put / only between rows", len(rows)+1)
		case len(rows) > 0 && len(cells) != len(rows[0]):
			return Pattern{}, refuse("has rows of length %d and %d: fill them to one length with ?", len(rows[0]), len(cells))
		case strip.Plane && len(cells) > MaxRows:
			return Pattern{}, refuse("is %d sites wide: use at most %d", len(cells), MaxRows)
		case !strip.Plane && len(cells) > strip.Width:
			return Pattern{}, refuse("is %d sites wide and the strip %d: use a wider strip, or turn the pattern", len(cells), strip.Width)
		}
		rows = append(rows, cells)
	}

	if strip.Plane { // every column is alike
		return Pattern{Column: *cmp.Or(column, new(0)), Cells: trimCells(rows)}, nil
	}
	p, lastColumn := Pattern{Column: strip.Centre(len(rows[0]))}, strip.Width-1
	if column != nil {
		p.Column = *column
	}
	if !strip.Cyclic {
		lastColumn = strip.Width - len(rows[0])
	}
	if p.Column < 0 || p.Column > lastColumn {
		return Pattern{}, refuse("does not fit the strip at column %d: use 0 to %d", p.Column, lastColumn)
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

// quote is the text of a pattern, cut short enough for a message.
func quote(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return fmt.Sprintf("%q", text)
}

// parseRow lists the symbols that each cell allows, or nil for a wildcard.
func parseRow(line string, letters []rune) (cells [][]int, err error) {
	inSet := false
	for _, c := range line {
		symbol := slices.Index(letters, c)
		if symbol < 0 {
			symbol = slices.IndexFunc(letters, func(letter rune) bool { return strings.EqualFold(string(letter), string(c)) })
		}
		switch last := len(cells) - 1; {
		case unicode.IsSpace(c):
		case symbol >= 0 && inSet:
			cells[last] = append(cells[last], symbol)
		case symbol >= 0:
			cells = append(cells, []int{symbol})
		case !inSet && (c == '[' || strings.ContainsRune(wildcards, c)):
			cells, inSet = append(cells, nil), c == '['
		case inSet && c == ']' && cells[last] != nil:
			inSet = false
		default:
			return nil, fmt.Errorf("a stray %q: use a symbol out of %s, a choice such as [%s], ? for any, and / between rows",
				c, string(letters), string(letters[:2]))
		}
	}
	if inSet {
		return nil, fmt.Errorf("a [ without its ]: write a choice as [%s]", string(letters[:2]))
	}
	return cells, nil
}

// trimCells drops the rows and columns of wildcards on all sides.
func trimCells(rows [][][]int) [][][]int {
	top, bottom, left, right := len(rows), 0, len(rows[0]), 0
	for y, cells := range rows {
		for x, symbols := range cells {
			if symbols != nil {
				top, bottom, left, right = min(top, y), y+1, min(left, x), max(right, x+1)
			}
		}
	}
	rows = rows[min(top, bottom):bottom]
	for y := range rows {
		rows[y] = rows[y][left:right]
	}
	return rows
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
