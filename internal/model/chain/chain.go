// Package chain solves the classical transverse-field Ising chain of Section III of the paper, in
// which each spin is an angle: on an even grid, or continuous with its density in a basis of cosines.
package chain

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	maxPoints = 2000
	// maxCoupling keeps the rounding of an exponent, and so of a probability, near 1e-10.
	maxCoupling = 1e6
	// In a basis, couplings of this size take some 900 functions.
	maxBasis, maxBasisCoupling = 1000, 1e4
)

// Model has the energy -J·Σ sin α_i·sin α_i+1 - H·Σ cos α_i, at the angles 2πk/Points, k = 1..Points.
type Model struct {
	J      float64 `json:"j"`
	H      float64 `json:"h"`
	Points int     `json:"points"`
	// Basis, unless it is 0, is the number of cosines for continuous angles. The points then serve only the tables.
	Basis int `json:"basis,omitempty"`
}

// Check refuses a model that is out of range.
func (m Model) Check() error {
	if m.Points < 2 || m.Points > maxPoints {
		return refusal.Errorf("a grid of %d points is out of range: use 2 to %d", m.Points, maxPoints)
	}
	if !(math.Abs(m.J) <= maxCoupling && math.Abs(m.H) <= maxCoupling) {
		return refusal.Errorf("j %g, h %g is out of range: keep both within ±%g", m.J, m.H, maxCoupling)
	}
	if m.Basis < 0 || m.Basis > maxBasis {
		return refusal.Errorf("a basis of %d functions is out of range: use 1 to %d", m.Basis, maxBasis)
	}
	if m.Basis > 0 && max(math.Abs(m.J), math.Abs(m.H)) > maxBasisCoupling {
		return refusal.Errorf("j %g, h %g is too strong for a basis: keep both within ±%g, or drop --basis", m.J, m.H, float64(maxBasisCoupling))
	}
	return nil
}

// Solution is a solved chain.
type Solution struct {
	Model
	// LogLambda belongs to the paper's matrix, which has no factor for the spacing of the grid.
	LogLambda float64 `json:"log_lambda"`
	MeanSx    float64 `json:"mean_sx"`
	MeanSzSz  float64 `json:"mean_szsz"`
	// LogZ is per site, with the measure dα/2π.
	LogZ float64 `json:"log_z"`
	// Residual is ‖Mψ - λψ‖/λ over all angles, which a basis leaves.
	Residual *float64 `json:"residual,omitempty"`

	sin, cos []float64
	logScale float64      // of the largest entry of the matrix
	psi      []float64    // scaled so that the joint distribution sums to 1
	psiError float64      // of each entry, from rounding or underflow, besides a relative one
	series   cosineSeries // ψ, in a basis
}

// Solve finds the dominant eigenvector and the means that follow from it.
func Solve(ctx context.Context, m Model) (*Solution, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	if m.Basis > 0 {
		return solveInBasis(ctx, m)
	}
	s := newGrid(m)
	var err error
	if s.psi, err = s.dominantVector(ctx); err != nil {
		return nil, err
	}
	s.takeMeans()
	s.psiError = 1e-290 * floats.Max(s.psi)
	return s, nil
}

// sums are over the joint distribution as psi stands: of 1, cos α and sin α·sin α'.
func (s *Solution) sums() (total, sx, szsz float64) {
	for a := range s.Points {
		var marginal, sz float64
		for b := range s.Points {
			joint := s.joint(a, b)
			marginal, sz = marginal+joint, sz+joint*s.sin[b]
		}
		total, sx, szsz = total+marginal, sx+marginal*s.cos[a], szsz+sz*s.sin[a]
	}
	return total, sx, szsz
}

// takeMeans starts from a psi of length 1.
func (s *Solution) takeMeans() {
	lambda, sx, szsz := s.sums()
	s.LogLambda, s.MeanSx, s.MeanSzSz = s.logScale+math.Log(lambda), sx/lambda, szsz/lambda
	s.LogZ = s.logScale + math.Log(lambda/float64(s.Points))
	floats.Scale(1/math.Sqrt(lambda), s.psi)
}

func newGrid(m Model) *Solution {
	s := &Solution{Model: m, sin: make([]float64, m.Points), cos: make([]float64, m.Points), logScale: math.Inf(-1)}
	for a := range m.Points {
		s.sin[a], s.cos[a] = math.Sincos(s.angle(a))
		if b := s.mirror(a); b == a {
			s.sin[a] = 0
		} else if b < a {
			s.sin[a], s.cos[a] = -s.sin[b], s.cos[b]
		}
		s.logScale = max(s.logScale, math.Abs(m.J)*s.sin[a]*s.sin[a]+m.H*s.cos[a])
	}
	return s
}

func (s *Solution) angle(a int) float64 { return 2 * math.Pi * float64(a+1) / float64(s.Points) }

// mirror is the index of the opposite angle.
func (s *Solution) mirror(a int) int { return (2*s.Points - 2 - a) % s.Points }

func (s *Solution) weight(a, b int) float64 {
	return math.Exp(s.J*(s.sin[a]*s.sin[b]) + s.H*(s.cos[a]+s.cos[b])/2 - s.logScale)
}

// joint is the probability that neighbours have the angles 2π(a+1)/Points and 2π(b+1)/Points.
func (s *Solution) joint(a, b int) float64 { return s.psi[a] * s.psi[b] * s.weight(a, b) }

// dominantVector is even under α → -α. On even vectors the matrix acts as its even part, which is
// positive semidefinite and lacks the odd eigenvalue that nears ±λ as |J| grows.
func (s *Solution) dominantVector(ctx context.Context) ([]float64, error) {
	n := s.Points
	even := make([][]float64, n) // opposite angles have the same row, and the first of them holds it
	for a := range even {
		if a <= s.mirror(a) {
			even[a] = make([]float64, n)
			for b := range n {
				even[a][b] = (s.weight(a, b) + s.weight(a, s.mirror(b))) / 2
			}
		}
	}
	problem := eigen.OnSlices(n, func(dst, src []float64) {
		for a, row := range even {
			if row != nil {
				dst[a] = floats.Dot(row, src)
				dst[s.mirror(a)] = dst[a]
			}
		}
	})
	problem.Indefinite, problem.Proceed = false, ctx.Err
	problem.Rounding = 0x1p-52 * (4 + math.Sqrt(float64(n))/4 + math.Abs(s.J) + math.Abs(s.H)) // of a sum, and of the exponents
	it, err := eigen.Dominant(problem, nil)
	if errors.Is(err, eigen.ErrTie) {
		err = fmt.Errorf("%w: separate peaks of the density tie, so rounding decides their weights; use more --points or weaker couplings", eigen.ErrUnresolved)
	}
	if err != nil {
		return nil, err
	}
	return it.Vectors[0].([]float64), nil
}
