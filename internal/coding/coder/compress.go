package coder

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/merw-bench/merw/internal/coding/ans"
	"github.com/merw-bench/merw/internal/coding/field"
)

// CompressedVersion is that of the files that Compress makes, and the newest that Open reads.
const CompressedVersion = 1

var compressedMagic = [4]byte{0x89, 'M', 'R', 'W'}

type compressedHeader struct {
	Stamp         stamp
	Width, Height uint32
	Length        uint64 // of the words
}

// Compress codes a field, or says where the model forbids it.
func (c *Coder) Compress(ctx context.Context, f *field.Field) ([]byte, error) {
	if err := c.checkAllowed(ctx, f); err != nil {
		return nil, fmt.Errorf("%w: change the field, or use a model that allows it", err)
	}
	e := ans.NewEncoder(ans.MinState)
	if err := c.encode(ctx, e, f, 0, len(f.Symbols), math.MaxInt); err != nil {
		return nil, err
	}
	_, words := e.Finish(0)
	return seal(compressedHeader{stamp{compressedMagic, CompressedVersion, idOf(c.model)}, uint32(f.Width), uint32(f.Height), uint64(len(words))}, words), nil
}

// Compressed is a coded field that is whole and of the coder's model.
type Compressed struct {
	field.Shape
	// Bytes is the size of the file.
	Bytes int

	coder *Coder
	words []byte
}

// Open reads and checks what Compress made. It takes memory for the bytes that are there, not for
// those that the header claims.
func (c *Coder) Open(r io.Reader) (*Compressed, error) {
	var file bytes.Buffer
	var header compressedHeader
	err := binary.Read(io.TeeReader(r, &file), binary.BigEndian, &header)
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return nil, err
	case !bytes.HasPrefix(file.Bytes(), compressedMagic[:]):
		return nil, errors.New("it is not a compressed field: name a file from merw compress")
	case err != nil:
		return nil, damaged("it ends within its header")
	}
	if err := header.Stamp.checkVersion(CompressedVersion); err != nil {
		return nil, err
	}
	shape := field.Shape{Width: int(header.Width), Height: int(header.Height), States: c.states}
	if shape.CheckInMemory() != nil {
		return nil, damaged("it claims %dx%d sites, and the limits are %d a side and %d in all", header.Width, header.Height, field.MaxSide, field.MaxSites)
	}
	if longest := 4*uint64(shape.Sites()) + 8; header.Length > longest {
		return nil, damaged("it claims %d bytes, and its field can take at most %d", header.Length, longest)
	}
	start := file.Len()
	size := int64(start) + int64(header.Length) + checksumBytes
	switch _, err := file.ReadFrom(io.LimitReader(r, size-int64(start)+1)); {
	case err != nil:
		return nil, err
	case int64(file.Len()) < size:
		return nil, damaged("it has %d of its %d bytes", file.Len(), size)
	case int64(file.Len()) > size:
		return nil, damaged("it goes on after its %d bytes", size)
	case !intact(file.Bytes()):
		return nil, damaged("its checksum does not match")
	}
	if err := c.checkModel(header.Stamp); err != nil {
		return nil, err
	}
	return &Compressed{shape, file.Len(), c, file.Bytes()[start:][:header.Length]}, nil
}

// ErrWords is for a file whose checksum is right although Compress did not make it.
var ErrWords = damaged("its content does not make a field of its size")

// Rows decodes the field, as a [field.Source]. The rows count only if it returns no error.
func (z *Compressed) Rows(put func(row []uint8) error) error {
	c, d := z.coder, ans.NewDecoder(0, z.words)
	rows := [2][]uint8{make([]uint8, z.Width), make([]uint8, z.Width)}
	var previous []uint8
	for y := range z.Height {
		row := rows[y%2]
		c.scanRow(previous, row, func(x, at int) { row[x] = uint8(d.Get(c.spans[at:][:c.states])) })
		if d.Starved() {
			return ErrWords
		}
		if err := put(row); err != nil {
			return err
		}
		previous = row
	}
	if d.State() != ans.MinState || d.Len() > 0 {
		return ErrWords
	}
	return nil
}
