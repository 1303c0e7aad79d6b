package eigen_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
)

// eachWay runs a test on several seeds, with each of the three iterations in both precisions.
func eachWay(t *testing.T, seeds uint64, test func(t *testing.T, seed uint64, start func(matrix) *eigen.Iteration)) {
	for _, precision := range []eigen.Precision{eigen.Float64, eigen.Float32} {
		for name, method := range map[string]eigen.Method{"lanczos": eigen.Lanczos, "shifted": eigen.Power, "in place": eigen.Power} {
			for seed := range seeds {
				t.Run(fmt.Sprint(precision, "/", name, "/", seed), func(t *testing.T) {
					test(t, seed, func(m matrix) *eigen.Iteration {
						p := m.problem(precision)
						p.Indefinite = name != "in place" || slices.Min(m.values) < -0.9*m.values[0]
						return begin(p, method)
					})
				})
			}
		}
	}
}

func TestIterationsAgreeWithGonum(t *testing.T) {
	eachWay(t, 30, func(t *testing.T, seed uint64, start func(matrix) *eigen.Iteration) {
		m := randomMatrix(t, seed)
		it := converge(t, start(m))
		m.checkPair(t, it)
		check(t, it.Isolate(unevenProbe))
		m.checkPair(t, it)
		if gap := 1 - m.values[1]/m.values[0]; it.Gap() > gap+1e-6 || it.Gap() < min(gap, 1)/50 {
			t.Errorf("the gap is %v, and its bound %v", gap, it.Gap())
		}
	})
}

func TestAnIterationResumesAfterAnyStep(t *testing.T) {
	eachWay(t, 3, func(t *testing.T, seed uint64, start func(matrix) *eigen.Iteration) {
		m := randomMatrix(t, seed)
		whole := converge(t, start(m))
		for it, steps := start(m), 0; !it.Converged && steps < 80; steps++ {
			var state eigen.State
			saved, err := json.Marshal(it.State)
			check(t, errors.Join(err, json.Unmarshal(saved, &state)))
			if state.Cycle != nil && !state.Cycle.Valid() {
				t.Fatalf("%s is not valid", saved)
			}
			vectors := start(m).Vectors
			for i := range state.LiveVectors() {
				copy(entries(vectors[i]), entries(it.Vectors[i]))
			}
			resumed := converge(t, eigen.New(it.Problem, state, vectors))
			if m.checkPair(t, resumed); resumed.Products > whole.Products+16 {
				t.Fatalf("%d products with a break after %d, and %d without", resumed.Products, state.Products, whole.Products)
			}
			check(t, it.Step())
		}
	})
}

func TestIsolateFindsThePhaseThatTheStartMissed(t *testing.T) {
	eachWay(t, 5, func(t *testing.T, seed uint64, start func(matrix) *eigen.Iteration) {
		m := twoPhases(t, seed, 1.1, 0)
		it := start(m)
		clear(entries(it.Vectors[0])[6:])
		near(t, "the lesser phase's eigenvalue", converge(t, it).Eigenvalue, m.values[1], it.Tolerance)
		check(t, it.Isolate(unevenProbe))
		m.checkPair(t, it)
	})
}

func TestIsolateReportsATie(t *testing.T) {
	eachWay(t, 5, func(t *testing.T, seed uint64, start func(matrix) *eigen.Iteration) {
		it := converge(t, start(twoPhases(t, seed, 1, 1e-14)))
		if err := it.Isolate(unevenProbe); !errors.Is(err, eigen.ErrTie) {
			t.Errorf("got %v, want a tie", err)
		}
	})
}

func TestDominantResolvesANarrowGap(t *testing.T) {
	for seed := range uint64(10) {
		m := twoPhases(t, seed, 1+1e-6, 1e-6)
		m.checkPair(t, dominant(t, m.problem(eigen.Float64)))
	}
}

// A dense eigensolver is accurate in norm only. Power steps from its vector subtract nothing.
func TestGradedEntriesKeepTheirDigits(t *testing.T) {
	for _, c := range []struct {
		precision           eigen.Precision
		smallest, tolerance float64
	}{{eigen.Float64, 1e-140, 1e-11}, {eigen.Float32, 1e-20, 1e-4}} {
		for seed := range uint64(10) {
			// The last entry is a phase of its own, so the error in it decays slowly.
			const n = 10
			random, link := rand.New(rand.NewPCG(seed, 2)), math.Pow(c.smallest, 1.0/(n-1))
			m := newMatrix(t, n, func(i, j int) float64 {
				switch {
				case j == 0:
					return 1
				case i == n-1:
					return 0.9
				}
				return (0.1 + random.Float64()/2) * math.Pow(link, float64(j-i))
			})
			want, product := slices.Clone(m.vector), make([]float64, n)
			for range 5000 {
				m.multiply(product, want)
				floats.ScaleTo(want, 1/floats.Norm(product, 2), product)
			}
			for i, entry := range entries(dominant(t, m.problem(c.precision)).Vectors[0]) {
				near(t, fmt.Sprint(c.precision, " entry ", i), entry, want[i], c.tolerance)
			}
		}
	}
}

func TestSecondEigenvalue(t *testing.T) {
	for precision, tolerance := range map[eigen.Precision]float64{eigen.Float64: 1e-8, eigen.Float32: 1e-3} {
		for seed := range uint64(30) {
			m := randomMatrix(t, seed)
			want := m.values[1]
			if lowest := slices.Min(m.values); -lowest > want {
				want = lowest
			}
			ratio, _, err := dominant(t, m.problem(precision)).SecondEigenvalue()
			check(t, err)
			near(t, fmt.Sprint(precision, " ratio of seed ", seed), ratio, want/m.values[0], tolerance)
		}
	}
}

func TestResolvent(t *testing.T) {
	for seed := range uint64(30) {
		m := randomMatrix(t, seed)
		it, n := dominant(t, m.problem(eigen.Float64)), len(m.vector)
		b, got, gain := make([]float64, n), make([]float64, n), 0.0
		unevenProbe(b)
		copy(entries(it.Vectors[1]), b)
		check(t, it.Resolvent(1e-12, func(step eigen.ResolventStep) bool {
			floats.AddScaled(got, step.Length, entries(step.Direction))
			gain += step.Gain
			return true
		}))

		// Adding the projection on the eigenvector makes 1 - M/λ regular, and changes nothing orthogonal to it.
		system := newMatrix(t, n, func(i, j int) float64 {
			return float64(1-min(1, j-i)) - m.At(i, j)/m.values[0] + m.vector[i]*m.vector[j]
		})
		floats.AddScaled(b, -floats.Dot(b, m.vector), m.vector)
		var want mat.VecDense
		check(t, want.SolveVec(system.SymDense, mat.NewVecDense(n, b)))
		if !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want.RawVector().Data)
		}
		near(t, "the gain", gain, floats.Dot(b, want.RawVector().Data), 1e-9)
	}
}

func halves(int64) func(int64) float64 {
	return func(index int64) float64 { return 5.5 - float64(index) }
}

func evenProbe(x eigen.Vector) {
	unevenProbe(entries(x)[:6])
	unevenProbe(entries(x)[6:])
}

// With the block B, twoPhases is the Kronecker product of (1 leak; leak 1) and B.
func TestSplittingKeepsItsDigits(t *testing.T) {
	for seed, leak := range []float64{1e-6, 1e-20, 1e-100} {
		it := converge(t, begin(twoPhases(t, uint64(seed), 1, leak).problem(eigen.Float64), eigen.Lanczos))
		it.Assume(0.9) // among the even vectors
		rate, err := it.Splitting(halves)
		check(t, err)
		near(t, "the splitting", rate, math.Log1p(leak)-math.Log1p(-leak), 1e-6)
	}
}

// The tilt is far too small for the entries of the matrix to show it.
func TestMixPhasesWeighsTiltAgainstLeak(t *testing.T) {
	for seed, c := range [][2]float64{{1e-20, 1e-20}, {-3e-20, 1e-20}, {1e-30, 1e-50}, {1e-50, 1e-30}} {
		tilt, leak := c[0], c[1]
		m := twoPhases(t, uint64(seed), 1, leak)
		it := converge(t, begin(m.problem(eigen.Float64), eigen.Lanczos))
		check(t, it.MixPhases(eigen.Tilted{
			Level: it.Operator, LevelStart: it.Start, LevelProbe: evenProbe, Sides: halves,
			LogTilt: func(index int64) float64 { return math.Copysign(1, halves(0)(index)) * tilt },
		}, unevenProbe))

		// The phases mix as in the matrix (tilt leak; leak -tilt).
		x, half := entries(it.Vectors[0]), math.Hypot(tilt, leak)
		for i := range 6 {
			near(t, "the proportion", x[6+i]/x[i], leak/(half+tilt), 1e-9)
		}
		if near(t, "the gap", it.Gap(), 2*half, 1e-9); !it.Mixed() {
			t.Error("the vector is not marked as mixed")
		}
	}
}

func TestFailures(t *testing.T) {
	errStop := errors.New("stop")
	for name, c := range map[string]struct {
		change func(*eigen.Problem)
		want   error
	}{
		"stopped":               {func(p *eigen.Problem) { p.Proceed = func() error { return errStop } }, errStop},
		"refused its vectors":   {func(p *eigen.Problem) { p.Allow = func(int) error { return errStop } }, errStop},
		"tolerance too small":   {func(p *eigen.Problem) { p.Tolerance = 1e-20 }, eigen.ErrNoConvergence},
		"zero operator":         {func(p *eigen.Problem) { *p = problemOf([]float64{0, 0}, []float64{0, 0}) }, eigen.ErrNoConvergence},
		"entry is not a number": {func(p *eigen.Problem) { *p = problemOf([]float64{math.NaN(), 1}, []float64{1, 1}) }, eigen.ErrNoConvergence},
	} {
		p := randomMatrix(t, 1).problem(eigen.Float64)
		c.change(&p)
		if _, err := eigen.Dominant(p, nil); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// Steering needs one slow mode, and a parameter that moves the eigenvector along it.
func TestSteeringSavesProducts(t *testing.T) {
	products := func(steered bool) int {
		m := twoPhases(t, 1, 0.9, 0.02)
		p := m.problem(eigen.Float64)
		if p.Indefinite = false; steered {
			p.Nudged = func(change float64) eigen.Operator {
				return twoPhases(t, 1, 0.9*(1+10*change), 0.02).problem(eigen.Float64).Operator
			}
		}
		it := converge(t, begin(p, eigen.Power))
		m.checkPair(t, it)
		return it.Products
	}
	if plain, steered := products(false), products(true); 2*steered > plain {
		t.Errorf("%d products with steering, and %d without", steered, plain)
	}
}

func TestASingleEntry(t *testing.T) {
	if it := dominant(t, problemOf([]float64{3})); it.Eigenvalue != 3 || entries(it.Vectors[0])[0] != 1 {
		t.Errorf("got %v and %v", it.Eigenvalue, it.Vectors[0])
	}
}

func TestAKeptBasisSparesTheSecondTrip(t *testing.T) {
	products := map[int]int{}
	for seed := range uint64(30) {
		m := randomMatrix(t, seed)
		for _, room := range []int{0, 1, 5, 300} {
			p := m.problem(eigen.Float64)
			p.BasisVectors = room
			it := converge(t, begin(p, eigen.Lanczos))
			m.checkPair(t, it)
			if products[room] += it.Products; len(it.Spares(0)) >= eigen.WorkVectors+room {
				t.Errorf("%d spare vectors with room for %d", len(it.Spares(0)), room)
			}
		}
	}
	if 10*products[300] > 6*products[0] || 10*products[5] > 8*products[0] || products[1] > products[0] {
		t.Errorf("products by room: %v", products)
	}
}
