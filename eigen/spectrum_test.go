package eigen_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
)

// checkSpectrum wants so many of the eigenvalues after the first. Of those with equal sizes it takes any.
func checkSpectrum(t *testing.T, got eigen.Spectrum, want []complex128, count int) {
	t.Helper()
	if len(got.Values) < count {
		t.Fatalf("got only %v, want %d of %v", got.Values, count, want)
	}
	scale := cmplx.Abs(want[0])
	unused := slices.DeleteFunc(slices.Clone(want), func(z complex128) bool { return cmplx.Abs(z-complex(scale, 0)) < 1e-9*scale })
	for i, value := range got.Values {
		allowed := (2*got.Doubts[i] + 1e-13) * scale
		match := slices.IndexFunc(unused, func(z complex128) bool { return cmplx.Abs(z-value*complex(scale, 0)) <= allowed })
		if match < 0 || math.Abs(cmplx.Abs(value)*scale-cmplx.Abs(want[i+1])) > allowed {
			t.Fatalf("value %d is %v ± %g, want %v", i, value, got.Doubts[i], want[i+1]/complex(scale, 0))
		}
		unused = slices.Delete(unused, match, match+1)
	}
}

func TestSubdominantAgreesWithGonum(t *testing.T) {
	for seed := range *seeds {
		for _, precision := range []eigen.Precision{eigen.Float64, eigen.Float32} {
			t.Run(fmt.Sprint(precision, "/", seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, 6))
				symmetric, chain := randomMatrix(t, seed), randomChain(random, seed)
				disguised, _, _ := chain.disguised(random, []float64{1, 10}[seed/4%2])
				disguised.Scale(1.0/3, disguised.Dense)
				for _, c := range []struct {
					problem eigen.Problem
					want    []complex128
				}{
					{symmetric.problem(precision), directed{mat.DenseCopyOf(symmetric)}.values(t)},
					{disguised.problem(precision), chain.values(t)},
				} {
					count := 1 + random.IntN(12)
					spectrum, err := dominant(t, c.problem).Subdominant(count)
					check(t, err)
					distinct := slices.DeleteFunc(slices.Clone(c.want), func(z complex128) bool { return cmplx.Abs(z) < 0.05*cmplx.Abs(c.want[0]) })
					if len(spectrum.Values) > count {
						t.Fatalf("got %d values for %d", len(spectrum.Values), count)
					}
					if c.problem.Transposed != nil && precision == eigen.Float32 { // a poor condition may hide some
						distinct = distinct[:1]
					}
					checkSpectrum(t, spectrum, c.want, min(count, len(distinct)-1))
				}
			})
		}
	}
}

// kroneckerPower has the products of the eigenvalues of so many factors, most of them many times over.
func kroneckerPower(factor directed, times int) directed {
	product := mat.NewDense(1, 1, []float64{1})
	for range times {
		var next mat.Dense
		next.Kronecker(product, factor)
		product = &next
	}
	return directed{product}
}

func TestSubdominantRepeatsMultipleEigenvalues(t *testing.T) {
	spins := kroneckerPower(directed{mat.NewDense(2, 2, []float64{1, 3, 3, 1})}, 6)
	clocks := kroneckerPower(newDirected(3, func(i, j int) float64 { return []float64{1, 4, 0.5}[(j-i+3)%3] }), 4)
	symmetric := spins.problem(eigen.Float64)
	symmetric.Transposed = nil
	for _, count := range []int{1, 5, 8, 23} {
		spectrum, err := dominant(t, symmetric).Subdominant(count)
		check(t, err)
		checkSpectrum(t, spectrum, spins.values(t), count)
		spectrum, err = dominant(t, clocks.problem(eigen.Float64)).Subdominant(count)
		check(t, err)
		checkSpectrum(t, spectrum, clocks.values(t), count)
	}
}

// A shift register forgets its past in a few steps. All but one of its eigenvalues are 0, in Jordan blocks that
// rounding turns into rings of sizeable ones.
func TestSubdominantInventsNoEigenvalues(t *testing.T) {
	for bits := 2; bits <= 7; bits++ {
		register := newDirected(1<<bits, func(i, j int) float64 {
			if j/2 != i%(1<<(bits-1)) {
				return 0
			}
			return []float64{0.3, 0.7}[j%2]
		})
		var product mat.Dense
		product.Kronecker(register, mat.NewDense(2, 2, []float64{0.8, 0.2, 0.3, 0.7}))
		spectrum, err := dominant(t, directed{&product}.problem(eigen.Float64)).Subdominant(5)
		if check(t, err); len(spectrum.Values) != 1 || cmplx.Abs(spectrum.Values[0]-0.5) > 1e-10 {
			t.Errorf("%d bits: got %v, want only 0.5", bits, spectrum.Values)
		}
	}
}
