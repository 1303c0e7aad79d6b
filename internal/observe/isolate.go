package observe

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// KnownSecond is what theory says of the second eigenvalue, relative to λ, if that spares the search for it.
func KnownSecond(strip model.Strip) (second float64, known bool) {
	const usefulGap = 0.01
	if strip.Ising == nil {
		return 0, false
	}
	gap := strip.Ising.SymmetricGap()
	return math.Exp(-gap), gap >= usefulGap
}

// Prove makes sure that the converged vector is the dominant eigenvector, and good enough for means.
func (e *Eigenvector) Prove() error {
	if second, known := KnownSecond(e.Strip); known {
		e.Assume(second)
	} else if err := e.isolate(); errors.Is(err, eigen.ErrTie) {
		return e.Iteration.Unresolved(fmt.Sprintf("the top two eigenvalues agree to within %.0e, so rounding decides how their phases mix; %s",
			e.SmallestGap(), e.remedy("move away from the tie, or lower beta")))
	} else if err != nil {
		return err
	}
	return e.Settle(0)
}

// isolate mixes two phases that a tiny field sets apart. That is also more accurate than the iteration
// where they do not quite tie. It takes a symmetric matrix.
func (e *Eigenvector) isolate() error {
	probe := e.newProbe(e.Strip)
	err := e.Isolate(probe)
	if e.Transposed != nil {
		return err
	}
	narrow, tie := max(4*e.SmallestGap(), 1e-5), errors.Is(err, eigen.ErrTie)
	level, logTilt, sign := e.Strip.Levelled(8 * narrow)
	if !slices.Contains(sign, 1) || !tie && (err != nil || e.Gap() >= narrow || e.Allow(eigen.MixVectors) != nil) {
		return err
	}
	transfer := level.Transfer()
	err = e.MixPhases(eigen.Tilted{
		Level: e.Compile(transfer.Operator(e.LogScale)), LevelStart: e.Weights(transfer.Start), LevelProbe: e.newProbe(level),
		LogTilt: e.sumOverSites(func(_, symbol int) float64 { return logTilt[symbol] }),
		Sides:   func(heaviest int64) func(int64) float64 { return e.order(heaviest, sign) },
	}, probe)
	if !tie && errors.Is(err, eigen.ErrTie) {
		return e.Restart(probe)
	}
	return err
}

// newProbe takes a step of an arbitrary model with the symmetries of the strip.
func (e *Eigenvector) newProbe(strip model.Strip) eigen.Probe {
	transfer := strip.Generic().Transfer()
	generic := e.Compile(transfer.Operator(transfer.LogScale))
	return func(x eigen.Vector) {
		e.Space.Fill(x, 1)
		generic.Apply(x, x, 1)
		e.Products++
	}
}

func (e *Eigenvector) spell(index int64) []int {
	row := make([]int, e.Strip.Width)
	e.Layout.Spell(row, index)
	return row
}

// sumOverSites returns a function that adds up the terms for the row of an entry.
func (e *Eigenvector) sumOverSites(term func(site, symbol int) float64) func(index int64) float64 {
	row := make([]int, e.Strip.Width)
	return func(index int64) (sum float64) {
		e.Layout.Spell(row, index)
		for site, symbol := range row {
			sum += term(site, symbol)
		}
		return sum
	}
}

// likeness is positive on the rows that agree with that of an entry on most sites. With sublattices it
// must not tell symmetric rows apart, so each half takes its commonest symbol, up to a relabelling.
func (e *Eigenvector) likeness(of int64) func(index int64) float64 {
	like, relabellings := e.spell(of), [][]int(nil)
	for half := 0; half < 2 && e.Layout.Sublattices != nil; half++ {
		counts, sites := make([]int, e.Strip.Symbols()), e.Layout.Sublattices.Sites(half)
		for _, site := range sites {
			counts[like[site]]++
		}
		for _, site := range sites {
			like[site] = slices.Index(counts, slices.Max(counts))
		}
		relabellings = e.Layout.Sublattices.Relabellings()
	}
	return e.sumOverSites(func(site, symbol int) float64 {
		if symbol == like[site] || slices.ContainsFunc(relabellings, func(images []int) bool { return images[symbol] == like[site] }) {
			return 1
		}
		return -1
	})
}

// order adds up the signs of a row's symbols. It follows the order of an entry's row, such as an
// alternating one, if the symmetries of the strip keep that in place.
func (e *Eigenvector) order(of int64, sign []float64) func(index int64) float64 {
	like := e.spell(of)
	mirrored := slices.Clone(like)
	slices.Reverse(mirrored)
	if e.Strip.Cyclic || !slices.Equal(like, mirrored) {
		return e.sumOverSites(func(_, symbol int) float64 { return sign[symbol] })
	}
	return e.sumOverSites(func(site, symbol int) float64 { return sign[symbol] * sign[like[site]] })
}
