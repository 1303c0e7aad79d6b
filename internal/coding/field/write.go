package field

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Source hands every row of a field to put, from the top, and stops at put's first error. It may reuse
// a row as soon as put returns.
type Source func(put func(row []uint8) error) error

// Watched is the same rows, each shown to watch on its way. An error from watch stops them.
func (rows Source) Watched(watch func(row []uint8) error) Source {
	return func(put func([]uint8) error) error {
		return rows(func(row []uint8) error {
			if err := watch(row); err != nil {
				return err
			}
			return put(row)
		})
	}
}

// Transposed is the columns of a rectangle of that shape, which it holds in memory.
func (rows Source) Transposed(shape Shape) Source {
	return func(put func([]uint8) error) error {
		f, err := New(shape)
		if err == nil {
			err = f.Fill(rows)
		}
		if err != nil {
			return err
		}
		return f.Transposed().Rows(put)
	}
}

// Until is the source, which stops when the context does.
func Until(ctx context.Context, rows Source) Source {
	return rows.Watched(func([]uint8) error { return ctx.Err() })
}

// writeRows writes the header, and then the bytes that pack makes of each row.
func writeRows(w io.Writer, header string, rows Source, pack func(row []uint8) []byte) error {
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	return rows(func(row []uint8) error {
		_, err := w.Write(pack(row))
		return err
	})
}

// encoder writes one format. It can rely on the number and the content of the rows.
type encoder func(w io.Writer, shape Shape, rows Source) error

// Output is a file to write a field to, in the format that its extension names.
type Output struct {
	Path string
	// Values, if any, take the place of the symbols in an array or a text. An image has its greys all the same.
	Values []float64
}

func (o Output) encoder(shape Shape) (encoder, error) {
	if err := shape.Check(); err != nil {
		return nil, err
	}
	switch extension := strings.ToLower(filepath.Ext(o.Path)); {
	case extension == ".npy":
		return o.encodeNPY, nil
	case shape.Depth > 0:
		return nil, refusal.Errorf("%q cannot hold a volume: end it in .npy", o.Path)
	case extension == ".png":
		return encodeFastPNG, nil
	case extension == ".pbm" && shape.States > 2:
		return nil, refusal.Errorf("%s cannot hold %d states, as PBM has 2: use .png or .npy", o.Path, shape.States)
	case extension == ".pbm":
		return encodePBM, nil
	case extension == ".txt":
		return o.textEncoder(" "), nil
	case extension == ".csv":
		return o.textEncoder(","), nil
	}
	return nil, refusal.Errorf("%q does not name a field format: end it in .png, .pbm or .npy, or in .txt or .csv", o.Path)
}

// Check refuses, before long work, a path or a shape that Write would fail on.
func (o Output) Check(shape Shape) error {
	if _, err := o.encoder(shape); err != nil {
		return err
	}
	return atomicfile.CheckWritable(o.Path)
}

// Write stores the rows, in memory proportional to one row. After an error, the source's included, the
// file is as it was.
func (o Output) Write(shape Shape, rows Source) error {
	encode, err := o.encoder(shape)
	if err != nil {
		return err
	}
	return atomicfile.Write(o.Path, func(w io.Writer) error { return encode(w, shape, checked(shape, rows)) })
}

// spelling writes each symbol of a row as its own bytes.
func spelling(spelled [][]byte) func(row []uint8) []byte {
	var line []byte
	return func(row []uint8) []byte {
		line = line[:0]
		for _, symbol := range row {
			line = append(line, spelled[symbol]...)
		}
		return line
	}
}

// checked stops a source that does not keep to the shape.
func checked(shape Shape, rows Source) Source {
	return func(put func([]uint8) error) error {
		y := 0
		err := rows(func(row []uint8) error {
			if len(row) != shape.Width || !within(row, shape.States) {
				return fmt.Errorf("row %d is not %d symbols below %d", y, shape.Width, shape.States)
			}
			y++
			return put(row)
		})
		if err == nil && y != shape.Lines() {
			return fmt.Errorf("the field has %d rows, not %d", y, shape.Lines())
		}
		return err
	}
}

const everyByte = 0x0101010101010101

// within tells whether all symbols are below states, eight at a time: adding 128-states to a symbol
// that is too large sets its top bit.
func within(row []uint8, states int) bool {
	offset, seen := uint64(128-states)*everyByte, uint64(0)
	for ; len(row) >= 8; row = row[8:] {
		word := binary.LittleEndian.Uint64(row)
		seen |= word | (word + offset)
	}
	for _, symbol := range row {
		seen |= uint64(symbol) | (uint64(symbol) + offset)
	}
	return seen&(128*everyByte) == 0
}

// packBits puts eight symbols of 0 or 1 in a byte, the first at the top, and XORs it with flip. It returns packed.
func packBits(packed, row []uint8, flip uint8) []uint8 {
	const gather = 0x8040201008040201 // moves the low bit of byte i to bit 63-i
	i := 0
	for ; len(row) >= 8; i, row = i+1, row[8:] {
		packed[i] = uint8(binary.LittleEndian.Uint64(row)*gather>>56) ^ flip
	}
	if len(row) > 0 {
		var last [8]uint8
		copy(last[:], row)
		packed[i] = uint8(binary.LittleEndian.Uint64(last[:])*gather>>56) ^ flip
	}
	return packed
}
