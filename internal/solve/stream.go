package solve

import (
	"encoding/binary"
	"io"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/kernels"
)

// Vectors move to and from files in pieces of little-endian numbers.
const pieceLength = 1 << 16

// writeVector writes x with the rows of a layout.
func writeVector(w io.Writer, e *observe.Eigenvector, x eigen.Vector, layout backends.Layout) error {
	return transcribe(e.Layout, layout, e.Precision, func(offset int64, piece []float64) error {
		e.Space.Read(x, offset, piece)
		return e.Err()
	}, numberWriter(w, e.Precision))
}

func numberWriter(w io.Writer, precision eigen.Precision) mover {
	single, bytes := make([]float32, pieceLength), []byte(nil)
	return func(_ int64, piece []float64) (err error) {
		var numbers any = piece
		if precision == eigen.Float32 {
			numbers = single[:kernels.Convert(single, piece)]
		}
		if bytes, err = binary.Append(bytes[:0], binary.LittleEndian, numbers); err == nil {
			_, err = w.Write(bytes)
		}
		return err
	}
}

// readVector fills x from a file that has the rows of a layout.
func readVector(r io.Reader, e *observe.Eigenvector, x eigen.Vector, layout backends.Layout, precision eigen.Precision) error {
	single, bytes := make([]float32, pieceLength), make([]byte, pieceLength*precision.Bytes())
	return transcribe(layout, e.Layout, precision, func(_ int64, piece []float64) error {
		if _, err := io.ReadFull(r, bytes[:int64(len(piece))*precision.Bytes()]); err != nil {
			return err
		}
		if precision == eigen.Float64 {
			_, err := binary.Decode(bytes, binary.LittleEndian, piece)
			return err
		}
		_, err := binary.Decode(bytes, binary.LittleEndian, single[:len(piece)])
		kernels.Convert(piece, single)
		return err
	}, func(offset int64, piece []float64) error {
		e.Space.Write(x, offset, piece)
		return e.Err()
	})
}
