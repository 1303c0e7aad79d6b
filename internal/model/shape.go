package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// MaxRows bounds the rows of a pattern and the distance of a correlation.
const MaxRows = 10_000

// MaxShapeSide bounds the rows and columns of a forbidden shape.
const MaxShapeSide = 3

const wildcards = "?*"

// Shape is a rectangle of cells, earliest row first. A cell lists the symbols that match it, or is nil for any.
type Shape [][][]int

// ParseShape reads rows such as "+?-/++?", where letters has the character of each symbol.
func ParseShape(text, letters string) (shape Shape, err error) {
	if rows := strings.Count(text, "/") + 1; rows > MaxRows {
		return nil, RefusePattern(text, "has %d rows: use at most %d", rows, MaxRows)
	}
	for line := range strings.SplitSeq(text, "/") {
		cells, err := parseRow(line, []rune(letters))
		switch {
		case err != nil:
			return nil, RefusePattern(text, "has %v", err)
		case len(cells) == 0:
			return nil, RefusePattern(text, "has nothing in row %d: give it symbols or ?, and put / only between rows", len(shape)+1)
		case len(shape) > 0 && len(cells) != len(shape[0]):
			return nil, RefusePattern(text, "has rows of length %d and %d: fill them to one length with ?", len(shape[0]), len(cells))
		}
		shape = append(shape, cells)
	}
	return shape, nil
}

// ParseForbidden reads a shape that a model forbids, and trims it.
func ParseForbidden(text, letters string) (Shape, error) {
	shape, err := ParseShape(text, letters)
	if err != nil {
		return nil, err
	}
	switch shape = shape.Trimmed(); {
	case len(shape) == 0:
		return nil, RefusePattern(text, "matches everywhere, so forbidding it allows nothing: give it a symbol")
	case len(shape) > MaxShapeSide || len(shape[0]) > MaxShapeSide:
		return nil, RefusePattern(text, "is %d high and %d wide: a forbidden shape is at most %d each way", len(shape), len(shape[0]), MaxShapeSide)
	}
	return shape, nil
}

// RefusePattern says what is wrong with a pattern, whose text it cuts short enough for a message.
func RefusePattern(text, format string, args ...any) error {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return refusal.Errorf("pattern %q %s", text, fmt.Sprintf(format, args...))
}

// parseRow lists the symbols that each cell allows, or nil for a wildcard.
func parseRow(line string, letters []rune) (cells [][]int, err error) {
	inSet := false
	for _, c := range line {
		if (c == '\u2212' || c == '\u2013') && !slices.Contains(letters, c) { // a minus sign, as it is pasted from print
			c = '-'
		}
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

// Trimmed drops the rows and columns of wildcards on all sides.
func (s Shape) Trimmed() Shape {
	rows := slices.Clone(s)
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

// PatternLetters are the characters that stand for the symbols in a pattern: the model's own, or names of one
// character each, or else digits.
func (s Strip) PatternLetters() string {
	own := cmp.Or(s.Letters, strings.Join(s.SymbolNames, ""))
	if distinct := slices.Compact(slices.Sorted(slices.Values([]rune(own)))); len(distinct) == s.Symbols() &&
		!slices.ContainsFunc(s.SymbolNames, func(name string) bool { return len([]rune(name)) != 1 }) &&
		!strings.ContainsAny(own, wildcards+"/[]") && !strings.ContainsFunc(own, unicode.IsSpace) {
		return own
	}
	return "0123456789abcdef"[:s.Symbols()]
}
