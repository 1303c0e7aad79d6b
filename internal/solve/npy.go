package solve

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
)

// maxSavedRows bounds the length of an array.
const maxSavedRows = 1 << 36

// saveNPY normalizes ψ and writes it as a NumPy array, format 1.0, with an entry for every row: 0 for
// those that are not stored, and mirror images if the vector is flip-reduced.
func saveNPY(path string, e *observe.Eigenvector) error {
	psi, rows := e.Vectors[0], e.Strip.Basis().EveryRow()
	header, square := npyHeader(e.Precision, rows.Length()), e.Space.Dot(psi, psi)
	if rows.FlipReduced = e.Layout.FlipReduced; rows.FlipReduced {
		square *= 2
	}
	e.Space.Scale(psi, 1/math.Sqrt(square))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(header)
		if err == nil {
			err = writeVector(w, e, psi, rows)
		}
		write, piece := numberWriter(w, e.Precision), make([]float64, min(pieceLength, rows.Length()))
		for end := rows.Length(); rows.FlipReduced && end > 0 && err == nil; end -= pieceLength {
			e.Space.Read(psi, end-int64(len(piece)), piece)
			slices.Reverse(piece)
			err = cmp.Or(e.Err(), write(0, piece))
		}
		return err
	})
}

func npyHeader(precision eigen.Precision, rows int64) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	text := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%d,), }", precision.Bytes(), rows)
	text += strings.Repeat(" ", -(len(magic)+2+len(text)+1)&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text))), text...)
}
