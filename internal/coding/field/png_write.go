package field

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"io"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

func encodeFastPNG(w io.Writer, shape Shape, rows Source) error {
	return encodePNG(w, shape, rows, zlib.BestSpeed)
}

// encodePNG writes grey pixels of the least depth. The standard encoder has no grey below 8 bits, and
// wants the whole image.
func encodePNG(w io.Writer, shape Shape, rows Source, level int) error {
	header := binary.BigEndian.AppendUint32(nil, uint32(shape.Width))
	header = binary.BigEndian.AppendUint32(header, uint32(shape.Height))
	header = append(header, uint8(shape.depth()), 0, 0, 0, 0) // grey, deflated, not interlaced
	if _, err := io.WriteString(w, pngMagic); err != nil {
		return err
	}
	if _, err := (chunks{w, "IHDR"}).Write(header); err != nil {
		return err
	}
	data := bufio.NewWriterSize(chunks{w, "IDAT"}, 1<<16)
	deflater, err := zlib.NewWriterLevel(data, level)
	if err != nil {
		return err
	}
	line := make([]uint8, 1+shape.packedRow()) // begins with filter 0, none
	err = writeRows(deflater, "", rows, func(row []uint8) []byte {
		packGreys(line[1:], row, shape.depth())
		return line
	})
	if err = cmp.Or(err, deflater.Close(), data.Flush()); err != nil {
		return err
	}
	_, err = chunks{w, "IEND"}.Write(nil)
	return err
}

// depth is the bits of a pixel.
func (s Shape) depth() int {
	switch {
	case s.States <= 2:
		return 1
	case s.States <= 4:
		return 2
	}
	return 4
}

// packedRow is the bytes of a row of pixels.
func (s Shape) packedRow() int { return (s.Width*s.depth() + 7) / 8 }

// packGreys fills packed with the pixels of a row, and returns it.
func packGreys(packed, row []uint8, depth int) []uint8 {
	if depth == 1 {
		return packBits(packed, row, 0xff)
	}
	// A grey repeats its top bits, so a mask picks them out at any place in the byte.
	grey := func(symbol uint8) uint8 { return greys[symbol%MaxStates] }
	i := 0
	for ; depth == 2 && len(row) >= 4; i, row = i+1, row[4:] {
		packed[i] = grey(row[0])&0xc0 | grey(row[1])&0x30 | grey(row[2])&0x0c | grey(row[3])&0x03
	}
	for ; depth == 4 && len(row) >= 2; i, row = i+1, row[2:] {
		packed[i] = grey(row[0])&0xf0 | grey(row[1])&0x0f
	}
	clear(packed[i:])
	for x, symbol := range row {
		packed[i] |= grey(symbol) >> (8 - depth) << (8 - depth*(x+1))
	}
	return packed
}

// chunks makes each write a PNG chunk of one kind.
type chunks struct {
	w    io.Writer
	kind string
}

func (c chunks) Write(data []byte) (int, error) {
	start := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), c.kind...)
	sum := crc32.Update(crc32.ChecksumIEEE(start[4:]), crc32.IEEETable, data)
	for _, part := range [][]byte{start, data, binary.BigEndian.AppendUint32(nil, sum)} {
		if _, err := c.w.Write(part); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}
