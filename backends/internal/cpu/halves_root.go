package cpu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// siteRoot is a matrix without negative entries whose square, times scale, is that of a site.
type siteRoot struct {
	root, inverse [][]float64 // the inverse is right up to a factor
	scale         float64
}

// newSiteRoot returns nil unless there is one whose square has every entry right relative to its size.
func newSiteRoot(matrix [][]float64) *siteRoot {
	const smallestEigenvalue = 1e-6 // any smaller, and undoing the root would lose digits
	q := len(matrix)
	if t := matrix[0][1]; q == 2 {
		if matrix[0][0] != 1 || matrix[1][1] != 1 || t > 1-smallestEigenvalue {
			return nil
		}
		scale := (1 + math.Sqrt(1-t*t)) / 2
		t /= 2 * scale
		return &siteRoot{[][]float64{{1, t}, {t, 1}}, [][]float64{{1, -t}, {-t, 1}}, scale}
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
			return &siteRoot{slices.Collect(slices.Chunk(root.RawMatrix().Data, q)), slices.Collect(slices.Chunk(inverse.RawMatrix().Data, q)), 1}
		}
		defect.Scale(0.5, defect)
		root.Add(root, defect)
	}
	return nil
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
