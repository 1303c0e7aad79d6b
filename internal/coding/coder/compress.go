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

// CompressedVersion is the newest that Open reads. Compress writes the oldest that holds the field.
const CompressedVersion = 2

var compressedMagic = [4]byte{0x89, 'M', 'R', 'W'}

type compressedHeader struct {
	Stamp         stamp
	Width, Height uint32
	Length        uint64 // of the words
}

// headerExtension follows the header from version 2.
type headerExtension struct {
	Depth   uint32
	ByValue bool
}

// Compress codes a field, or says where the model forbids it.
func (c *Coder) Compress(ctx context.Context, f *field.Field) ([]byte, error) {
	e := ans.NewEncoder(ans.MinState)
	if err := c.encode(ctx, e, c.walk(c.turned(f)), 0, len(f.Symbols), math.MaxInt); err != nil {
		return nil, fmt.Errorf("%w: change the field, or use a model that allows it", err)
	}
	_, words := e.Finish(0)
	header := compressedHeader{stamp{compressedMagic, 1, idOf(c.model)}, uint32(f.Width), uint32(f.Height), uint64(len(words))}
	if f.Depth == 0 && !f.ByValue {
		return seal(header, words), nil
	}
	header.Stamp.Version = 2
	return seal(struct {
		Header    compressedHeader
		Extension headerExtension
	}{header, headerExtension{uint32(f.Depth), f.ByValue}}, words), nil
}

// Compressed is a coded field that is whole and of the coder's model.
type Compressed struct {
	field.Shape
	// Bytes is the size of the file.
	Bytes int
	// ByValue is that of the field.
	ByValue bool

	coder *Coder
	words []byte
}

// Open reads and checks what Compress made. It takes memory for the bytes that are there, not for
// those that the header claims.
func (c *Coder) Open(r io.Reader) (*Compressed, error) {
	var file bytes.Buffer
	var header compressedHeader
	var extension headerExtension
	err := binary.Read(io.TeeReader(r, &file), binary.BigEndian, &header)
	if err == nil && header.Stamp.Version == 2 {
		err = binary.Read(io.TeeReader(r, &file), binary.BigEndian, &extension)
	}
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
	shape := field.Shape{Width: int(header.Width), Height: int(header.Height), Depth: int(extension.Depth), States: c.states}
	if shape.CheckInMemory() != nil {
		return nil, damaged("it claims %s sites, and the limits are %d a side and %d in all", shape.Size(), field.MaxSide, field.MaxSites)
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
	if (shape.Depth > 0) != c.model.Volume() || extension.ByValue && c.model.Numbers() == nil {
		return nil, damaged("its header does not fit its model")
	}
	return &Compressed{shape, file.Len(), extension.ByValue, c, file.Bytes()[start:][:header.Length]}, nil
}

// ErrWords is for a file whose checksum is right although Compress did not make it.
var ErrWords = damaged("its content does not make a field of its size")

// Rows decodes the field, as a [field.Source]. The rows count only if it returns no error.
func (z *Compressed) Rows(put func(row []uint8) error) error {
	return z.coder.model.Turn(z.coder.model.Scanned(z.Shape), z.lines)(put)
}

func (z *Compressed) lines(put func(line []uint8) error) error {
	c, d, shape := z.coder, ans.NewDecoder(0, z.words), z.coder.model.Scanned(z.Shape)
	recent := c.model.Recent(shape)
	walker := c.model.Walk(shape, recent)
	for line := range shape.Lines() {
		row := recent(line)
		walker.Visit(line, 0, shape.Width, func(x, place int) { row[x] = uint8(d.Get(c.spans[place:][:c.states])) })
		if d.Starved() {
			return ErrWords
		}
		if err := put(row); err != nil {
			return err
		}
	}
	if d.State() != ans.MinState || d.Len() > 0 {
		return ErrWords
	}
	return nil
}
