package chain

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw/eigen"
	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func rows(t *testing.T, table Table, s *Solution) [][]float64 {
	t.Helper()
	all, err := table.Rows(s)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestBasisAgreesWithGrid(t *testing.T) {
	check := func(j, h float64) {
		root := math.Sqrt(math.Abs(j) + math.Abs(h))
		m := Model{J: j, H: h, Points: 51 + int(15*root)}
		grid := solve(t, m)
		m.Basis = 16 + int(9*root)
		basis := solve(t, m)
		for name, pair := range map[string][2]float64{
			"log_z": {basis.LogZ, grid.LogZ}, "log_lambda": {basis.LogLambda, grid.LogLambda}, "residual": {*basis.Residual, 0},
			"mean_sx": {basis.MeanSx, grid.MeanSx}, "mean_szsz": {basis.MeanSzSz, grid.MeanSzSz},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-12) {
				t.Errorf("%+v: %s is %v, want %v", m, name, pair[0], pair[1])
			}
		}
		want := rows(t, Joint, grid)
		for a, row := range rows(t, Joint, basis) {
			near(t, m, "a row of the joint table", floats.Distance(row, want[a], 1), 0, 1e-12)
		}
	}
	for _, c := range [][2]float64{{0, 0}, {2, 1}, {-2, 1}, {40, 0}, {-40, 3}, {50, 100}, {300, -100}} {
		check(c[0], c[1])
	}
	rapid.Check(t, func(r *rapid.T) {
		check(rapid.Float64Range(-8, 8).Draw(r, "j"), rapid.Float64Range(-8, 8).Draw(r, "h"))
	})
}

// One function is the constant, which leaves the mean weight: I₀(h/2)² without a coupling.
func TestSmallBasesRiseToTheLimit(t *testing.T) {
	const besselOfOne = 1.2660658777520084
	constant := Model{H: 2, Points: 9, Basis: 1}
	near(t, constant, "log_z", solve(t, constant).LogZ, 2*math.Log(besselOfOne), 1e-14)

	limit, previous := solve(t, Model{J: 2, H: 1, Points: 100}), math.Inf(-1)
	for size := 1; size <= 8; size++ {
		s := solve(t, Model{J: 2, H: 1, Points: 100, Basis: size})
		if miss := max(limit.LogZ-s.LogZ, math.Abs(s.MeanSx-limit.MeanSx), math.Abs(s.MeanSzSz-limit.MeanSzSz)); s.LogZ <= previous || s.LogZ >= limit.LogZ || miss > 2**s.Residual {
			t.Errorf("%d functions: log_z %v after %v, off by %g with the residual %g", size, s.LogZ, previous, miss, *s.Residual)
		}
		previous = s.LogZ
	}
}

func TestConditionalIsJointOverMarginal(t *testing.T) {
	for _, m := range []Model{{J: 2, H: 1, Points: 24}, {J: -3, H: 2, Points: 31, Basis: 30}, {J: 150, H: 100, Points: 60}} {
		s := solve(t, m)
		joint := rows(t, Joint, s)
		for a, row := range rows(t, Conditional, s) {
			floats.Scale(1/floats.Sum(joint[a]), joint[a])
			near(t, m, "a conditional row", floats.Distance(row, joint[a], 1), 0, 1e-12)
		}
	}
}

// Without a coupling the next angle is independent of this one, even where that is too rare for a float64.
func TestDensityInABasisIsAlikeOnAnyPoints(t *testing.T) {
	const points, finer = 4, 50
	m := Model{J: 2, H: 1, Points: points, Basis: 24}
	coarse, want := solve(t, m), rows(t, Conditional, solve(t, Model{J: m.J, H: m.H, Points: points * finer}))
	for a, row := range rows(t, Conditional, coarse) {
		for b, probability := range row {
			near(t, m, "the density", probability*coarse.densityScales()[a], want[(a+1)*finer-1][(b+1)*finer-1]*points*finer/(2*math.Pi), 1e-12)
		}
	}
}

func TestConditionalOfRareAngles(t *testing.T) {
	m := Model{H: 2000, Points: 200}
	s := solve(t, m)
	all := rows(t, Conditional, s)
	near(t, m, "the row of π against that of 2π", floats.Distance(all[99], all[199], 1), 0, 1e-12)
	near(t, m, "mean_sx", floats.Dot(all[99], s.cos), s.MeanSx, 1e-12)

	if _, err := Table(Conditional).Rows(solve(t, Model{J: 400, H: 300, Points: 100, Basis: 150})); !errors.Is(err, eigen.ErrUnresolved) {
		t.Errorf("a row from the rounding of a series: got %v", err)
	}
}
