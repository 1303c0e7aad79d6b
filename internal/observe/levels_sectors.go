package observe

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// sectorGroup is the symmetries that tell sectors apart: the moves along each axis of a row, and the powers of one
// relabelling. They commute, so both a symmetry and a sector are a number for each of those generators.
type sectorGroup struct {
	*Eigenvector
	axes        []*model.Axis
	relabelling []int
	orders      []int   // of the axes, then of the relabelling; 1 for one that is missing
	numbers     [][]int // every combination, from the plainest on
}

func (e *Eigenvector) newSectorGroup() *sectorGroup {
	g := &sectorGroup{Eigenvector: e, axes: e.Strip.Axes(), numbers: [][]int{nil}}
	for _, axis := range g.axes {
		g.orders = append(g.orders, cmp.Or(axis, &model.Axis{Order: 1}).Order)
	}
	relabelling, order := e.Strip.ChargeRelabelling()
	g.relabelling, g.orders = relabelling, append(g.orders, max(1, order))
	for i, order := range g.orders {
		var longer [][]int
		for _, numbers := range g.numbers {
			for n := range order {
				if i < len(g.axes) { // 0, 1, -1, 2, -2 and so on
					n = (n + 1) / 2 * (n%2*2 - 1)
				}
				longer = append(longer, append(slices.Clone(numbers), n))
			}
		}
		g.numbers = longer
	}
	return g
}

func (g *sectorGroup) describe(place int) *Sector {
	if place < 0 {
		return nil
	}
	s, numbers := &Sector{}, g.numbers[place]
	for i, axis := range g.axes {
		switch {
		case axis == nil:
		case g.Strip.Cyclic:
			*[]**int{&s.Momentum, &s.Momentum2}[i] = new(numbers[i])
		default:
			*[]**int{&s.Mirror, &s.Mirror2}[i] = new(1 - 2*numbers[i])
		}
	}
	if g.relabelling != nil {
		s.Charge = new(numbers[len(g.axes)])
	}
	return s
}

// images lists the entries that the symmetries take an entry to, or -1 for a row that is not stored.
func (g *sectorGroup) images(index int64) (images []int64) {
	for _, numbers := range g.numbers {
		row := g.spell(index)
		for i, times := range numbers {
			for range (times + g.orders[i]) % g.orders[i] {
				for site, state := range slices.Clone(row) {
					if i < len(g.axes) {
						row[g.axes[i].Images[site]] = state
					} else {
						row[site] = g.relabelling[state]
					}
				}
			}
		}
		images = append(images, g.indexOf(row))
	}
	return images
}

// indexOf undoes Layout.Spell for whole vectors.
func (g *sectorGroup) indexOf(row []int) int64 {
	word := func(states []int) (word int64) {
		for _, state := range slices.Backward(states) {
			word = word*int64(g.Layout.Symbols) + int64(state)
		}
		return word
	}
	if g.Layout.Groups == nil {
		return word(row)
	}
	index, unit := int64(0), int64(1)
	for _, group := range g.Layout.Groups {
		place, stored := slices.BinarySearch(group.Words, word(row[:group.Sites]))
		if !stored {
			return -1
		}
		row, index, unit = row[group.Sites:], index+unit*int64(place), unit*int64(len(group.Words))
	}
	return index
}

// classify gives each eigenvalue a sector that holds it. Among several that match, it takes the plainest.
func (g *sectorGroup) classify(spectrum eigen.Spectrum) (levels []foundLevel) {
	if len(spectrum.Values) == 0 {
		return nil
	}
	candidates := g.sectorValues(spectrum)
	for i, value := range spectrum.Values {
		level := foundLevel{ratio: realWithin(value, spectrum.Doubts[i]), doubt: spectrum.Doubts[i], sector: -1}
		miss := func(c foundLevel) float64 { return max(cmplx.Abs(c.ratio-value), 4*level.doubt) }
		if len(candidates) > 0 {
			best := slices.MinFunc(candidates, func(a, b foundLevel) int { return cmp.Compare(miss(a), miss(b)) })
			if miss(best) <= 40*g.Limits().Accuracy*cmplx.Abs(value) {
				place := slices.Index(candidates, best)
				level.sector, candidates = best.sector, slices.Delete(candidates, place, place+1)
			}
		}
		levels = append(levels, level)
	}
	return levels
}

// sectorValues lists the eigenvalues that the basis of a spectrum holds in each sector. The part of an eigenvector
// in a sector is a sum over its images, and is an eigenvector too. A few entries of those parts tell enough.
func (g *sectorGroup) sectorValues(spectrum eigen.Spectrum) (values []foundLevel) {
	samples, n := g.Sample(spectrum, g.images), len(spectrum.Matrix)
	if samples == nil || samples.RawMatrix().Rows < n {
		return nil
	}
	// In the basis whose samples are orthonormal, the sectors are at right angles, and parts are up to 1 in size.
	var factors mat.SVD
	if !factors.Factorize(samples, mat.SVDThin) {
		return nil
	}
	var orthonormal, turn, matrix mat.Dense
	factors.UTo(&orthonormal)
	factors.VTo(&turn)
	sizes := factors.Values(nil)
	matrix.Product(turn.T(), mat.NewDense(n, n, slices.Concat(spectrum.Matrix...)), &turn)
	matrix.Apply(func(i, j int, entry float64) float64 { return entry * sizes[i] / sizes[j] }, &matrix)

	for sector := range g.numbers {
		span := spanOf(g.project(&orthonormal, sector), min(100*g.Limits().Accuracy, 0.03))
		for _, value := range eigenvaluesOn(span, &matrix) {
			values = append(values, foundLevel{ratio: value, sector: sector})
		}
	}
	return values
}

// project returns, for each sampled entry, the part of every vector in a sector.
func (g *sectorGroup) project(samples *mat.Dense, sector int) [][]complex128 {
	rows, n := samples.Dims()
	order := len(g.numbers)
	parts := slices.Collect(slices.Chunk(make([]complex128, rows/order*n), n))
	for symmetry, times := range g.numbers {
		turns := 0.0
		for i, number := range g.numbers[sector] {
			turns += float64(number*times[i]) / float64(g.orders[i])
		}
		character := cmplx.Rect(1/math.Sqrt(float64(order)), -2*math.Pi*turns)
		for entry, part := range parts {
			for j, sample := range samples.RawRowView(entry*order + symmetry) {
				part[j] += character * complex(sample, 0)
			}
		}
	}
	return parts
}

// spanOf makes an orthonormal basis of the rows, and leaves out what is smaller than the least.
func spanOf(rows [][]complex128, least float64) (span [][]complex128) {
	for {
		longest := slices.Clone(slices.MaxFunc(rows, func(a, b []complex128) int { return cmp.Compare(cmplxs.Norm(a, 2), cmplxs.Norm(b, 2)) }))
		norm := cmplxs.Norm(longest, 2)
		if !(norm > least) {
			return span
		}
		cmplxs.ScaleReal(1/norm, longest)
		for pass := 0; pass < 2*len(rows); pass++ { // twice, for the rounding of the first time
			row := rows[pass%len(rows)]
			cmplxs.AddScaled(row, -cmplxs.Dot(longest, row), longest)
		}
		span = append(span, longest)
	}
}

// eigenvaluesOn lists those of a matrix on orthonormal rows whose span it keeps. Gonum solves only real matrices, and
// the real form of a complex one adds the conjugate eigenvalues. A shift up the imaginary axis tells those apart.
func eigenvaluesOn(span [][]complex128, matrix *mat.Dense) (values []complex128) {
	const shift = 2i
	size := len(span)
	if size == 0 {
		return nil
	}
	realForm := mat.NewDense(2*size, 2*size, nil)
	for i, row := range span {
		image := make([]complex128, len(row))
		for k, weight := range row {
			for j, entry := range matrix.RawRowView(k) {
				image[j] += weight * complex(entry, 0)
			}
		}
		cmplxs.AddScaled(image, shift, row)
		for j, other := range span {
			entry := cmplxs.Dot(other, image)
			realForm.Set(i, j, real(entry))
			realForm.Set(size+i, size+j, real(entry))
			realForm.Set(i, size+j, -imag(entry))
			realForm.Set(size+i, j, imag(entry))
		}
	}
	var solver mat.Eigen
	if sum := mat.Sum(realForm); math.IsNaN(sum) || math.IsInf(sum, 0) || !solver.Factorize(realForm, mat.EigenNone) {
		return nil
	}
	for _, value := range solver.Values(nil) {
		if imag(value) > 0 {
			values = append(values, value-shift)
		}
	}
	return values
}
