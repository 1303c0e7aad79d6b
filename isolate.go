package merw

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// rounding bounds the relative error in an entry of a product: that of the arithmetic on each site,
// and that of the weights, whose logarithms are float64 in either precision.
func (j *job) rounding() float64 {
	const largestExponent = 700 // a weight that is further down plays no part
	epsilon := eigen.LimitsOf(j.Config.Precision).Epsilon
	return epsilon*(4+float64(j.Strip.Width)/2) + 0x1p-52*min(j.Strip.LogSpread()/8, largestExponent)
}

// knownSecond is what theory says of the second eigenvalue, relative to λ, if that spares the search
// for it. In a field the bound is loose, and serves only where the search would be a second solve.
func (j *job) knownSecond(vectors int) (second float64, known bool) {
	const usefulGap = 0.01
	ising := j.Strip.Ising
	if ising == nil || !ising.FlipSymmetric() && vectors >= eigen.WorkVectors {
		return 0, false
	}
	gap := ising.SymmetricGap()
	return math.Exp(-gap), gap >= usefulGap
}

// isolate makes sure that the converged vector is the dominant eigenvector, or declines.
func (j *job) isolate(it *eigen.Iteration) error {
	if second, known := j.knownSecond(len(it.Vectors)); known {
		it.Assume(second)
		return nil
	}
	probe := newProbe(it, j.Strip)
	err := it.Isolate(probe)
	// Mixing the phases is also more accurate than the iteration where they do not quite tie.
	narrow := max(it.SmallestGap(), 1e-5)
	level, logTilt, sign := j.Strip.Levelled(8 * narrow)
	if tie := errors.Is(err, eigen.ErrTie); slices.Contains(sign, 1) && (tie || err == nil && it.Gap() < narrow && j.allow(eigen.MixVectors) == nil) {
		rows := rowReader{it.Matrix, j.Strip}
		err = it.MixPhases(eigen.Tilted{
			Level: it.Matrix.For(level), LevelProbe: newProbe(it, level),
			LogTilt: rows.sum(logTilt, slices.Repeat([]float64{1}, j.Strip.Width)),
			Sides:   func(heaviest int64) func(int64) float64 { return rows.sum(sign, rows.order(heaviest, sign)) },
		}, probe)
		if !tie && errors.Is(err, eigen.ErrTie) {
			err = it.Restart(probe)
		}
	}
	if err == nil && j.Strip.Forbids() { // from here on a probability of exactly 0 is taken at its word
		return it.Relax()
	}
	if !errors.Is(err, eigen.ErrTie) {
		return err
	}
	return it.Unresolved(fmt.Sprintf("the top two eigenvalues agree to within %.0e, so rounding decides how their phases mix; %s",
		it.SmallestGap(), j.remedy("move away from the tie, or lower beta")))
}

// remedy puts f64 first, where that is not in use.
func (j *job) remedy(otherwise string) string {
	if j.Config.Precision == backends.Float32 {
		return "use --precision f64"
	}
	return otherwise
}

func newProbe(it *eigen.Iteration, strip lattice.Strip) eigen.Probe {
	generic := it.Matrix.For(strip.Generic())
	return func(x backends.Vector) {
		generic.Start(x)
		generic.Multiply(x, x, 1)
		it.Products++
	}
}

// rowReader spells out the rows that entries stand for.
type rowReader struct {
	matrix backends.Matrix
	strip  lattice.Strip
}

// sum adds up, over the sites of a row, a number for the symbol times one for the site.
func (r rowReader) sum(bySymbol, bySite []float64) func(index int64) float64 {
	symbols := int64(r.strip.Symbols())
	return func(index int64) (sum float64) {
		row := r.matrix.Row(index)
		for _, factor := range bySite {
			sum, row = sum+factor*bySymbol[row%symbols], row/symbols
		}
		return sum
	}
}

// likeness is positive on the rows that agree with the given one on most sites.
func (r rowReader) likeness(of int64) func(index int64) float64 {
	symbols, model := int64(r.strip.Symbols()), r.matrix.Row(of)
	return func(index int64) (likeness float64) {
		for site, a, b := 0, model, r.matrix.Row(index); site < r.strip.Width; site, a, b = site+1, a/symbols, b/symbols {
			if likeness--; a%symbols == b%symbols {
				likeness += 2
			}
		}
		return likeness
	}
}

// order is the sign of each site in the order that the row shows, such as an alternating one. It is
// uniform unless the symmetries of the strip keep that order in place.
func (r rowReader) order(index int64, sign []float64) (signs []float64) {
	for row, symbols := r.matrix.Row(index), int64(r.strip.Symbols()); len(signs) < r.strip.Width; row /= symbols {
		signs = append(signs, sign[row%symbols])
	}
	mirrored := slices.Clone(signs)
	if slices.Reverse(mirrored); r.strip.Cyclic || !slices.Equal(signs, mirrored) {
		return slices.Repeat([]float64{1}, r.strip.Width)
	}
	return signs
}
