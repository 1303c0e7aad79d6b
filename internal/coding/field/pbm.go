package field

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

func encodePBM(w io.Writer, shape Shape, rows Source) error {
	header, packed := fmt.Sprintf("P4\n%d %d\n", shape.Width, shape.Height), make([]uint8, shape.packedRow())
	return writeRows(w, header, rows, func(row []uint8) []byte { return packBits(packed, row, 0) })
}

// pbmText reads the parts of a PBM or PGM file that are text.
type pbmText struct{ *bufio.Reader }

// netpbmStart matches the beginning of a PBM or PGM file, or of one of their relatives.
var netpbmStart = regexp.MustCompile(`^(?:[ \t-\r]|#[^\r\n]*[\r\n])*[Pp]([1-7])[ \t-\r#]`)

// decodeNetpbm begins after the digit that gives the kind of file.
func decodeNetpbm(r *bufio.Reader, kind byte, states int) (*Field, error) {
	text := pbmText{r}
	if !strings.ContainsRune("1245", rune(kind)) {
		return nil, errFormat
	}
	f := &Field{Shape: Shape{States: states}}
	var err error
	if f.Width, err = text.number("the width in its header", MaxSide); err != nil {
		return nil, err
	}
	if f.Height, err = text.number("the height in its header", MaxSide); err != nil {
		return nil, err
	}
	if err = f.CheckInMemory(); err != nil {
		return nil, err
	}
	switch kind {
	case '1':
		err = text.plainRows(f)
	case '4':
		err = rawRows(text.Reader, f)
	default:
		err = text.greyRows(f, kind == '2')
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

// number reads one, and the one space after it if the file goes on.
func (t pbmText) number(name string, most int) (number int, err error) {
	c, err := t.visible()
	if err != nil {
		return 0, err
	}
	for ; err == nil && !isSpace(c); c, err = t.next() {
		if number = number*10 + int(c-'0'); c < '0' || c > '9' || number > most {
			return 0, fmt.Errorf("%s is not a whole number up to %d", name, most)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return number, err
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
