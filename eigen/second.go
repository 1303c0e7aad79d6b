package eigen

import "math"

// SecondEigenvalue returns the eigenvalue that comes second in size, over the first, and how far
// rounding may have moved that ratio. It takes an isolated eigenvector and WorkVectors vectors. If those
// are reduced by a symmetry, it sees only the eigenvectors that have it. The operator is symmetric; others
// take [Iteration.Subdominant].
func (it *Iteration) SecondEigenvalue() (ratio, rounding float64, err error) {
	if it.Transposed != nil {
		return 0, 0, errNeedsSymmetry
	}
	if ratio, rounding, err = it.secondFromRandom(false); err != nil || math.Abs(ratio) > it.SmallestGap() {
		return ratio, rounding, err
	}
	// So small an eigenvalue can still be resolved if its vector lies on small entries.
	if err := it.Settle(2 * math.Log(it.Rounding)); err != nil {
		return 0, 0, err
	}
	return it.secondFromRandom(true)
}

// secondFromRandom takes rounding to be relative to λ, unless it is to weigh the entries that take part.
func (it *Iteration) secondFromRandom(weighEntries bool) (ratio, rounding float64, err error) {
	psi, x := it.Vectors[solution], it.Vectors[current]
	it.normalize(psi)
	it.randomize(x, fixedRandom(), 0)
	norm, scale := it.deflate(x, psi), 1.0
	if weighEntries && norm > 0 {
		if norm, scale, err = it.dropLightEntries(norm); err != nil {
			return 0, 0, err
		}
	}
	rounding = it.Rounding * max(scale, it.Rounding)
	if norm == 0 {
		return 0, rounding, nil
	}

	accuracy := max(it.Limits().Accuracy/10, it.normTolerance())
	err = it.exploreComplement(norm, []Vector{psi}, func(t tridiagonal) bool {
		size := len(t.diagonal)
		link := t.offDiagonal[size-1]
		if !worthSolving(size) && link > rounding {
			return false
		}
		values, vectors := solveTridiagonal(t.diagonal, t.offDiagonal[:size-1])
		doubt := func(column int) float64 { return link * math.Abs(vectors[(size-1)*size+column]) }
		// Either end of the spectrum may be the larger, so neither may be able to overtake.
		larger, other := size-1, 0
		if -values[0] > values[size-1]+rounding {
			larger, other = other, larger
		}
		ratio = values[larger]
		target := max(rounding, accuracy*math.Abs(ratio)*(1-math.Abs(ratio)))
		return doubt(larger) <= target && (doubt(other) <= target || math.Abs(values[other])+doubt(other) < math.Abs(ratio))
	})
	return ratio, rounding, err
}

// dropLightEntries takes Vectors[current] a few power steps on. It returns its new norm, and the
// Rayleigh quotient of its absolute values, to which the rounding of its own quotient is relative.
func (it *Iteration) dropLightEntries(norm float64) (newNorm, scale float64, err error) {
	m, x, sizes := it.Space, it.Vectors[current], it.Vectors[previous]
	for range 2 {
		if err := it.apply(x, x, 1/norm); err != nil {
			return 0, 0, err
		}
		if norm = it.deflate(x, it.Vectors[solution]); norm < it.Rounding*it.Rounding {
			return 0, 0, nil
		}
	}
	m.Combine(sizes, Sum{{Scale: 1 / norm, Vector: x}})
	it.mapEntries(sizes, func(_ int64, entry float64) float64 { return math.Abs(entry) })
	err = it.apply(it.Vectors[image], sizes, 1)
	return norm, m.Dot(sizes, it.Vectors[image]), err
}
