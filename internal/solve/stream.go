package solve

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/kernels"
)

// Vectors move to and from files in pieces of little-endian numbers, so no second copy is ever held.
const pieceLength = 1 << 16

// transcribe copies a vector from one layout to another, piece by piece. A row that the source lacks is 0.
// Either both layouts are flip-reduced, or neither is.
func transcribe(from, to backends.Layout, read, write func(offset int64, piece []float64) error) error {
	same := slices.EqualFunc(from.Groups, to.Groups, func(a, b backends.Group) bool { return a.Sites == b.Sites })
	input, output, next := make([]float64, pieceLength), make([]float64, pieceLength), int64(0)
	fromLength, toLength := from.Length(), to.Length()
	for offset := int64(0); offset < toLength; offset += pieceLength {
		piece, err := output[:min(pieceLength, toLength-offset)], error(nil)
		if same {
			err = read(offset, piece)
		}
		for i := 0; !same && i < len(piece) && err == nil; i++ {
			// Rows ascend in both layouts. The last entry takes all that is left of the source.
			row, last := to.Row(offset+int64(i)), offset+int64(i) == toLength-1
			for piece[i] = 0; err == nil && next < fromLength && (last || from.Row(next) <= row); next++ {
				if next%pieceLength == 0 {
					err = read(next, input[:min(pieceLength, fromLength-next)])
				}
				if from.Row(next) == row {
					piece[i] = input[next%pieceLength]
				}
			}
		}
		if err == nil {
			err = write(offset, piece)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// writeVector writes x with the rows of a layout.
func writeVector(w io.Writer, e *observe.Eigenvector, x eigen.Vector, layout backends.Layout) error {
	return transcribe(e.Layout, layout, func(offset int64, piece []float64) error {
		e.Space.Read(x, offset, piece)
		return e.Err()
	}, numberWriter(w, e.Precision))
}

func numberWriter(w io.Writer, precision eigen.Precision) func(_ int64, piece []float64) error {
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
	return transcribe(layout, e.Layout, func(_ int64, piece []float64) error {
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
