package model

import (
	"math"
	"slices"
)

// Forbid adds trimmed shapes to a strip whose only bond in a row is a Chain. One that is just a site or a bond goes
// into that table, where it costs nothing and shortens the vectors.
func (s Strip) Forbid(shapes ...Shape) Strip {
	s.Site, s.Bonds, s.Shapes = slices.Clone(s.Site), slices.Clone(s.Bonds), slices.Clone(s.Shapes)
	for _, shape := range shapes {
		var cells [][]int
		for _, row := range shape {
			cells = append(cells, slices.DeleteFunc(slices.Clone(row), func(symbols []int) bool { return symbols == nil })...)
		}
		rows, columns := len(shape), len(shape[0])
		switch {
		case len(cells) > 2 || rows > 2 || columns > 2:
			if !s.forbidsAll([]Shape{shape}) {
				s.Shapes = append(s.Shapes, shape)
			}
		case len(cells) == 1:
			for _, symbol := range cells[0] {
				s.Site[symbol] = math.Inf(1)
			}
		case rows == 1:
			s.Bonds[0].Energy = s.banning(s.Bonds[0].Energy, cells)
		case columns == 1:
			s.Vertical = s.banning(s.Vertical, cells)
		case shape[0][0] != nil:
			s.Diagonal = s.banning(s.Diagonal, cells)
		default:
			s.Antidiagonal = s.banning(s.Antidiagonal, cells)
		}
	}
	return s
}

// banning is a copy of a table, which may be nil, without the pairs that two cells match.
func (s Strip) banning(energy [][]float64, cells [][]int) [][]float64 {
	q := s.Symbols()
	flat := make([]float64, q*q)
	copy(flat, slices.Concat(energy...))
	for _, a := range cells[0] {
		for _, b := range cells[1] {
			flat[a*q+b] = math.Inf(1)
		}
	}
	return slices.Collect(slices.Chunk(flat, q))
}

// Forbidden reports whether a patch of rows holds a whole shape or anything of infinite energy. A symbol
// of -1 is unknown. It looks at the first of the Bonds only, and not around the ends of a row.
func (s Strip) Forbidden(patch [][]int) bool {
	at := func(y, x int) int {
		if y >= len(patch) || x < 0 || x >= len(patch[y]) {
			return -1
		}
		return patch[y][x]
	}
	bans := func(energy [][]float64, a, b int) bool { return energy != nil && b >= 0 && math.IsInf(energy[a][b], 1) }
	for y, row := range patch {
		for x, a := range row {
			if a >= 0 && (math.IsInf(s.Site[a], 1) || bans(s.Bonds[0].Energy, a, at(y, x+1)) || bans(s.Vertical, a, at(y+1, x)) ||
				bans(s.Diagonal, a, at(y+1, x+1)) || bans(s.Antidiagonal, a, at(y+1, x-1))) {
				return true
			}
			if slices.ContainsFunc(s.Shapes, func(shape Shape) bool { return shape.matches(func(dy, dx int) int { return at(y+dy, x+dx) }) }) {
				return true
			}
		}
	}
	return false
}

func (s Shape) matches(at func(y, x int) int) bool {
	for y, cells := range s {
		for x, symbols := range cells {
			if symbols != nil && !slices.Contains(symbols, at(y, x)) {
				return false
			}
		}
	}
	return true
}
