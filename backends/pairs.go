package backends

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
)

// Window selects the sites seen in two neighbouring rows: Mid-Before..Mid of the current row and
// Mid-Behind..Mid+After-1 of the previous one. After is at least 1. Behind is at most Before, and 0 without links.
type Window struct{ Mid, Before, After, Behind int }

// Low is the first site of the window.
func (w Window) Low() int { return w.Mid - w.Before }

// High is one past the last site of the window.
func (w Window) High() int { return w.Mid + w.After }

// Patterns is the length of a pair table. The digits of its index are the sites of the current row,
// lowest first, and above them those of the previous row.
func (w Window) Patterns(symbols int) int { return int(power(symbols, w.Before+1+w.Behind+w.After)) }

// PairCounter is a compiled transfer matrix with a faster way to [Pairs]. If it finds that this has lost
// digits, it may return a nil table, once. After finish, the next call then takes a slower way,
// which is the quicker the more spares it gets, until they would hold a quarter of all rows.
type PairCounter interface {
	Pairs(x eigen.Vector, spares []eigen.Vector, window Window) (table []float64, finish func(gain float64))
}

// JointCounter is a compiled transfer matrix with links that has a faster way to [Joint].
type JointCounter interface {
	Joint(right, left eigen.Vector, window Window) []float64
}

// Pairs sums x[u]·M[u,v]·x[v] over the previous row u and the current row v onto the window of the
// request, and scales the table to sum to 1. M is a symmetric D·K·D. This may leave x and the spare vectors
// in the middle of a product; finish then sets x to gain times M times the original x. There must be a
// spare unless the plan has PairsInPlace.
//
// Unless the matrix is a [PairCounter], it takes a product for each pattern of the previous row.
func Pairs(space Space, layout Layout, matrix eigen.Operator, x eigen.Vector, spares []eigen.Vector, window Window) (table []float64, finish func(gain float64), err error) {
	if counter, ok := matrix.(PairCounter); ok {
		table, finish = counter.Pairs(x, spares, window)
		return table, finish, space.Err()
	}
	table, err = Joint(space, layout, matrix, x, x, spares[0], window)
	return table, func(gain float64) { matrix.Apply(x, x, gain) }, err
}

// Joint is the table of [Pairs] for any matrix: it sums right[u], the weight from u to v, and left[v].
// It changes only the spare vector.
func Joint(space Space, layout Layout, matrix eigen.Operator, right, left, spare eigen.Vector, window Window) (table []float64, err error) {
	if counter, ok := matrix.(JointCounter); ok {
		return counter.Joint(right, left, window), space.Err()
	}
	const pieceLength = 1 << 12
	q, length := layout.Symbols, layout.Length()
	below, currents := power(q, window.Low()), power(q, window.Before+1)
	table = make([]float64, window.Patterns(q))
	for previous := range power(q, window.Behind+window.After) {
		var projector Operator
		for i := range window.Behind + window.After {
			passes := slices.Repeat([]float64{math.Inf(-1)}, q)
			passes[previous/power(q, i)%int64(q)] = 0
			projector = append(projector, Gate{Sites: []int{window.Mid - window.Behind + i}, Diagonal: passes})
		}
		project, err := space.Compile(projector)
		if err != nil {
			return nil, err
		}
		project.Apply(spare, right, 1)
		matrix.Apply(spare, spare, 1)
		var pieces [2][pieceLength]float64
		for offset := int64(0); offset < length; offset += pieceLength {
			count := min(pieceLength, length-offset)
			space.Read(left, offset, pieces[0][:count])
			space.Read(spare, offset, pieces[1][:count])
			for i := range count {
				table[previous*currents+layout.Row(offset+i)/below%currents] += pieces[0][i] * pieces[1][i]
			}
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table, space.Err()
}
