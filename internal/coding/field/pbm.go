package field

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/sys/textfile"
)

var errFormat = errors.New("it is not a PNG, PBM or NumPy file: save the field as one of those")

func encodePBM(w io.Writer, shape Shape, rows Source) error {
	header, packed := fmt.Sprintf("P4\n%d %d\n", shape.Width, shape.Height), make([]uint8, shape.packedRow())
	return writeRows(w, header, rows, func(row []uint8) []byte { return packBits(packed, row, 0) })
}

// pbmText reads the parts of a PBM file that are text.
type pbmText struct{ *bufio.Reader }

func decodePBM(r *bufio.Reader, states int) (*Field, error) {
	beginning, _ := r.Peek(2) // a shorter file fails below
	text := pbmText{bufio.NewReader(transform.NewReader(r, textfile.Decoder(beginning)))}
	if letter, err := text.visible(); err != nil || letter != 'P' && letter != 'p' {
		return nil, errFormat
	}
	kind, _ := text.ReadByte()
	if kind != '1' && kind != '4' {
		return nil, errFormat
	}
	f := &Field{Shape: Shape{States: states}}
	var err error
	if f.Width, err = text.side("width"); err != nil {
		return nil, err
	}
	if f.Height, err = text.side("height"); err != nil {
		return nil, err
	}
	if err = f.CheckInMemory(); err != nil {
		return nil, err
	}
	if kind == '1' {
		err = text.plainRows(f)
	} else {
		err = rawRows(text.Reader, f)
	}
	if err != nil {
		return nil, err
	}
	if _, err := text.visible(); !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("there is more than the %dx%d image of its header: correct the size, or keep one image to a file", f.Width, f.Height)
	}
	return f, nil
}

func isSpace(c byte) bool { return strings.IndexByte(" \t\n\v\f\r", c) >= 0 }

// next is the next character. A comment reads as the line end that closes it, and CRLF as one character.
func (t pbmText) next() (byte, error) {
	c, err := t.ReadByte()
	if c == '#' {
		for err == nil && c != '\n' && c != '\r' {
			c, err = t.ReadByte()
		}
	}
	if c == '\r' {
		if after, _ := t.Peek(1); string(after) == "\n" {
			return t.ReadByte()
		}
	}
	return c, err
}

// visible is the next character that is not white space.
func (t pbmText) visible() (byte, error) {
	for {
		if c, err := t.next(); err != nil || c > ' ' || !isSpace(c) {
			return c, err
		}
	}
}

// side reads a number and the one space after it.
func (t pbmText) side(name string) (side int, err error) {
	c, err := t.visible()
	for ; err == nil && !isSpace(c); c, err = t.next() {
		if side = side*10 + int(c-'0'); c < '0' || c > '9' || side > MaxSide {
			return 0, fmt.Errorf("the %s in its PBM header is not a whole number from 1 to %d", name, MaxSide)
		}
	}
	return side, err
}

func (t pbmText) plainRows(f *Field) error {
	for i := range f.Width * f.Height {
		c, err := t.visible()
		if err != nil {
			return err
		}
		if c != '0' && c != '1' {
			return fmt.Errorf("row %d, column %d holds %q: use 0 or 1", i/f.Width, i%f.Width, []byte{c})
		}
		f.Symbols = append(f.Symbols, c-'0')
	}
	return nil
}

func rawRows(r io.Reader, f *Field) error {
	packed := make([]uint8, (f.Width+7)/8)
	for y := range f.Height {
		if _, err := io.ReadFull(r, packed); err != nil {
			return err
		}
		f.Symbols = slices.Grow(f.Symbols, f.Width)[:(y+1)*f.Width]
		row := f.Row(y)
		for x := range row {
			row[x] = packed[x>>3] >> (7 - x&7) & 1
		}
	}
	return nil
}
