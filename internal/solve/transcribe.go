package solve

import (
	"math"
	"reflect"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// mover reads or writes the entries of a vector from an offset on. It is called for one piece after the other.
type mover func(offset int64, piece []float64) error

// transcribe copies a vector from one layout to another, and keeps its norm. A row that the source lacks
// is 0. Unless one of them has sublattices, either both are flip-reduced or neither is.
func transcribe(from, to backends.Layout, precision eigen.Precision, read, write mover) error {
	switch {
	case sameLayout(from, to):
		return eachPiece(to, func(offset int64, piece []float64) error {
			if err := read(offset, piece); err != nil {
				return err
			}
			return write(offset, piece)
		})
	case from.Sublattices == nil && to.Sublattices == nil:
		return regroup(from, to, read, write)
	case precision == eigen.Float32:
		return throughOrbits[float32](from, to, read, write)
	}
	return throughOrbits[float64](from, to, read, write)
}

func sameLayout(a, b backends.Layout) bool {
	if a.Sublattices != nil || b.Sublattices != nil {
		return reflect.DeepEqual(describeSublattices(a), describeSublattices(b))
	}
	return slices.EqualFunc(a.Groups, b.Groups, func(a, b backends.Group) bool { return a.Sites == b.Sites })
}

func eachPiece(layout backends.Layout, do mover) (err error) {
	length, piece := layout.Length(), make([]float64, pieceLength)
	for offset := int64(0); offset < length && err == nil; offset += pieceLength {
		err = do(offset, piece[:min(pieceLength, length-offset)])
	}
	return err
}

// regroup goes through both vectors at once, since their rows ascend.
func regroup(from, to backends.Layout, read, write mover) error {
	input, next, fromLength, toLength := make([]float64, pieceLength), int64(0), from.Length(), to.Length()
	return eachPiece(to, func(offset int64, piece []float64) (err error) {
		for i := range piece {
			// The last entry takes all that is left of the source.
			row, last := to.Row(offset+int64(i)), offset+int64(i) == toLength-1
			for piece[i] = 0; next < fromLength && (last || from.Row(next) <= row); next++ {
				if next%pieceLength == 0 {
					if err := read(next, input[:min(pieceLength, fromLength-next)]); err != nil {
						return err
					}
				}
				if from.Row(next) == row {
					piece[i] = input[next%pieceLength]
				}
			}
		}
		return write(offset, piece)
	})
}

// transcriptionBytes is what a transcription holds: a copy of the vector that has sublattices.
func transcriptionBytes(from, to backends.Layout, precision eigen.Precision) int64 {
	if sameLayout(from, to) || from.Sublattices == nil && to.Sublattices == nil {
		return 0
	}
	return hostmem.HugePage + orbitsOf(from, to).Length()*precision.Bytes()
}

func orbitsOf(from, to backends.Layout) backends.Layout {
	if from.Sublattices != nil {
		return from
	}
	return to
}

// throughOrbits holds the value of each orbit of rows, since no order suits both layouts.
func throughOrbits[T kernels.Float](from, to backends.Layout, read, write mover) error {
	orbits := orbitsOf(from, to)
	region, err := hostmem.Map(int(orbits.Length()) * kernels.Size[T]())
	if err != nil {
		return err
	}
	defer func() { _ = region.Free() }()
	values, index, mirrorIndex := hostmem.Numbers[T](region), newRowIndex(orbits), newRowIndex(orbits)
	// A flip-reduced vector counts only half of its rows towards its norm.
	scale := func(layout backends.Layout, entry int64) float64 {
		if layout.FlipReduced {
			return math.Sqrt2
		}
		return layout.Scale(entry)
	}
	lastRow := model.Power(from.Symbols, from.Sites) - 1
	err = eachPiece(from, func(offset int64, piece []float64) error {
		err := read(offset, piece)
		for i := range piece {
			entry := offset + int64(i)
			value := T(piece[i] / scale(from, entry))
			if from.FlipReduced {
				values[mirrorIndex(lastRow-entry)] = value
			}
			if from.Sublattices == nil {
				entry = index(from.Row(entry))
			}
			values[entry] = value
		}
		return err
	})
	if err != nil {
		return err
	}
	return eachPiece(to, func(offset int64, piece []float64) error {
		for i := range piece {
			piece[i] = scale(to, offset+int64(i)) * float64(values[index(to.Row(offset+int64(i)))])
		}
		return write(offset, piece)
	})
}

// newRowIndex finds the entry of a row. It is quick where rows come in order.
func newRowIndex(layout backends.Layout) func(row int64) int64 {
	run := int64(1)
	for sites := 0; sites < layout.Sites && run < 1<<10; sites++ {
		run *= int64(layout.Symbols)
	}
	low, first, high := make([][2]int, run), int64(0), [2]int{}
	for row := range low {
		low[row] = layout.Sublattices.Words(int64(row))
	}
	return func(row int64) int64 {
		if row < first || row >= first+run {
			first = row - row%run
			high = layout.Sublattices.Words(first)
		}
		return layout.Index([2]int{high[0] + low[row-first][0], high[1] + low[row-first][1]})
	}
}
