package merw_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
)

// bruteForce is the paper's method taken literally, sharing no code with merw. It squares the
// matrix again and again, which subtracts nothing, so even tiny entries come out right.
func bruteForce(m merw.Ising, before, after int) *merw.Result {
	n, mid := 1<<m.Width, (m.Width+1)/2
	spin := func(row, site int) float64 { return float64(row>>(site%m.Width)&1*2 - 1) }
	transfer := mat.NewDense(n, n, nil)
	transfer.Apply(func(u, v int, _ float64) float64 {
		sum := 0.0
		for i := range m.Width {
			sum += m.Mu*(spin(u, i)+spin(v, i))/2 + m.Jv*spin(u, i)*spin(v, i)
			if i+1 < m.Width || m.Boundary != merw.Open {
				sum += m.Jh * (spin(u, i)*spin(u, i+1) + spin(v, i)*spin(v, i+1)) / 2
			}
		}
		return math.Exp(m.Beta * sum)
	}, transfer)

	power := mat.DenseCopyOf(transfer)
	for i := range n {
		power.Set(i, i, power.At(i, i)+mat.Max(transfer)) // damps an eigenvalue near -λ
	}
	for range 24 {
		power.Scale(1/mat.Max(power), power)
		power.Mul(power, power)
	}
	psi := mat.NewVecDense(n, nil)
	for u := range n {
		psi.SetVec(u, mat.Sum(power.RowView(u)))
	}
	for u := 0; u < n/2 && m.Mu == 0; u++ { // squaring amplifies rounding between degenerate phases
		mean := (psi.AtVec(u) + psi.AtVec(n-1-u)) / 2
		psi.SetVec(u, mean)
		psi.SetVec(n-1-u, mean)
	}
	psi.ScaleVec(1/psi.Norm(2), psi)
	lambda := mat.Inner(psi, transfer, psi)

	result := &merw.Result{LogLambda: math.Log(lambda), Table: make([]float64, 1<<(before+after))}
	joint := make([][2]float64, len(result.Table))
	for pair := range n * n {
		u, v, context := pair/n, pair%n, 0
		for site := mid - before; site < mid; site++ {
			context = context<<1 | v>>site&1
		}
		for site := mid; site < mid+after; site++ {
			context = context<<1 | u>>site&1
		}
		p := psi.AtVec(u) * transfer.At(u, v) * psi.AtVec(v) / lambda
		joint[context][v>>mid&1] += p
		result.Magnetization += p * spin(v, mid)
		result.Energy -= p * spin(v, mid) * (m.Mu + m.Jv*spin(u, mid) + m.Jh*spin(v, mid-1))
	}
	for context, p := range joint {
		total := p[0] + p[1]
		result.Table[context] = p[1] / total
		result.Entropy -= p[0]*math.Log2(p[0]/total) + p[1]*math.Log2(p[1]/total)
	}
	return result
}

func TestRandomStripsAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tenths := func(name string, limit int) float64 {
			return float64(rapid.IntRange(-limit, limit).Draw(t, name)) / 10
		}
		model := merw.Ising{
			Width: rapid.IntRange(2, 7).Draw(t, "width"), Jh: tenths("jh", 12), Jv: tenths("jv", 12),
			Mu: tenths("mu", 10) * float64(rapid.IntRange(0, 1).Draw(t, "field")), Beta: tenths("beta", 10),
			Boundary: rapid.SampledFrom([]merw.Boundary{merw.Cyclic, merw.Open}).Draw(t, "boundary"),
		}
		before := rapid.IntRange(0, (model.Width+1)/2).Draw(t, "before")
		after := rapid.IntRange(0, model.Width/2).Draw(t, "after")
		solver := rapid.SampledFrom([]string{"lanczos", "power"}).Draw(t, "solver")
		got, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, Solver: solver})
		if err != nil {
			t.Fatal(err)
		}
		want := bruteForce(model, before, after)
		agree(t, got, want)
		if exact := got.Exact.Kaufman; exact != nil {
			near(t, "Kaufman's log_lambda", exact.LogLambda, want.LogLambda, 1e-12)
			near(t, "Kaufman's energy", exact.Energy, want.Energy, 1e-12)
		}
	})
}
