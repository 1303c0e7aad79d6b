package observe

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// MaxLevels bounds the levels of one solve.
const MaxLevels = 100

// Level is merw.Level.
type Level struct {
	LogLambda float64
	Sign      int
	Phase     float64
	Sector    *Sector
	Dimension *float64
}

// Sector is merw.Sector.
type Sector struct{ Momentum, Mirror, Momentum2, Mirror2, Charge *int }

// MeasureLevels finds so many of the largest eigenvalues, or those of them that rounding does not hide. It takes
// eigen.SpectrumVectors whole vectors.
func (e *Eigenvector) MeasureLevels(count int) ([]Level, error) {
	wanted := count - 1
	if e.Strip.RowsIndependent() {
		wanted = 0
	}
	spectrum, err := e.Subdominant(wanted)
	if err != nil {
		return nil, err
	}
	group := e.newSectorGroup()
	found := append([]foundLevel{{ratio: 1}}, group.classify(spectrum)...)
	orderEquals(found[1:])

	levels, unit, lastSize := make([]Level, len(found)), e.Strip.DimensionUnit(), 1.0
	for i, f := range found {
		lastSize = min(lastSize, cmplx.Abs(f.ratio)) // only rounding can make it rise
		splitting := math.Abs(math.Log(lastSize))
		levels[i] = Level{LogLambda: e.LogLambda() - splitting, Phase: cmplx.Phase(f.ratio), Sector: group.describe(f.sector)}
		if imag(f.ratio) == 0 {
			levels[i].Sign = cmp.Compare(real(f.ratio), 0)
		}
		if unit > 0 {
			levels[i].Dimension = new(splitting / unit)
		}
	}
	if slices.ContainsFunc(found, func(f foundLevel) bool { return f.sector < 0 }) {
		e.decline("sector of some levels", "rounding mixes their vectors with those of others; "+e.remedy("ask for fewer or more levels"))
	}
	if len(levels) < count && int64(len(levels)) < e.Length {
		name := "levels after the first"
		if len(levels) > 1 {
			name += fmt.Sprint(" ", len(levels))
		}
		e.decline(name, "they are 0, or rounding moves them too far; "+e.remedy("ask for fewer, or take a wider strip or weaker couplings"))
	}
	return levels, e.Err()
}

// foundLevel is an eigenvalue over the dominant one.
type foundLevel struct {
	ratio  complex128
	doubt  float64
	sector int // its place in a sectorGroup, or -1 if unknown
}

// orderEquals sorts the levels whose sizes rounding cannot tell apart, so that it has no say in their order.
func orderEquals(levels []foundLevel) {
	for first, end := 0, 1; end <= len(levels); end++ {
		if end == len(levels) || cmplx.Abs(levels[first].ratio)-cmplx.Abs(levels[end].ratio) > levels[first].doubt+levels[end].doubt {
			slices.SortStableFunc(levels[first:end], func(a, b foundLevel) int {
				return cmp.Or(cmp.Compare(a.sector, b.sector), cmp.Compare(cmplx.Phase(b.ratio), cmplx.Phase(a.ratio)))
			})
			first = end
		}
	}
}
