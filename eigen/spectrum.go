package eigen

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Spectrum has the eigenvalues that come after the dominant one, over λ.
type Spectrum struct {
	// Values fall in size. A multiple one is repeated, and of a complex pair the one above the real axis comes first.
	Values []complex128
	// Doubts say how far rounding may have moved each. They are within 10 times Limits.Accuracy of its size.
	Doubts []float64
	// Matrix is M/λ on a basis that spans their eigenvectors and perhaps a few more, up to multiples of the dominant
	// one. The basis is left in Vectors[1:], and column j has the image of its vector j.
	Matrix [][]float64
}

// SpectrumVectors is how many vectors Subdominant needs for so many eigenvalues, besides that of [Iteration.Left].
func SpectrumVectors(count int) int { return count + count/2 + arnoldiVectors + 3 }

// Subdominant finds so many eigenvalues, the largest in size after that of an isolated eigenvector. It lists
// fewer if the rest are 0, or lost in rounding. If the vectors are reduced by a symmetry, it sees only the
// eigenvectors that have it.
//
// Without symmetry a small residual does not bound the error of an eigenvalue. So it then solves the transposed operator too.
func (it *Iteration) Subdominant(count int) (Spectrum, error) {
	if count < 1 {
		return Spectrum{}, nil
	}
	if err := it.grow(SpectrumVectors(count) - (arnoldiVectors - it.krylovVectors())); err != nil {
		return Spectrum{}, err
	}
	// The error of the dominant eigenvector enters the values, though in the square if the operator is symmetric.
	target := it.Limits().Epsilon
	if it.Transposed == nil {
		target = math.Sqrt(target) / 100
	}
	if it.distance > target {
		if err := it.settleTo(target); err != nil {
			return Spectrum{}, err
		}
	}
	random := fixedRandom()
	if it.Transposed == nil {
		return it.searchSpectrum(count, random)
	}
	var other Spectrum
	err := it.mirrored(func() (err error) {
		other, err = it.searchSpectrum(count, random)
		return err
	})
	if err != nil {
		return Spectrum{}, err
	}
	if err := it.conclude(); err != nil {
		return Spectrum{}, err
	}
	spectrum, err := it.searchSpectrum(len(other.Values), random)
	if err != nil {
		return Spectrum{}, err
	}
	for i, value := range spectrum.Values {
		spectrum.Doubts[i] += math.Abs(cmplx.Abs(value) - cmplx.Abs(other.Values[i]))
	}
	return it.resolved(spectrum, 0), nil
}

// resolved cuts the values off at the first that is in doubt or no larger than the floor.
func (it *Iteration) resolved(s Spectrum, floor float64) Spectrum {
	for i, value := range s.Values {
		if size := cmplx.Abs(value); !(size > floor && s.Doubts[i] <= 10*it.Limits().Accuracy*size) {
			s.Values, s.Doubts = s.Values[:i], s.Doubts[:i]
			break
		}
	}
	return s
}

// spectrumSearch locks eigenvectors as they converge. One start holds only one eigenvector of a multiple
// eigenvalue. So it goes in rounds, each from a new random start, until one finds nothing that is wanted.
type spectrumSearch struct {
	*krylov
	count  int
	random *rand.Rand
	sizes  []float64 // of the locked eigenvalues, falling
	// floor is the size below which the search is blind.
	floor float64
	// tolerance is for residuals, relative to the eigenvalue.
	tolerance float64
}

func (it *Iteration) searchSpectrum(count int, random *rand.Rand) (Spectrum, error) {
	if count == 0 {
		return Spectrum{}, nil
	}
	limits := it.Limits()
	it.normalize(it.Vectors[solution])
	s := spectrumSearch{
		krylov: it.newKrylov(current, it.Vectors[solution]), count: count, random: random,
		floor: it.Rounding / (10 * limits.Accuracy), tolerance: max(limits.tolerance/10, 2*limits.Epsilon),
	}
	// Orthogonalizing takes longer than a product. An odd power keeps real eigenvalues apart, and in their order.
	if it.Transposed == nil {
		s.power = 5
	}
	for rounds := 0; ; rounds++ {
		largest, done, err := s.round()
		if err != nil {
			return Spectrum{}, err
		}
		if rounds == 2*count+16 && !done { // rounding keeps making new eigenvalues out of a nilpotent part
			s.floor, done = max(s.floor, largest), true
		}
		if len(s.sizes) == 0 && done {
			return Spectrum{}, nil
		}
		if !done && len(s.sizes) <= count+1 {
			continue
		}
		if spectrum, err := s.purge(); done || err != nil {
			return it.resolved(spectrum, s.floor), err
		}
	}
}

// threshold is the size that an eigenvalue must pass to be wanted.
func (s *spectrumSearch) threshold(sizes []float64) float64 {
	if len(sizes) < s.count {
		return s.floor
	}
	return max(s.floor, sizes[s.count-1]*(1+100*s.tolerance))
}

// round locks what one start holds of the wanted eigenvectors. It returns the largest size among them, and
// whether the search is over.
func (s *spectrumSearch) round() (largest float64, done bool, err error) {
	const patience = 100 // restarts
	s.randomize(s.Vectors[s.first], s.random, 0)
	s.weigh(s.Vectors[s.first], -1)
	if s.threshold(s.sizes) >= 1 || int64(len(s.known)) >= s.Length || s.open() == 0 {
		return 0, true, nil
	}
	for lockedAt := 0; ; {
		if err := cmp.Or(s.Space.Err(), s.Proceed()); err != nil {
			return 0, false, err
		}
		if s.extend(); s.size() > 24 && s.size()%4 != 0 && !s.full() && s.link() > 0 {
			continue // the small matrix has come to take long
		}
		form := s.ritz(cmplx.Abs)
		if cmplx.IsNaN(form.values[0]) {
			return 0, false, s.outOfRange()
		}
		ready, sizes, ends := s.ripe(form, largest)
		if ready > 0 {
			lockedAt = s.restarts
		}
		switch stuck := s.restarts > lockedAt+patience; {
		case ready > 0 && (ends || s.full()):
			largest, s.sizes = max(largest, s.sizeOf(form.values[0])), sizes
			if ends {
				s.truncate(form, ready)
			} else {
				s.restart(form, ready)
			}
			if s.lock(ready); ends || s.full() {
				return largest, false, nil
			}
		case largest == 0 && s.excludes(form):
			return 0, true, nil
		case largest > 0 && (ends || stuck):
			return largest, false, nil
		case s.tooFaint(form.values[0]) && (s.size() > 2 || s.link() == 0):
			s.power = 1
			return 0, false, nil
		case stuck || s.link() == 0:
			s.floor = max(s.floor, s.sizeOf(complex(cmplx.Abs(form.values[0])+s.residual(form, 0), 0)))
			return 0, true, nil
		case s.full():
			s.restart(form, 0)
		}
	}
}

// sizeOf undoes the power.
func (s *spectrumSearch) sizeOf(value complex128) float64 {
	return math.Pow(cmplx.Abs(value), 1/float64(s.power))
}

// tooFaint reports whether the power has brought a value near the errors of the known vectors.
func (s *spectrumSearch) tooFaint(value complex128) bool {
	return s.power > 1 && cmplx.Abs(value) < math.Sqrt(s.Limits().Epsilon)
}

// ripe counts the leading Schur vectors that are wanted and have converged, and adds their sizes to the locked
// ones. It reports whether the round has no more to give after them, given the largest size that it has locked.
func (s *spectrumSearch) ripe(form schurForm, largest float64) (ready int, sizes []float64, ends bool) {
	const surplus = 3 // locked vectors that the next purge will drop
	// The rounding of a round is relative to its largest eigenvalue, so much smaller ones wait for the next.
	smallest := math.Pow(s.Limits().Epsilon, 0.2/float64(s.power)) * max(largest, s.sizeOf(form.values[0]))
	for sizes = slices.Clone(s.sizes); ready < s.size(); {
		value, residual := form.values[ready], s.residual(form, ready)
		size, threshold := s.sizeOf(value), s.threshold(sizes)
		converged := residual <= s.tolerance*cmplx.Abs(value)
		switch {
		case size < smallest || s.tooFaint(value) || len(sizes) >= s.count+surplus:
			return ready, sizes, true
		case size <= threshold:
			return ready, sizes, converged || s.sizeOf(complex(cmplx.Abs(value)+10*residual, 0)) <= threshold
		case !converged:
			return ready, sizes, false
		}
		for end := form.blockEnd(ready); ready < end; ready++ {
			sizes = append(sizes, size)
		}
		slices.SortFunc(sizes, func(a, b float64) int { return cmp.Compare(b, a) })
	}
	return ready, sizes, true
}

// excludes reports whether a wanted eigenvector would have shown by now, unless the start happened to hold next
// to nothing of it: either a smaller eigenvalue has converged, or all larger ones have been much amplified.
func (s *spectrumSearch) excludes(form schurForm) bool {
	chance := min(1e5*s.tolerance, 1e-5)
	value, threshold := form.values[0], math.Pow(s.threshold(s.sizes), float64(s.power))
	if cmplx.Abs(value) > threshold || s.tooFaint(complex(threshold, 0)) {
		return false
	}
	gain := s.logGain(form, func(root complex128) float64 { return max(0, threshold-cmplx.Abs(root)) })
	return s.residual(form, 0) <= chance*cmplx.Abs(value) || gain >= math.Log(math.Sqrt(float64(s.Length))/chance)
}

// purge takes the operator afresh on the locked vectors, and keeps those of the largest eigenvalues.
func (s *spectrumSearch) purge() (Spectrum, error) {
	locked, product := s.Vectors[current:s.first], s.Vectors[s.first]
	matrix, residuals := mat.NewDense(len(locked), len(locked), nil), make([]float64, len(locked))
	for j, x := range locked {
		if err := s.apply(product, x, 1); err != nil {
			return Spectrum{}, err
		}
		weights := s.orthonormalize(product, s.known)
		matrix.SetCol(j, weights[1:len(s.known)])
		residuals[j] = weights[len(s.known)]
	}
	form := newSchurForm(matrix, s.Transposed == nil, cmplx.Abs)
	if cmplx.IsNaN(form.values[0]) {
		return Spectrum{}, s.outOfRange()
	}
	count := min(s.count, len(locked))
	keep := form.blockEnd(count - 1)
	form.rotate(s.Space, locked, keep)
	spectrum := Spectrum{Values: form.values[:count], Doubts: s.doubts(form, residuals)[:count]}
	s.first, s.known, s.sizes = current+keep, slices.Clone(s.Vectors[:current+keep]), nil
	for i, value := range form.values[:keep] {
		s.sizes, spectrum.Matrix = append(s.sizes, cmplx.Abs(value)), append(spectrum.Matrix, form.t.RawRowView(i)[:keep])
	}
	return spectrum, s.Space.Err()
}

// doubts are the residuals of the Schur vectors. Without symmetry, it adds how far the eigenvalues
// move under random changes of that size, which is much further in a Jordan block.
func (s *spectrumSearch) doubts(form schurForm, residuals []float64) []float64 {
	const trials = 3
	doubts := slices.Repeat([]float64{s.Rounding}, len(residuals))
	for j := range doubts {
		for i, residual := range residuals {
			doubts[j] += math.Abs(form.q.At(i, j)) * residual
		}
	}
	errors := slices.Clone(doubts)
	for trial := 0; trial < trials && s.Transposed != nil; trial++ {
		var changed mat.Dense
		changed.Apply(func(_, j int, entry float64) float64 { return entry + errors[j]*(2*s.random.Float64()-1) }, form.t)
		moved := newSchurForm(&changed, false, func(complex128) float64 { return 0 }).values
		for j, value := range form.values {
			nearest := math.Inf(1)
			for _, other := range moved {
				nearest = min(nearest, cmplx.Abs(other-value))
			}
			doubts[j] = max(doubts[j], errors[j]+nearest)
		}
	}
	return doubts
}
