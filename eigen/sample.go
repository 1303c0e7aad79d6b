package eigen

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Sample reads the basis of a [Spectrum], before any other work overwrites that, at a few entries, which tell all its combinations apart, and at their
// images under a group of symmetries. That shows how the group acts on it. The matrix has a column for each
// vector, and a row for each image of each entry. An image of -1 reads as 0. The dominant eigenvector has all the symmetries.
func (it *Iteration) Sample(s Spectrum, images func(index int64) []int64) *mat.Dense {
	const spareEntries = 8
	n, random := len(s.Matrix), fixedRandom()
	basis, sum := it.Vectors[current:current+n], it.Vectors[current+n]
	var samples []float64
	taken, gram := map[int64]bool{}, mat.NewSymDense(n, nil)
	for picked, spare := 0, spareEntries; spare > 0 && picked < n+spareEntries; picked++ {
		// The next entry is the heaviest of the combination that the samples so far show least.
		var solver mat.EigenSym
		if !solver.Factorize(gram, true) {
			break
		}
		var combinations mat.Dense
		solver.VectorsTo(&combinations)
		weights := mat.Col(nil, 0, &combinations)
		if solver.Values(nil)[0]*float64(it.Length) > 1 { // every one shows as well as an entry can be sure to
			spare--
			for j := range weights {
				weights[j] = random.NormFloat64()
			}
		}
		var terms []Term
		for j, weight := range weights {
			terms = append(terms, Term{Scale: weight, Vector: basis[j]})
		}
		Add(it.Space, sum, terms)
		heaviest, weight := it.heaviest(sum, taken)
		if heaviest < 0 {
			break
		}
		for _, image := range images(heaviest) {
			row := make([]float64, n)
			for j := 0; j < n && image >= 0; j++ {
				it.Space.Read(basis[j], image, row[j:j+1])
				row[j] *= weight
			}
			gram.SymRankOne(gram, 1, mat.NewVecDense(n, row))
			samples, taken[image] = append(samples, row...), true
		}
	}
	if samples == nil {
		return nil
	}
	return mat.NewDense(len(samples)/n, n, samples)
}

// heaviest finds the largest entry of x that is not taken, and its weight. The index is -1 if all such are 0.
func (it *Iteration) heaviest(x Vector, taken map[int64]bool) (index int64, weight float64) {
	index, largest := -1, 0.0
	it.visit(nil, func(offset int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			if size := math.Abs(entry) * it.weight(pieces, i); size > largest && !taken[offset+int64(i)] {
				index, largest, weight = offset+int64(i), size, it.weight(pieces, i)
			}
		}
	}, it.withScale(x)...)
	return index, weight
}
