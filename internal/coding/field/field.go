// Package field holds a rectangle of symbols, and stores it as PNG, PBM or a NumPy array.
//
// A symbol has the same grey in every alphabet: 0 is white and 1 is black, as in PBM, and greys lists
// the others. Only greys are used so that an image survives being saved again in any PNG colour type.
package field

import "github.com/merw-bench/merw/internal/sys/refusal"

// Limits of a field.
const (
	MaxStates = 16
	MaxSide   = 1 << 24
	// MaxSites bounds a field that is held in memory, at a byte a site. One written by rows may be larger.
	MaxSites = 1 << 30
)

// Shape is the size of a field and of its alphabet, the symbols 0 to States-1.
type Shape struct{ Width, Height, States int }

// Sites is the number of symbols.
func (s Shape) Sites() int64 { return int64(s.Width) * int64(s.Height) }

// Check refuses a shape that no file can have.
func (s Shape) Check() error {
	if s.States < 2 || s.States > MaxStates {
		return refusal.Errorf("a field of %d states is not supported: use 2 to %d", s.States, MaxStates)
	}
	if min(s.Width, s.Height) < 1 || max(s.Width, s.Height) > MaxSide {
		return refusal.Errorf("a field of %dx%d is out of range: use sides from 1 to %d", s.Width, s.Height, MaxSide)
	}
	return nil
}

// CheckInMemory is Check for a field that is held whole.
func (s Shape) CheckInMemory() error {
	if err := s.Check(); err != nil {
		return err
	}
	if s.Sites() > MaxSites {
		return refusal.Errorf("a field of %dx%d has more than the %d sites that can be held in memory: use a smaller one", s.Width, s.Height, MaxSites)
	}
	return nil
}

// Field is the symbols row by row, from the top left.
type Field struct {
	Shape
	Symbols []uint8
}

// New is a field of symbol 0.
func New(shape Shape) (*Field, error) {
	if err := shape.CheckInMemory(); err != nil {
		return nil, err
	}
	return &Field{shape, make([]uint8, shape.Sites())}, nil
}

// Row is row y, not a copy of it.
func (f *Field) Row(y int) []uint8 { return f.Symbols[y*f.Width:][:f.Width:f.Width] }

// Rows is the field as a Source.
func (f *Field) Rows(put func(row []uint8) error) error {
	for y := range f.Height {
		if err := put(f.Row(y)); err != nil {
			return err
		}
	}
	return nil
}

// greys are the levels of the symbols in an image, from 0 for black to 255 for white. They are multiples
// of 17, which 4 bits hold exactly; 2 bits hold the first four, and 1 the first two.
var greys = [MaxStates]uint8{255, 0, 170, 85, 221, 34, 136, 51, 204, 119, 187, 68, 153, 102, 238, 17}
