package vectorfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
)

// MaxRows bounds the length of an array.
const MaxRows = 1 << 36

// SaveNPY normalizes x and writes it as a NumPy array, format 1.0, with an entry for every one of the
// rows: 0 for those that the matrix does not store, and mirror images if it is folded.
func SaveNPY(path string, m backends.Matrix, config backends.Config, x backends.Vector, rows int64) error {
	square := m.Dot(x, x)
	if config.Folded {
		square *= 2
	}
	m.Scale(x, 1/math.Sqrt(square))
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := w.Write(npyHeader(config.Precision, rows)); err != nil {
			return err
		}
		s := newStream(m, config.Precision)
		if !config.Folded && s.length < rows {
			return s.writeSpread(w, m, x, rows)
		}
		err := s.write(w, x)
		for end := s.length; config.Folded && end > 0 && err == nil; end -= maxPiece {
			piece := s.piece(end)
			m.Read(x, end-int64(len(piece)), piece)
			slices.Reverse(piece)
			err = s.writeValues(w)
		}
		return err
	})
}

// writeSpread puts each stored entry at its row.
func (s *stream) writeSpread(w io.Writer, m backends.Matrix, x backends.Vector, rows int64) error {
	index := int64(0)
	for first := int64(0); first < rows; first += maxPiece {
		piece := s.piece(rows - first)
		clear(piece)
		for ; index < s.length && m.Row(index) < first+maxPiece; index++ {
			m.Read(x, index, piece[m.Row(index)-first:][:1])
		}
		if err := s.writeValues(w); err != nil {
			return err
		}
	}
	return nil
}

func npyHeader(precision backends.Precision, rows int64) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	text := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%d,), }", precision.Bytes(), rows)
	text += strings.Repeat(" ", -(len(magic)+2+len(text)+1)&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text))), text...)
}
