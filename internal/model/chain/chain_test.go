package chain

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func solve(t *testing.T, m Model) *Solution {
	t.Helper()
	s, err := Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, m Model, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%+v: %s is %v, want %v", m, name, got, want)
	}
}

func TestReferenceValues(t *testing.T) {
	var reference struct {
		Cases []struct {
			Input Model
			Want  Solution
		}
	}
	content, err := os.ReadFile("testdata/reference.json")
	if err = errors.Join(err, json.Unmarshal(content, &reference)); err != nil || len(reference.Cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range reference.Cases {
		got := solve(t, c.Input)
		near(t, c.Input, "log_lambda", got.LogLambda, c.Want.LogLambda, 1e-14)
		near(t, c.Input, "mean_sx", got.MeanSx, c.Want.MeanSx, 1e-13)
		near(t, c.Input, "mean_szsz", got.MeanSzSz, c.Want.MeanSzSz, 1e-13)
	}
}

// Without a coupling λ = Points·I₀(h), and the mean of sx is I₁(h)/I₀(h).
func TestBesselClosedForm(t *testing.T) {
	for _, h := range []float64{0, 0.3, -2, 40} {
		var i0, i1 float64
		for k, term := 1.0, 1.0; k < 200; k, term = k+1, term*h*h/(4*k*k) {
			i0, i1 = i0+term, i1+term*h/(2*k)
		}
		m := Model{H: h, Points: 101}
		s := solve(t, m)
		near(t, m, "log_lambda", s.LogLambda, math.Log(101*i0), 1e-14)
		near(t, m, "log_z", s.LogZ, math.Log(i0), 1e-14)
		near(t, m, "log_z in a basis", solve(t, Model{H: h, Points: 9, Basis: 50}).LogZ, math.Log(i0), 1e-14)
		near(t, m, "mean_sx", s.MeanSx, i1/i0, 1e-14)
		near(t, m, "mean_szsz", s.MeanSzSz, 0, 1e-14)
	}
}

// The means are derivatives of ln λ, which a dense eigensolver gets right even where its vector is not.
func TestSmallGridsAndLargeCouplings(t *testing.T) {
	logLambda := func(j, h float64, n int) float64 {
		exponents, matrix := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		exponents.Apply(func(a, b int, _ float64) float64 {
			sinA, cosA := math.Sincos(2 * math.Pi * float64(a) / float64(n))
			sinB, cosB := math.Sincos(2 * math.Pi * float64(b) / float64(n))
			return j*sinA*sinB + h*(cosA+cosB)/2
		}, exponents)
		scale := mat.Max(exponents)
		matrix.Apply(func(_, _ int, exponent float64) float64 { return math.Exp(exponent - scale) }, exponents)
		var solver mat.EigenSym
		if !solver.Factorize(mat.NewSymDense(n, matrix.RawMatrix().Data), false) {
			t.Fatal("no eigenvalues")
		}
		return scale + math.Log(solver.Values(nil)[n-1])
	}
	const step = 1e-4
	for _, n := range []int{2, 3, 4, 7, 30} {
		// At 3 points, J = 2h all but levels two wells that hardly touch.
		for _, c := range [][2]float64{{1, 1}, {-3, 0.5}, {40, 0}, {-40, 3}, {8.01, 4}, {900, 1800}, {-5000, -10}, {1, -1e5}, {1e5, 0}} {
			m := Model{J: c[0], H: c[1], Points: n}
			s := solve(t, m)
			near(t, m, "log_lambda", s.LogLambda, logLambda(m.J, m.H, n), 1e-13)
			near(t, m, "mean_sx", s.MeanSx, (logLambda(m.J, m.H+step, n)-logLambda(m.J, m.H-step, n))/(2*step), 1e-4)
			near(t, m, "mean_szsz", s.MeanSzSz, (logLambda(m.J+step, m.H, n)-logLambda(m.J-step, m.H, n))/(2*step), 1e-4)
			var total float64
			for i := range n * n {
				total += s.joint(i/n, i%n)
				near(t, m, "mirrored joint", s.joint(s.mirror(i/n), s.mirror(i%n)), s.joint(i/n, i%n), 1e-14)
			}
			near(t, m, "total", total, 1, 1e-14)
		}
	}
}

// The eigenvalue equation holds for each angle, relative to that angle's own probability.
func TestRareAnglesKeepTheirDigits(t *testing.T) {
	for _, m := range []Model{{J: 150, H: 100, Points: 60}, {J: -80, H: 170, Points: 31}, {J: 100.1, H: 100, Points: 4}} {
		s, rarest := solve(t, m), 1.0
		for a := range m.Points {
			var marginal float64
			for b := range m.Points {
				marginal += s.joint(a, b)
			}
			rarest = min(rarest, marginal)
			near(t, m, "ψ·Mψ/λψ²", marginal/(s.psi[a]*s.psi[a])/math.Exp(s.LogLambda-s.logScale), 1, 1e-12)
		}
		if rarest > 1e-80 {
			t.Errorf("%+v: the rarest angle has the probability %g, which tests nothing", m, rarest)
		}
	}
}

func TestTiedPeaksAreDeclined(t *testing.T) {
	if _, err := Solve(t.Context(), Model{J: 1000, H: 1000, Points: 4}); !errors.Is(err, eigen.ErrUnresolved) {
		t.Errorf("got %v, want %v", err, eigen.ErrUnresolved)
	}
}

func TestLimits(t *testing.T) {
	for _, m := range []Model{
		{Points: 1}, {Points: maxPoints + 1}, {J: 2e6, Points: 9}, {H: math.NaN(), Points: 9},
		{Points: 9, Basis: maxBasis + 1}, {Points: 9, Basis: -1}, {J: 2e4, Points: 9, Basis: 9},
	} {
		if _, err := Solve(t.Context(), m); !errors.Is(err, refusal.Err) {
			t.Errorf("%+v: got %v, want a refusal", m, err)
		}
	}
}
