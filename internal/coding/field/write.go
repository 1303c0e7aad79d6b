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

func encoderFor(path string, shape Shape) (encoder, error) {
	if err := shape.Check(); err != nil {
		return nil, err
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return encodeFastPNG, nil
	case ".npy":
		return encodeNPY, nil
	case ".pbm":
		if shape.States > 2 {
			return nil, refusal.Errorf("%s cannot hold %d states, as PBM has 2: use .png or .npy", path, shape.States)
		}
		return encodePBM, nil
	}
	return nil, refusal.Errorf("%q does not name a field format: end it in .png, .pbm or .npy", path)
}

// CheckOutput refuses, before long work, a path or a shape that Write would fail on.
func CheckOutput(path string, shape Shape) error {
	if _, err := encoderFor(path, shape); err != nil {
		return err
	}
	return atomicfile.CheckWritable(path)
}

// Write stores the rows in the format that the path's extension names, in memory proportional to one
// row. After an error, the source's included, the file is as it was.
func Write(path string, shape Shape, rows Source) error {
	encode, err := encoderFor(path, shape)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return encode(w, shape, checked(shape, rows)) })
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
		if err == nil && y != shape.Height {
			return fmt.Errorf("the field has %d rows, not %d", y, shape.Height)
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
