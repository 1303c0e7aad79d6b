package host

import (
	"slices"

	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

const cachedDiagonals = 3

// diagonal holds the factors of a lattice.Diagonal in the forms that the kernels read.
type diagonal[T kernels.Float] struct {
	key         lattice.Diagonal
	pageFactors []float64 // by page
	inPage      [4][]T    // by class: the weights within a page
	// Head reads the weights within a page in two smaller factors, which leave L1 to the data.
	chunkFactors [4][]T // by class
	inChunks     [2][]T // by last site: the weights within an even chunk, then an odd one
}

func diagonalBytes[T kernels.Float](l *layout) int64 {
	return 16*int64(l.pages()) + 8*int64(l.pageLength()*kernels.Size[T]())
}

func (s *space[T]) diagonal(key lattice.Diagonal) *diagonal[T] {
	index := slices.IndexFunc(s.diagonals, func(d *diagonal[T]) bool { return d.key == key })
	if index < 0 {
		if len(s.diagonals) < cachedDiagonals {
			s.diagonals = append(s.diagonals, nil)
			s.hold(diagonalBytes[T](s.layout))
		}
		index = len(s.diagonals) - 1
		s.diagonals[index] = s.factor(key)
	}
	found := s.diagonals[index]
	copy(s.diagonals[1:], s.diagonals[:index])
	s.diagonals[0] = found
	return found
}

func (s *space[T]) factor(key lattice.Diagonal) *diagonal[T] {
	d := &diagonal[T]{key: key}
	if len(s.passes) == 0 {
		d.pageFactors = []float64{1}
		d.inPage[0] = scaled[T](nil, 1, key.Factor(s.place.width)[0][0][s.place.rank<<s.bits:][:s.pageLength()])
		return d
	}
	var levels []lattice.Level
	if rank := s.place.rank; s.place.rankBits == 0 {
		levels = key.Factor(s.place.width, s.shape.HeadBits, s.pageBits)
		d.pageFactors = levels[2][0]
	} else {
		levels = key.Factor(s.place.width, s.shape.HeadBits, s.pageBits, s.bits)
		d.pageFactors = scaled[float64](nil, levels[3][0][rank], levels[2][lattice.Class(rank, s.lastSpin(0))])
	}
	for class, chunkFactors := range levels[1] {
		last := class >> 1
		d.chunkFactors[class] = scaled[T](nil, 1, chunkFactors)
		d.inChunks[last] = scaled(d.inChunks[last], 1, levels[0][class])
		d.inPage[class] = make([]T, 0, s.pageLength())
		for chunk, factor := range chunkFactors {
			d.inPage[class] = scaled(d.inPage[class], factor, levels[0][lattice.Class(chunk, last)])
		}
	}
	return d
}

// scaled appends c·values to dst.
func scaled[T kernels.Float](dst []T, c float64, values []float64) []T {
	for _, value := range values {
		dst = append(dst, T(c*value))
	}
	return dst
}

// class is the lattice.Class of the rows in a page.
func (s *space[T]) class(page int) int { return lattice.Class(page, s.lastSpin(page)) }

// lastSpin is the bit of the strip's last site in a page, or 0 if the page is all that is stored.
func (s *space[T]) lastSpin(page int) int {
	if len(s.passes) == 0 {
		return 0
	}
	return (s.firstPage() + page) >> (s.place.width - 1 - s.pageBits)
}
