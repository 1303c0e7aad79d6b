package eigen

import "gonum.org/v1/gonum/floats"

// Slices is [Vectors] in plain Go. Each vector is a []float64 of this length.
type Slices struct{ Length int }

// OnSlices is the problem for a matrix with so many rows, where multiply sets dst to the matrix times
// src. The two never overlap. The problem is Indefinite, which is safe for any matrix.
func OnSlices(length int, multiply func(dst, src []float64)) Problem {
	operator := sliceOperator{multiply, make([]float64, length)}
	return Problem{Operator: operator, Space: Slices{length}, Length: int64(length), Precision: Float64, Indefinite: true}
}

type sliceOperator struct {
	multiply func(dst, src []float64)
	product  []float64
}

func (o sliceOperator) Apply(dst, src Vector, gain float64) {
	o.multiply(o.product, src.([]float64))
	floats.ScaleTo(dst.([]float64), gain, o.product)
}

// NewVector implements Vectors.
func (s Slices) NewVector() (Vector, error) { return make([]float64, s.Length), nil }

// Scale implements Vectors.
func (Slices) Scale(x Vector, c float64) { floats.Scale(c, x.([]float64)) }

// Combine implements Vectors.
func (s Slices) Combine(dst Vector, sum Sum) float64 {
	for i := range s.Length {
		entry := 0.0
		for _, term := range &sum {
			if term.Vector != nil {
				entry += term.Scale * term.Vector.([]float64)[i]
			}
		}
		dst.([]float64)[i] = entry
	}
	return s.Dot(dst, dst)
}

// Dot implements Vectors.
func (Slices) Dot(x, y Vector) float64 { return floats.Dot(x.([]float64), y.([]float64)) }

// Read implements Vectors.
func (Slices) Read(x Vector, offset int64, dst []float64) { copy(dst, x.([]float64)[offset:]) }

// Write implements Vectors.
func (Slices) Write(x Vector, offset int64, src []float64) { copy(x.([]float64)[offset:], src) }

// Err implements Vectors.
func (Slices) Err() error { return nil }
