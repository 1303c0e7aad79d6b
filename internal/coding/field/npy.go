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

func encodeNPY(w io.Writer, shape Shape, rows Source) error {
	const headerBytes = 128 // a multiple of 64 that holds any shape
	text := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d), }", shape.Height, shape.Width)
	const textBytes = headerBytes - len(npyMagic) - 4
	header := fmt.Sprintf("%s\x01\x00%c\x00%-*s\n", npyMagic, textBytes, textBytes-1, text)
	return writeRows(w, header, rows, func(row []uint8) []byte { return row })
}

// npyLayout is what the header says of the array.
type npyLayout struct {
	Shape
	kind               byte // b, i, u or f
	size               int
	bigEndian, fortran bool
}

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)(b1|[iu][1248]|f[48])['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(\s*(\d+)L?\s*,\s*(\d+)L?\s*,?\s*\)`)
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

func parseNPYHeader(text string, states int) (npyLayout, error) {
	element, order, shape := npyType.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if element == nil || order == nil || shape == nil {
		return npyLayout{}, fmt.Errorf("its NumPy header is %.100q: save a two-dimensional array of integers, booleans, float32 or float64", strings.TrimSpace(text))
	}
	height, errHeight := strconv.Atoi(shape[1])
	width, errWidth := strconv.Atoi(shape[2])
	if errHeight != nil || errWidth != nil {
		return npyLayout{}, fmt.Errorf("a field of %.30sx%.30s is out of range: use sides from 1 to %d", shape[2], shape[1], MaxSide)
	}
	layout := npyLayout{
		Shape: Shape{width, height, states},
		kind:  element[2][0], size: int(element[2][1] - '0'),
		bigEndian: element[1] == ">", fortran: order[1] == "True",
	}
	return layout, layout.CheckInMemory()
}

// value is the number in one element. Integers too large to be exact are far outside any alphabet.
func (l *npyLayout) value(element []byte) float64 {
	var bits uint64
	for i, b := range element {
		if l.bigEndian {
			i = l.size - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	switch unused := 64 - 8*l.size; {
	case l.kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case l.kind == 'f' && l.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case l.kind == 'f':
		return math.Float64frombits(bits)
	case l.kind == 'b':
		bits = min(bits, 1) // NumPy takes any other byte for True, and Pillow's arrays hold 255
	}
	return float64(bits)
}

// position is the row and column of the file's element i.
func (l *npyLayout) position(i int) (y, x int) {
	if l.fortran {
		return i % l.Height, i / l.Height
	}
	return i / l.Width, i % l.Width
}

func decodeNPY(r *bufio.Reader, states int) (*Field, error) {
	text, err := readNPYHeader(r)
	if err != nil {
		return nil, err
	}
	layout, err := parseNPYHeader(text, states)
	if err != nil {
		return nil, err
	}
	var symbols []uint8
	buffer := make([]byte, 1<<15)
	for left := layout.Sites(); left > 0; left = layout.Sites() - int64(len(symbols)) {
		piece := buffer[:min(int64(len(buffer)), left*int64(layout.size))]
		if _, err := io.ReadFull(r, piece); err != nil {
			return nil, err
		}
		for element := range slices.Chunk(piece, layout.size) {
			value := layout.value(element)
			if value < 0 || value >= float64(states) || value != math.Trunc(value) {
				y, x := layout.position(len(symbols))
				return nil, fmt.Errorf("row %d, column %d holds %v, %w: use the symbols 0 to %d", y, x, value, ErrAlphabet, states-1)
			}
			symbols = append(symbols, uint8(value))
		}
	}
	if _, err := r.ReadByte(); !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("there is more than the %dx%d array of its header: keep one array to a file", layout.Width, layout.Height)
	}
	f := &Field{layout.Shape, symbols}
	if layout.fortran {
		f.Symbols = make([]uint8, len(symbols))
		for i, symbol := range symbols {
			y, x := layout.position(i)
			f.Symbols[y*f.Width+x] = symbol
		}
	}
	return f, nil
}
