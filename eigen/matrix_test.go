package eigen_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
)

// matrix is a test case, with gonum's eigenvalues in falling order and its dominant eigenvector.
type matrix struct {
	*mat.SymDense
	values, vector []float64
}

// newMatrix takes the entries with i ≤ j from the function.
func newMatrix(t *testing.T, n int, entry func(i, j int) float64) matrix {
	t.Helper()
	m := matrix{SymDense: mat.NewSymDense(n, nil)}
	for j := range n {
		for i := range j + 1 {
			m.SetSym(i, j, entry(i, j))
		}
	}
	var solver mat.EigenSym
	if !solver.Factorize(m, true) {
		t.Fatal("gonum found no eigenvalues")
	}
	var vectors mat.Dense
	solver.VectorsTo(&vectors)
	m.values, m.vector = solver.Values(nil), mat.Col(nil, n-1, &vectors)
	slices.Reverse(m.values)
	floats.Scale(math.Copysign(1, floats.Sum(m.vector)), m.vector)
	return m
}

// randomMatrix is, by its seed, dense, banded with a small gap, or bipartite with the eigenvalue -λ.
func randomMatrix(t *testing.T, seed uint64) matrix {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	return newMatrix(t, 2+random.IntN(30), func(i, j int) float64 {
		if seed%3 == 1 && j > i+2 || seed%3 == 2 && (i+j)%2 == 0 {
			return 0
		}
		return 0.1 + random.Float64()
	})
}

// twoPhases has two blocks of 6 entries that are alike but for a factor, and a leak between them.
func twoPhases(t *testing.T, seed uint64, factor, leak float64) matrix {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	block := newMatrix(t, 6, func(_, _ int) float64 { return 0.1 + random.Float64() })
	return newMatrix(t, 12, func(i, j int) float64 {
		return block.At(i%6, j%6) * []float64{1, leak, factor}[i/6+j/6]
	})
}

func (m matrix) multiply(dst, src []float64) {
	mat.NewVecDense(len(dst), dst).MulVec(m, mat.NewVecDense(len(src), src))
}

func (m matrix) problem(precision eigen.Precision) eigen.Problem {
	p := eigen.OnSlices(len(m.vector), m.multiply)
	if precision == eigen.Float32 {
		rounding := single{p.Space, p.Operator}
		p.Precision, p.Space, p.Operator = precision, rounding, rounding
	}
	return p
}

// single rounds every result to float32.
type single struct {
	eigen.Vectors
	operator eigen.Operator
}

func round(x eigen.Vector) {
	for i, entry := range entries(x) {
		entries(x)[i] = float64(float32(entry))
	}
}

func (s single) Apply(dst, src eigen.Vector, gain float64) {
	s.operator.Apply(dst, src, gain)
	round(dst)
}

func (s single) Scale(x eigen.Vector, c float64) {
	s.Vectors.Scale(x, c)
	round(x)
}

func (s single) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	s.Vectors.Combine(dst, sum)
	round(dst)
	return s.Dot(dst, dst)
}

func (s single) Write(x eigen.Vector, offset int64, src []float64) {
	s.Vectors.Write(x, offset, src)
	round(x)
}

func entries(x eigen.Vector) []float64 { return x.([]float64) }

// begin starts an iteration from the problem's own start, on as few vectors as the method takes.
func begin(p eigen.Problem, method eigen.Method) *eigen.Iteration {
	vectors := make([]eigen.Vector, method.Vectors(p.Indefinite))
	for i := range vectors {
		vectors[i] = slices.Repeat([]float64{math.NaN()}, int(p.Length))
	}
	it := eigen.New(p, eigen.State{Method: method}, vectors)
	it.Start(vectors[0])
	return it
}

func converge(t *testing.T, it *eigen.Iteration) *eigen.Iteration {
	t.Helper()
	for !it.Converged {
		check(t, it.Step())
	}
	return it
}

func dominant(t *testing.T, p eigen.Problem) *eigen.Iteration {
	t.Helper()
	it, err := eigen.Dominant(p, nil)
	check(t, err)
	return it
}

func unevenProbe(x eigen.Vector) {
	for i := range entries(x) {
		entries(x)[i] = 2 + math.Sin(float64(i*i))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Fatalf("%s is %v, want %v within %g of that", what, got, want, relative)
	}
}

// checkPair allows what the tolerance does at the matrix's gap.
func (m matrix) checkPair(t *testing.T, it *eigen.Iteration) {
	t.Helper()
	near(t, "the eigenvalue", it.Eigenvalue, m.values[0], it.Tolerance)
	x := slices.Clone(entries(it.Vectors[0]))
	floats.Scale(1/floats.Norm(x, 2), x)
	if distance := floats.Distance(x, m.vector, 2); !(distance <= 2*it.Tolerance/min(1, 1-m.values[1]/m.values[0])) {
		t.Fatalf("the vector is %g from gonum's", distance)
	}
}
