package eigen_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
)

var seeds = flag.Uint64("seeds", 12, "how many random matrices without symmetry to try")

// directed is a matrix that need not be symmetric.
type directed struct{ *mat.Dense }

func newDirected(n int, entry func(i, j int) float64) directed {
	m := mat.NewDense(n, n, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return directed{m}
}

func (m directed) problem(precision eigen.Precision) eigen.Problem {
	n, _ := m.Dims()
	on := func(a mat.Matrix) eigen.Problem {
		p := eigen.OnSlices(n, func(dst, src []float64) { mat.NewVecDense(n, dst).MulVec(a, mat.NewVecDense(n, src)) })
		if precision == eigen.Float32 {
			rounding := single{p.Space, p.Operator}
			p.Precision, p.Space, p.Operator = precision, rounding, rounding
		}
		return p
	}
	p := on(m.Dense)
	p.Transposed = on(m.T()).Operator
	products := 0
	p.Proceed = func() error {
		if products++; products > 50000 {
			return errors.New("too many products")
		}
		return nil
	}
	return p
}

// values are gonum's, falling in size.
func (m directed) values(t *testing.T) []complex128 {
	t.Helper()
	var solver mat.Eigen
	if !solver.Factorize(m.Dense, mat.EigenNone) {
		t.Fatal("gonum found no eigenvalues")
	}
	return slices.SortedFunc(slices.Values(solver.Values(nil)), func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
}

// randomChain has rows that add up to 1. By its seed it is dense, sparse, periodic, or has entries of very different sizes.
func randomChain(random *rand.Rand, seed uint64) directed {
	period := 1
	if seed%4 == 2 {
		period = 2 + random.IntN(6)
	}
	n := period * (2 + random.IntN(40/period))
	chain := newDirected(n, func(i, j int) float64 {
		switch {
		case j == (i+1)%n:
		case (j-i+n)%period != 1%period || seed%4 == 1 && random.IntN(n) > 2:
			return 0
		case seed%4 == 3:
			return math.Exp(-60 * random.Float64())
		}
		return 0.1 + random.Float64()
	})
	for i := range n {
		floats.Scale(1/floats.Sum(chain.RawRowView(i)), chain.RawRowView(i))
	}
	return chain
}

// stationary is the left eigenvector of a chain. It takes out one state after the other, and subtracts nothing.
func (m directed) stationary() []float64 {
	p := mat.DenseCopyOf(m)
	n, _ := p.Dims()
	for last := n - 1; last > 0; last-- {
		leaving := p.RawRowView(last)[:last]
		for i := range last {
			p.Set(i, last, p.At(i, last)/floats.Sum(leaving))
			floats.AddScaled(p.RawRowView(i)[:last], p.At(i, last), leaving)
		}
	}
	weights := []float64{1}
	for j := 1; j < n; j++ {
		weights = append(weights, floats.Dot(weights, mat.Col(nil, j, p)[:j]))
	}
	return weights
}

// disguised is 3 times the chain under a diagonal similarity, with its right and left eigenvectors.
func (m directed) disguised(random *rand.Rand, logSpread float64) (_ directed, right, left []float64) {
	left = m.stationary()
	for i := range left {
		right = append(right, math.Exp(logSpread*random.Float64()))
		left[i] /= right[i]
	}
	return newDirected(len(right), func(i, j int) float64 { return 3 * m.At(i, j) * right[i] / right[j] }), right, left
}

// solveDirected takes as few vectors as the method allows, and settles every entry.
func solveDirected(p eigen.Problem, method eigen.Method) (*eigen.Iteration, error) {
	vectors := make([]eigen.Vector, method.Vectors(true)+1)
	for i := range vectors {
		vectors[i] = slices.Repeat([]float64{math.NaN()}, int(p.Length))
	}
	it := eigen.New(p, eigen.State{Method: method}, vectors)
	for it.Start(vectors[0]); !it.Converged; {
		if err := cmp.Or(it.Step(), it.Proceed()); err != nil {
			return nil, err
		}
	}
	if err := it.Isolate(unevenProbe); err != nil {
		return nil, err
	}
	return it, it.Settle(math.Inf(-1))
}

func checkEntries(t *testing.T, what string, got eigen.Vector, want []float64, relative float64) {
	t.Helper()
	scale := floats.Max(want) / floats.Max(entries(got))
	for i, entry := range entries(got) {
		near(t, fmt.Sprint("entry ", i, " of the ", what, " vector"), entry*scale, want[i], relative)
	}
}

func eachDirectedWay(t *testing.T, test func(t *testing.T, seed uint64, random *rand.Rand, method eigen.Method)) {
	for _, method := range []eigen.Method{eigen.Arnoldi, eigen.Power} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(method, "/", seed), func(t *testing.T) { test(t, seed, rand.New(rand.NewPCG(seed, 2)), method) })
		}
	}
}

func TestBothEigenvectorsKeepTheirDigits(t *testing.T) {
	eachDirectedWay(t, func(t *testing.T, seed uint64, random *rand.Rand, method eigen.Method) {
		chain := randomChain(random, seed)
		for _, c := range []struct {
			precision            eigen.Precision
			logSpread, tolerance float64
		}{{eigen.Float64, 1, 1e-12}, {eigen.Float64, 15, 1e-12}, {eigen.Float64, 100, 1e-12}, {eigen.Float32, 2, 2e-6}, {eigen.Float32, 10, 2e-6}} {
			m, right, left := chain.disguised(random, c.logSpread)
			it, err := solveDirected(m.problem(c.precision), method)
			if err != nil {
				t.Fatalf("%v: %v", c, err)
			}
			near(t, "the eigenvalue", it.Eigenvalue, 3, c.tolerance)
			checkEntries(t, "right", it.Vectors[0], right, 500*c.tolerance)
			checkEntries(t, "left", it.Left(), left, 500*c.tolerance)
		}
	})
}

func TestPowerNeedsNoMoreThanThreeVectors(t *testing.T) {
	for _, seed := range []uint64{0, 2, 4, 6} {
		random := rand.New(rand.NewPCG(seed, 3))
		m, right, left := randomChain(random, seed).disguised(random, 1)
		p := m.problem(eigen.Float64)
		p.Allow = func(int) error { return errors.New("no more vectors") }
		it, err := solveDirected(p, eigen.Power)
		check(t, err)
		checkEntries(t, "right", it.Vectors[0], right, 1e-10)
		checkEntries(t, "left", it.Left(), left, 1e-10)
	}
}

// twoClasses has a chain, and a factor times another. The second feeds the first by the leak, and is not fed.
func twoClasses(random *rand.Rand, seed uint64, factor, leak float64) (m directed, first int) {
	a, b := randomChain(random, seed), randomChain(random, seed/4)
	first, _ = a.Dims()
	second, _ := b.Dims()
	return newDirected(first+second, func(i, j int) float64 {
		switch {
		case i < first && j < first:
			return a.At(i, j)
		case i < first:
			return leak / float64(second)
		case j < first:
			return 0
		}
		return factor * b.At(i-first, j-first)
	}), first
}

func TestAReducibleMatrixHasExactZeros(t *testing.T) {
	eachDirectedWay(t, func(t *testing.T, seed uint64, random *rand.Rand, method eigen.Method) {
		factor, leak := []float64{0.5, 0.99, 1.01, 2}[random.IntN(4)], []float64{0, 1e-30, 1, 1e6}[random.IntN(4)]
		m, first := twoClasses(random, seed, factor, leak)
		p := m.problem(eigen.Float64)
		p.Start = func(x eigen.Vector) { // it misses the second class
			clear(entries(x))
			floats.AddConst(1, entries(x)[:first])
		}
		it, err := solveDirected(p, method)
		check(t, err)
		near(t, "the eigenvalue", it.Eigenvalue, max(1, factor), 1e-12)
		it.DropNoise()
		for i, right := range entries(it.Vectors[0]) {
			if probability := right * entries(it.Left())[i]; (i < first) == (factor < 1) != (probability > 0) || probability < 0 {
				t.Fatalf("entry %d has the probability %g, with a factor of %v and a leak of %v", i, probability, factor, leak)
			}
		}
	})
}

func TestTiesAndJordanBlocksAreDeclined(t *testing.T) {
	eachDirectedWay(t, func(t *testing.T, seed uint64, random *rand.Rand, method eigen.Method) {
		m, _ := twoClasses(random, seed, []float64{1, 1 + 1e-11}[random.IntN(2)], []float64{0, 1e-9, 1}[random.IntN(3)])
		if _, err := solveDirected(m.problem(eigen.Float64), method); !errors.Is(err, eigen.ErrTie) {
			t.Errorf("got %v, want a tie", err)
		}
	})
}

func TestANilpotentMatrixSaysSo(t *testing.T) {
	eachDirectedWay(t, func(t *testing.T, seed uint64, random *rand.Rand, method eigen.Method) {
		order := random.Perm(1 + int(seed*3%60))
		m := newDirected(len(order), func(i, j int) float64 {
			if order[i] == order[j]+1 || order[i] > order[j] && seed%2 == 0 {
				return 0.5 + random.Float64()
			}
			return 0
		})
		if _, err := solveDirected(m.problem(eigen.Float64), method); !errors.Is(err, eigen.ErrNilpotent) || !errors.Is(err, eigen.ErrNoConvergence) {
			t.Errorf("got %v", err)
		}
	})
}

func TestArnoldiResumesFromItsFirstVector(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	m, right, _ := randomChain(random, 1).disguised(random, 1)
	it := eigen.New(m.problem(eigen.Float64), eigen.State{Method: eigen.Arnoldi}, []eigen.Vector{slices.Repeat([]float64{1}, len(right))})
	for steps := 1; !it.Converged; steps++ {
		if check(t, cmp.Or(it.Step(), it.Proceed())); steps%15 == 0 && !it.Converged {
			it = eigen.New(it.Problem, it.State, []eigen.Vector{slices.Clone(entries(it.Vectors[0]))})
		}
	}
	checkEntries(t, "right", it.Vectors[0], right, 1e-10)
}

func TestArnoldiTakesASymmetricMatrixToo(t *testing.T) {
	for seed := range *seeds {
		m := randomMatrix(t, seed)
		it := converge(t, begin(m.problem(eigen.Float64), eigen.Arnoldi))
		check(t, it.Isolate(unevenProbe))
		m.checkPair(t, it)
	}
}

func TestResponse(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(seed, 5))
		chain := randomChain(random, seed)
		m, right, left := chain.disguised(random, []float64{1, 60}[seed/4%2])
		it := dominant(t, m.problem(eigen.Float64))
		n, weights := len(right), chain.stationary()
		floats.Scale(1/floats.Sum(weights), weights)
		f, g := make([]float64, n), make([]float64, n)
		for i := range n {
			f[i], g[i] = random.Float64(), random.Float64()
			entries(it.Vectors[1])[i], entries(it.Vectors[2])[i] = f[i]*entries(it.Vectors[0])[i], g[i]*entries(it.Left())[i]
		}
		// It is the sum of the correlations of f and g in the chain, over all distances.
		floats.AddConst(-floats.Dot(weights, f), f)
		var sum mat.VecDense
		shifted := newDirected(n, func(i, j int) float64 { return float64(1-min(1, (i-j)*(i-j))) - chain.At(i, j) + weights[j] })
		check(t, sum.SolveVec(shifted, mat.NewVecDense(n, f)))
		want := floats.Dot(floats.MulTo(g, g, weights), sum.RawVector().Data)

		got, doubt, err := it.Response(1e-13)
		if check(t, err); !(math.Abs(got-want) <= 1e-11 && doubt <= 1e-10) {
			t.Errorf("seed %d: got %v ± %g, want %v", seed, got, doubt, want)
		}
		checkEntries(t, "left", it.Left(), left, 1e-9)
	}
}
