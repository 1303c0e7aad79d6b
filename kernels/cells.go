package kernels

import "slices"

// CellBytes is the size of a cell: a cache line that holds the same entry of several vectors. Those
// are then permuted and mixed all at once, and no kernel moves a number within a register.
const CellBytes = 64

// CellLength is the number of vectors that share a cell.
func CellLength[T Float]() int { return CellBytes / Size[T]() }

// CellMap gives each of a run of cells its place among others.
type CellMap struct {
	places []int32 // with lookAhead more in their capacity
	cells  int     // that the places reach
}

// lookAhead is how many cells early a kernel prefetches a place.
const lookAhead = 128

// NewCellMap takes the places in cells. Where one is given as ^place, Scatter adds to what is there.
func NewCellMap(places []int32) CellMap {
	m := CellMap{places: slices.Concat(places, make([]int32, lookAhead))[:len(places)]}
	for _, place := range places {
		m.cells = max(m.cells, int(max(place, ^place))+1)
	}
	return m
}

// Part is the map of so many cells from the first on.
func (m CellMap) Part(first, count int) CellMap {
	_ = m.places[first+count-1]
	return CellMap{m.places[first : first+count], m.cells}
}

// Stack is Repeat blocks, one after the other, of so many Rows. A row is Len numbers, which fill cells,
// and rows start Stride numbers apart.
type Stack struct{ Rows, Len, Stride, Repeat int }

// MaxStack bounds the rows of a Stack.
const MaxStack = 16

func (s Stack) extent() int { return (s.Repeat*s.Rows-1)*s.Stride + s.Len }

// Scatter implements Set.
func (Portable[T]) Scatter(dst, src []T, m CellMap, weights []T) {
	length := CellLength[T]()
	for i, place := range m.places {
		w := weights[i&(len(weights)-1)]
		for half := 0; half < length; half += 8 {
			x, y := (*[8]T)(src[i*length+half:]), (*[8]T)(dst[int(max(place, ^place))*length+half:])
			if place >= 0 {
				scaleEight(y, x, w)
				continue
			}
			y[0], y[1], y[2], y[3] = y[0]+w*x[0], y[1]+w*x[1], y[2]+w*x[2], y[3]+w*x[3]
			y[4], y[5], y[6], y[7] = y[4]+w*x[4], y[5]+w*x[5], y[6]+w*x[6], y[7]+w*x[7]
		}
	}
}

func scaleEight[T Float](y, x *[8]T, w T) {
	y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = w*x[0], w*x[1], w*x[2], w*x[3], w*x[4], w*x[5], w*x[6], w*x[7]
}

// Gather implements Set.
func (Portable[T]) Gather(dst, src []T, m CellMap, weights []T) {
	length := CellLength[T]()
	for i, place := range m.places {
		for half := 0; half < length; half += 8 {
			scaleEight((*[8]T)(dst[i*length+half:]), (*[8]T)(src[int(max(place, ^place))*length+half:]), weights[i&(len(weights)-1)])
		}
	}
}

// MultiplyCells implements Set.
func (Portable[T]) MultiplyCells(dst, x, y, cell []T) {
	for i, last := 0, CellLength[T]()-1; i < len(dst); i += 4 {
		d, a, b, c := (*[4]T)(dst[i:]), (*[4]T)(x[i:]), (*[4]T)(y[i:]), (*[4]T)(cell[i&last:])
		d[0], d[1], d[2], d[3] = c[0]*b[0]*a[0], c[1]*b[1]*a[1], c[2]*b[2]*a[2], c[3]*b[3]*a[3]
	}
}

// Mix implements Set.
func (Portable[T]) Mix(x, matrix []T, s Stack) {
	var input [MaxStack][4]T
	for ; s.Repeat > 0; s.Repeat, x = s.Repeat-1, x[min(len(x), s.Rows*s.Stride):] {
		if s.Rows == 3 {
			a, b, c := x[:s.Len], x[s.Stride:], x[2*s.Stride:]
			mixThree(a, b, c, a, b, c, (*[9]T)(matrix))
			continue
		}
		for column := 0; column < s.Len; column += 4 {
			for from := range s.Rows {
				input[from] = [4]T(x[from*s.Stride+column:])
			}
			for to := range s.Rows {
				var a, b, c, d T
				for from := range s.Rows {
					w, in := matrix[from*s.Rows+to], &input[from]
					a, b, c, d = a+w*in[0], b+w*in[1], c+w*in[2], d+w*in[3]
				}
				*(*[4]T)(x[to*s.Stride+column:]) = [4]T{a, b, c, d}
			}
		}
	}
}
