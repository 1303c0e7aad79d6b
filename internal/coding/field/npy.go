package field

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

func (o Output) encodeNPY(w io.Writer, shape Shape, rows Source) error {
	const headerBytes = 128 // a multiple of 64 that holds any shape
	element, pack := "|u1", func(row []uint8) []byte { return row }
	if o.Values != nil {
		element, pack = spellNPY(o.Values)
	}
	sides := fmt.Sprintf("%d, %d", shape.Height, shape.Width)
	if shape.Depth > 0 {
		sides = fmt.Sprintf("%d, %s", shape.Depth, sides)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", element, sides)
	const textBytes = headerBytes - len(npyMagic) - 4
	header := fmt.Sprintf("%s\x01\x00%c\x00%-*s\n", npyMagic, textBytes, textBytes-1, text)
	return writeRows(w, header, rows, pack)
}

// spellNPY takes int8 if that holds the values, and else float64.
func spellNPY(values []float64) (element string, pack func(row []uint8) []byte) {
	var small, large [][]byte
	for _, value := range values {
		if large = append(large, binary.LittleEndian.AppendUint64(nil, math.Float64bits(value))); float64(int8(value)) == value {
			small = append(small, []byte{byte(int8(value))})
		}
	}
	if len(small) == len(values) {
		return "|i1", spelling(small)
	}
	return "<f8", spelling(large)
}

// npyLayout is what the header says of the array.
type npyLayout struct {
	npyElement
	sides   []int
	fortran bool
}

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)(b1|[iu][1248]|f(?:2|4|8|12|16)|c(?:8|16|24|32))['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)+\s*\d+L?)\s*,?\s*\)`)
)

func readNPYHeader(r io.Reader) (string, error) {
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return "", err
	}
	version := int(start[len(npyMagic)])
	if version < 1 || version > 3 {
		return "", fmt.Errorf("NumPy format %d is not supported: save it in format 1, 2 or 3", version)
	}
	var length [4]byte
	if _, err := io.ReadFull(r, length[:min(2*version, 4)]); err != nil {
		return "", err
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > math.MaxUint16 {
		return "", fmt.Errorf("its NumPy header claims %d bytes, above the limit of %d: save the array again", size, math.MaxUint16)
	}
	text := make([]byte, size)
	_, err := io.ReadFull(r, text)
	return string(text), err
}

// readNPYLayout refuses an array of fewer than two dimensions.
func readNPYLayout(r io.Reader) (l npyLayout, err error) {
	text, err := readNPYHeader(r)
	if err != nil {
		return l, err
	}
	element, order, shape := npyType.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if element == nil || order == nil || shape == nil {
		return l, fmt.Errorf("its NumPy header is %.100q: save a two-dimensional array of integers, booleans or real numbers", strings.TrimSpace(text))
	}
	l.kind, l.bigEndian, l.fortran = element[2][0], element[1] == ">", order[1] == "True"
	l.size, _ = strconv.Atoi(element[2][1:])
	for digits := range strings.SplitSeq(shape[1], ",") {
		side, err := strconv.Atoi(strings.TrimSuffix(strings.TrimSpace(digits), "L"))
		if err != nil || side == 0 {
			return l, fmt.Errorf("an array of shape (%.60s) is out of range: use sides from 1 to %d", shape[1], MaxSide)
		}
		l.sides = append(l.sides, side)
	}
	return l, nil
}

// shape drops surplus sides of 1, as of a stack of one image or of an image with one channel.
func (in Input) shape(sides []int) (Shape, error) {
	dimensions := 2
	if in.Volume {
		dimensions++
	}
	kept := slices.Clone(sides)
	for len(kept) > dimensions && kept[0] == 1 {
		kept = kept[1:]
	}
	for len(kept) > dimensions && kept[len(kept)-1] == 1 {
		kept = kept[:len(kept)-1]
	}
	if len(kept) < dimensions {
		return Shape{}, errFlat
	}
	if len(kept) > dimensions {
		return Shape{}, fmt.Errorf("its array has the sides %.60s, and the model has %d dimensions: save one field to a file", fmt.Sprint(sides), dimensions)
	}
	slices.Reverse(kept)
	kept = append(kept, 0)
	shape := Shape{kept[0], kept[1], kept[2], in.States}
	return shape, shape.CheckInMemory()
}

// position is the column and line of the file's element i.
func (l *npyLayout) position(shape Shape, i int) (x, line int) {
	if depth := max(shape.Depth, 1); l.fortran {
		return i / shape.Lines(), i%depth*shape.Height + i/depth%shape.Height
	}
	return i % shape.Width, i / shape.Width
}

func (in Input) decodeNPY(r *bufio.Reader) (*Field, error) {
	layout, err := readNPYLayout(r)
	if err != nil {
		return nil, err
	}
	f, numbers := &Field{}, in.newPalette()
	if f.Shape, err = in.shape(layout.sides); err != nil {
		return nil, err
	}
	const pieceLength = 1 << 12
	buffer := make([]byte, pieceLength*layout.size)
	for left := int(f.Sites()); left > 0; left -= pieceLength {
		piece := buffer[:min(pieceLength, left)*layout.size]
		if _, err := io.ReadFull(r, piece); err != nil {
			return nil, err
		}
		for element := range slices.Chunk(piece, layout.size) {
			value := layout.value(element)
			place, ok := numbers.place(value)
			if !ok {
				return nil, numbers.refuse(f.Position(layout.position(f.Shape, len(f.Symbols))), value)
			}
			f.Symbols = append(f.Symbols, place)
		}
	}
	if _, err := r.ReadByte(); err == nil {
		return nil, fmt.Errorf("there is more than the %s array of its header: keep one array to a file", f.Size())
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if stored := f.Symbols; layout.fortran {
		f.Symbols = make([]uint8, len(stored))
		for i, place := range stored {
			x, line := layout.position(f.Shape, i)
			f.Row(line)[x] = place
		}
	}
	numbers.resolve(f)
	return f, nil
}
