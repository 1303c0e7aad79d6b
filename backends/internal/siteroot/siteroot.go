// Package siteroot has the arithmetic of the fast way to a pair table of sublattices. That applies the root of K
// on every site, and undoes it within the window. Undoing subtracts, so what it loses must be bounded.
package siteroot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/backends"
)

// Root is a Matrix without negative entries whose square, times Scale, is that of a site.
type Root struct {
	Matrix  [][]float64
	Scale   float64
	inverse [][]float64 // right up to a factor
}

// New returns nil unless there is one whose square has every entry right relative to its size.
func New(matrix [][]float64) *Root {
	const smallestEigenvalue = 1e-6 // any smaller, and undoing the root would lose digits
	q := len(matrix)
	if t := matrix[0][1]; q == 2 {
		if matrix[0][0] != 1 || matrix[1][1] != 1 || t > 1-smallestEigenvalue {
			return nil
		}
		scale := (1 + math.Sqrt(1-t*t)) / 2
		t /= 2 * scale
		return &Root{[][]float64{{1, t}, {t, 1}}, scale, [][]float64{{1, -t}, {-t, 1}}}
	}

	var spectrum mat.EigenSym
	whole := mat.NewSymDense(q, slices.Concat(matrix...))
	if !spectrum.Factorize(whole, false) || !(spectrum.RawValues()[0] > smallestEigenvalue) {
		return nil
	}
	var guess mat.SymDense
	if guess.PowPSD(whole, 0.5) != nil {
		return nil
	}
	// That is right relative to the largest entries only. Where others are tiny, these steps mend them.
	root, defect := mat.DenseCopyOf(&guess), mat.NewDense(q, q, nil)
	for range 30 {
		right := true
		defect.Mul(root, root)
		defect.Apply(func(a, b int, square float64) float64 {
			right = right && math.Abs(matrix[a][b]-square) <= 8*0x1p-52*matrix[a][b] && root.At(a, b) >= 0
			return (matrix[a][b] - square) / (root.At(a, a) + root.At(b, b))
		}, defect)
		if inverse := mat.NewDense(q, q, nil); right && inverse.Inverse(root) == nil {
			floats.Scale(1/mat.Max(inverse), inverse.RawMatrix().Data)
			return &Root{slices.Collect(slices.Chunk(root.RawMatrix().Data, q)), 1, slices.Collect(slices.Chunk(inverse.RawMatrix().Data, q))}
		}
		defect.Scale(0.5, defect)
		root.Add(root, defect)
	}
	return nil
}

// WindowMatrices lists what the sites below the middle one get, what that gets, and what those above do.
func WindowMatrices(window backends.Window, below, middle, above [][]float64) [][][]float64 {
	return slices.Concat(slices.Repeat([][][]float64{below}, window.Before), [][][]float64{middle}, slices.Repeat([][][]float64{above}, window.After-1))
}

// Undoing has the matrices on the window that make the copy for the previous row, and that for the current one.
func (r *Root) Undoing(window backends.Window) [2][][][]float64 {
	return [2][][][]float64{WindowMatrices(window, r.Matrix, r.inverse, r.inverse), WindowMatrices(window, r.inverse, r.inverse, r.Matrix)}
}

// Doubts bounds the error of each pattern's sum, in roundings. It takes the norm of the rows with each word of the
// window: before Undoing, and in either copy after it. By Cauchy and Schwarz, a sum is off by the rounding of
// one side times the norm of the other.
func (r *Root) Doubts(window backends.Window, norms [][]float64) []float64 {
	q, matrices := len(r.Matrix), r.Undoing(window)
	previous, current, doubts := mixAbsolutely(norms[0], matrices[0]), mixAbsolutely(norms[0], matrices[1]), make([]float64, window.Patterns(q))
	below := backends.Window{Before: window.Before}.Patterns(q) / q
	for pattern := range doubts {
		u := pattern/below/q*below + pattern%below
		v := u + (pattern/below%q-u/below%q)*below
		doubts[pattern] = previous[u]*norms[2][v] + norms[1][u]*current[v]
	}
	return doubts
}

// Trusted reports whether every sum has kept enough digits, given its doubt.
func Trusted(sums, doubts []float64, numberBytes int) bool {
	mostLost := 1e5
	if numberBytes == 4 {
		mostLost = 1e3
	}
	for pattern, doubt := range doubts {
		if !(doubt < mostLost*sums[pattern]) {
			return false
		}
	}
	return true
}

// mixAbsolutely applies the absolute values of a matrix on each site to a list by words.
func mixAbsolutely(values []float64, matrices [][][]float64) []float64 {
	unit := 1
	for _, matrix := range matrices {
		q, mixed := len(matrix), make([]float64, len(values))
		for word, value := range values {
			from := word / unit % q
			for to, weight := range matrix[from] {
				mixed[word+(to-from)*unit] += math.Abs(weight) * value
			}
		}
		values, unit = mixed, unit*q
	}
	return values
}
