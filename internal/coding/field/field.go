// Package field holds a rectangle or a volume of symbols, and stores it as an image, a NumPy array or text.
//
// A symbol has the same grey in every alphabet: 0 is white and 1 is black, as in PBM, and greys lists
// the others. Only greys are used so that an image survives being saved again in any PNG colour type.
package field

import (
	"fmt"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Limits of a field.
const (
	MaxStates = 16
	MaxSide   = 1 << 24
	// MaxSites bounds a field that is held in memory, at a byte a site. One written by rows may be larger.
	MaxSites = 1 << 30
)

// Shape is the size of a field and of its alphabet, the symbols 0 to States-1.
// Depth counts the layers of a volume, and is 0 for a rectangle.
type Shape struct{ Width, Height, Depth, States int }

// Size is the sides, such as 640x480.
func (s Shape) Size() string {
	if s.Depth == 0 {
		return fmt.Sprintf("%dx%d", s.Width, s.Height)
	}
	return fmt.Sprintf("%dx%dx%d", s.Width, s.Height, s.Depth)
}

// Lines is the number of rows in all layers.
func (s Shape) Lines() int { return s.Height * max(s.Depth, 1) }

// Position names a site, counting from 0.
func (s Shape) Position(x, line int) string {
	if s.Depth == 0 {
		return fmt.Sprintf("row %d, column %d", line, x)
	}
	return fmt.Sprintf("layer %d, row %d, column %d", line/s.Height, line%s.Height, x)
}

// Sites is the number of symbols.
func (s Shape) Sites() int64 { return int64(s.Width) * int64(s.Height) * int64(max(s.Depth, 1)) }

// Check refuses a shape that no file can have.
func (s Shape) Check() error {
	if s.States < 2 || s.States > MaxStates {
		return refusal.Errorf("a field of %d states is not supported: use 2 to %d", s.States, MaxStates)
	}
	if min(s.Width, s.Height, s.Depth+1) < 1 || max(s.Width, s.Height, s.Depth) > MaxSide {
		return refusal.Errorf("a field of %s is out of range: use sides from 1 to %d", s.Size(), MaxSide)
	}
	if height := int64(s.Height); s.Depth > 0 && height*int64(max(s.Width, s.Depth)) > MaxSites {
		return refusal.Errorf("a volume of %s is out of range: use at most %d sites a layer, and as many rows in all", s.Size(), MaxSites)
	}
	return nil
}

// CheckInMemory is Check for a field that is held whole.
func (s Shape) CheckInMemory() error {
	if err := s.Check(); err != nil {
		return err
	}
	if s.Sites() > MaxSites {
		return refusal.Errorf("a field of %s has more than the %d sites that can be held in memory: use a smaller one", s.Size(), MaxSites)
	}
	return nil
}

// Field is the symbols row by row, from the top left, and layer by layer.
type Field struct {
	Shape
	Symbols []uint8
	// ByValue is set if its file had the values of the symbols, and not their numbers.
	ByValue bool
}

// New is a field of symbol 0.
func New(shape Shape) (*Field, error) {
	if err := shape.CheckInMemory(); err != nil {
		return nil, err
	}
	return &Field{Shape: shape, Symbols: make([]uint8, shape.Sites())}, nil
}

// Row is row y, counted on through the layers, and not a copy of it.
func (f *Field) Row(y int) []uint8 { return f.Symbols[y*f.Width:][:f.Width:f.Width] }

// Rows is the field as a Source.
func (f *Field) Rows(put func(row []uint8) error) error {
	for y := range f.Lines() {
		if err := put(f.Row(y)); err != nil {
			return err
		}
	}
	return nil
}

// Fill takes every row from the source.
func (f *Field) Fill(rows Source) error {
	rest := f.Symbols
	return rows(func(row []uint8) error {
		rest = rest[copy(rest, row):]
		return nil
	})
}

// Transposed is a copy of a rectangle with its columns as rows.
func (f *Field) Transposed() *Field {
	const band = 64 // columns, so that each cache line is read once
	t := &Field{Shape{Width: f.Height, Height: f.Width, States: f.States}, make([]uint8, len(f.Symbols)), f.ByValue}
	for first := 0; first < f.Width; first += band {
		for y := range f.Height {
			for i, symbol := range f.Row(y)[first:min(first+band, f.Width)] {
				t.Symbols[(first+i)*t.Width+y] = symbol
			}
		}
	}
	return t
}

// greys are the levels of the symbols in an image, from 0 for black to 255 for white. They are multiples
// of 17, which 4 bits hold exactly; 2 bits hold the first four, and 1 the first two.
var greys = [MaxStates]uint8{255, 0, 170, 85, 221, 34, 136, 51, 204, 119, 187, 68, 153, 102, 238, 17}
