// Package vectorfile moves a backend's vectors to and from files: checkpoints and NumPy arrays.
// It works in small pieces, so no second copy of a vector is ever held.
package vectorfile

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/merw-bench/merw/internal/backends"
)

const maxPiece = 1 << 16

// stream converts pieces of a vector to and from little-endian numbers of its own precision.
type stream struct {
	space  backends.Space
	single bool
	length int64
	values []float64
	bytes  []byte
}

func newStream(space backends.Space, config backends.Config) *stream {
	length := int64(1) << config.Bits()
	piece := min(length, maxPiece)
	return &stream{
		space: space, single: config.Precision == backends.Float32, length: length,
		values: make([]float64, piece), bytes: make([]byte, piece*config.Precision.Bytes()),
	}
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
	for offset := int64(0); offset < s.length; offset += int64(len(s.values)) {
		s.space.Read(x, offset, s.values)
		if err := s.writeValues(w); err != nil {
			return err
		}
	}
	return nil
}

func (s *stream) read(r io.Reader, x backends.Vector) error {
	for offset := int64(0); offset < s.length; offset += int64(len(s.values)) {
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
