package chain

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
)

// Table fills a row with probabilities of the next angle 2π(b+1)/Points, where this one is 2π(a+1)/Points.
type Table func(s *Solution, a int, row []float64) error

// Joint is the Table of both angles. Its rows together sum to 1.
func Joint(s *Solution, a int, row []float64) error {
	for b := range row {
		row[b] = s.joint(a, b)
	}
	if !(s.psiError < 1e-6*floats.Max(s.psi)) {
		return fmt.Errorf("%w: the %d points miss the peaks of the density; use more --points", eigen.ErrUnresolved, s.Points)
	}
	return nil
}

// Conditional is the Table of the next angle, given this one. Each row sums to 1. A row is declined if it rests on
// values of the eigenvector that are lost in rounding, as that of a very rare angle may.
func Conditional(s *Solution, a int, row []float64) error {
	for b := range row {
		row[b] = s.J*(s.sin[a]*s.sin[b]) + s.H*s.cos[b]/2
	}
	largest := floats.Max(row)
	for b := range row {
		row[b] = math.Exp(row[b] - largest)
	}
	uncertain := s.psiError * floats.Sum(row)
	floats.Mul(row, s.psi)
	total := floats.Sum(row)
	if !(uncertain < 1e-6*total) {
		advice := "use weaker couplings"
		if s.Basis > 0 {
			advice = "use a larger --basis, or the grid"
		}
		return fmt.Errorf("%w: at j %g, h %g the angle %.4g is too rare to tell what follows it; %s", eigen.ErrUnresolved, s.J, s.H, s.angle(a), advice)
	}
	floats.Scale(1/total, row)
	return nil
}

// densityScales turn each row of Conditional into a density per radian. With a basis the angles are continuous, and
// those of the table may be too few for their sum to be the integral.
func (s *Solution) densityScales() []float64 {
	scales := slices.Repeat([]float64{float64(s.Points) / (2 * math.Pi)}, s.Points)
	if s.Basis == 0 {
		return scales
	}
	integrals := func(points int) []float64 {
		grid, sums := newGrid(Model{Points: points}), make([]float64, s.Points)
		for b, cos := range grid.cos {
			psi := max(0, s.series.at(cos)) / float64(points)
			for a, sin := range s.sin {
				sums[a] += psi * math.Exp(s.J*(sin*grid.sin[b])+s.H*cos/2-math.Hypot(s.J*sin, s.H/2))
			}
		}
		return sums
	}
	floats.Mul(scales, integrals(s.Points))
	floats.Div(scales, integrals(quadraturePoints(s.Model)))
	return scales
}

// Rows returns the whole table.
func (t Table) Rows(s *Solution) ([][]float64, error) {
	rows := make([][]float64, s.Points)
	for a := range rows {
		rows[a] = make([]float64, s.Points)
		if err := t(s, a, rows[a]); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
