package vectorfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/atomicfile"
	"github.com/merw-bench/merw/internal/backends"
)

// SaveNPY normalizes x and writes all its 2^Width entries as a NumPy array, format 1.0.
func SaveNPY(path string, space backends.Space, config backends.Config, x backends.Vector) error {
	square := space.Dot(x, x)
	if config.Folded {
		square *= 2
	}
	space.Scale(x, 1/math.Sqrt(square))
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := w.Write(npyHeader(config)); err != nil {
			return err
		}
		s := newStream(space, config)
		err := s.write(w, x)
		for end := s.length; config.Folded && end > 0 && err == nil; end -= int64(len(s.values)) {
			space.Read(x, end-int64(len(s.values)), s.values)
			slices.Reverse(s.values)
			err = s.writeValues(w)
		}
		return err
	})
}

func npyHeader(config backends.Config) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	text := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%d,), }", config.Precision.Bytes(), int64(1)<<config.Width)
	text += strings.Repeat(" ", -(len(magic)+2+len(text)+1)&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text))), text...)
}
