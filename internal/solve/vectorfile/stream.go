// Package vectorfile moves a backend's vectors to and from files: checkpoints and NumPy arrays.
// It works in small pieces, so no second copy of a vector is ever held.
package vectorfile

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/merw-bench/merw/backends"
)

const maxPiece = 1 << 16

// stream converts pieces of a vector to and from little-endian numbers of its own precision.
type stream struct {
	space  backends.Vectors
	single bool
	length int64
	values []float64
	bytes  []byte
}

func newStream(m backends.Matrix, precision backends.Precision) *stream {
	return &stream{
		space: m, single: precision == backends.Float32, length: m.Length(),
		values: make([]float64, maxPiece), bytes: make([]byte, maxPiece*precision.Bytes()),
	}
}

// piece sizes the buffers for what is left of so many entries, and returns the one for values.
func (s *stream) piece(left int64) []float64 {
	count := int(min(left, maxPiece))
	s.values, s.bytes = s.values[:count], s.bytes[:count*cap(s.bytes)/maxPiece]
	return s.values
}

// writeValues writes the piece in s.values.
func (s *stream) writeValues(w io.Writer) error {
	if err := s.space.Err(); err != nil {
		return err
	}
	for i, value := range s.values {
		if s.single {
			binary.LittleEndian.PutUint32(s.bytes[4*i:], math.Float32bits(float32(value)))
		} else {
			binary.LittleEndian.PutUint64(s.bytes[8*i:], math.Float64bits(value))
		}
	}
	_, err := w.Write(s.bytes)
	return err
}

func (s *stream) write(w io.Writer, x backends.Vector) error {
	for offset := int64(0); offset < s.length; offset += maxPiece {
		s.space.Read(x, offset, s.piece(s.length-offset))
		if err := s.writeValues(w); err != nil {
			return err
		}
	}
	return nil
}

func (s *stream) read(r io.Reader, x backends.Vector) error {
	for offset := int64(0); offset < s.length; offset += maxPiece {
		s.piece(s.length - offset)
		if _, err := io.ReadFull(r, s.bytes); err != nil {
			return err
		}
		for i := range s.values {
			if s.single {
				s.values[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(s.bytes[4*i:])))
			} else {
				s.values[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.bytes[8*i:]))
			}
		}
		s.space.Write(x, offset, s.values)
	}
	return s.space.Err()
}
