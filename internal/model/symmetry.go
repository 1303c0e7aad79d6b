package model

import (
	"math"
	"slices"
)

// Generic is a strip with the same exact symmetries and allowed rows, whose weights are otherwise
// arbitrary and of about one size. Energies that differ, by however little, differ clearly in it.
func (s Strip) Generic() Strip {
	drawn := 0.0
	// Each call of scramble has its own assignment of arbitrary energies to the real ones.
	scramble := func() func(float64) float64 {
		assigned := map[float64]float64{}
		return func(energy float64) float64 {
			if s.Beta == 0 && !math.IsInf(energy, 1) {
				energy = 0
			}
			if _, found := assigned[energy]; !found {
				drawn++
				_, fraction := math.Modf(drawn * drawn * math.Phi)
				assigned[energy] = 3 * fraction / float64(s.Width*len(s.Bonds))
			}
			return assigned[energy]
		}
	}
	replace := func(energies []float64, arbitrary func(float64) float64) []float64 {
		energies = slices.Clone(energies)
		for i, energy := range energies {
			if !math.IsInf(energy, 1) {
				energies[i] = arbitrary(energy)
			}
		}
		return energies
	}
	replaceAll := func(table [][]float64, arbitrary func(float64) float64) (scrambled [][]float64) {
		for _, energies := range table {
			scrambled = append(scrambled, replace(energies, arbitrary))
		}
		return scrambled
	}

	g := s
	g.Beta, g.Ising, g.Site, g.Vertical, g.Bonds = 1, nil, replace(s.Site, scramble()), nil, nil
	arbitrary := scramble()
	for _, bond := range s.Bonds {
		g.Bonds = append(g.Bonds, Bond{replaceAll(bond.Energy, arbitrary), bond.Pairs})
	}
	// A step changes about two sites of a row, so it tells rows apart by their surroundings too.
	arbitrary, change := scramble(), math.Log(float64(s.Width*s.Symbols())/2)+1
	if s.Stacked() { // a state holds the step, so that would make most states rare
		change = 0
	}
	for a, energies := range s.Vertical {
		g.Vertical = append(g.Vertical, make([]float64, len(energies)))
		for b, energy := range energies {
			if g.Vertical[a][b] = arbitrary(energy); a != b {
				g.Vertical[a][b] += change
			}
		}
	}
	// Nothing between rows stays forbidden, or a row that cannot follow itself would be rare.
	arbitrary = scramble()
	soften := func(table [][]float64) (scrambled [][]float64) {
		for a, energies := range table {
			scrambled = append(scrambled, nil)
			for _, energy := range energies {
				scrambled[a] = append(scrambled[a], arbitrary(energy))
			}
		}
		return scrambled
	}
	g.Diagonal, g.Antidiagonal, g.shapeEnergy = soften(s.Diagonal), soften(s.Antidiagonal), scramble()(math.Inf(1))
	// The links stay, though the weights may no longer need them, since the vectors were made for them.
	g.keepLinks = s.Linked()
	return g
}

// Levelled gives one energy to symbols whose log weights lie within a tiny field of each other.
// It also returns, by symbol, the log weight that this takes away, and a sign: 1 or -1 for a symbol
// that the field raised or lowered against the others of its level, and 0 if there is no such field.
func (s Strip) Levelled(tiny float64) (level Strip, logTilt, sign []float64) {
	level, logTilt, sign = s, make([]float64, s.Symbols()), make([]float64, s.Symbols())
	level.Site, level.Ising = slices.Clone(s.Site), nil
	for a, energy := range s.Site {
		near := slices.DeleteFunc(slices.Clone(s.Site), func(other float64) bool { return !(math.Abs(s.Beta*(other-energy)) <= tiny) })
		if len(near) == 0 || slices.Min(near) == slices.Max(near) {
			continue
		}
		level.Site[a], sign[a] = (slices.Min(near)+slices.Max(near))/2, -1
		if logTilt[a] = s.LogWeight(energy - level.Site[a]); energy == slices.Min(near) {
			sign[a] = 1
		}
	}
	return level, logTilt, sign
}

// RowsIndependent reports whether a row has no bearing on the next, so that the transfer matrix has
// just one eigenvalue that is not 0.
func (s Strip) RowsIndependent() bool {
	if s.Linked() {
		varies := func(energy float64) bool { return s.LogWeight(energy) != 0 }
		return !slices.ContainsFunc(s.Shapes, func(shape Shape) bool { return len(shape) > 1 }) &&
			!slices.ContainsFunc(slices.Concat(slices.Concat(s.betweenRows()...)...), varies)
	}
	for a, energies := range s.Vertical {
		for b, energy := range energies {
			if 2*s.LogWeight(energy) != s.LogWeight(s.Vertical[a][a])+s.LogWeight(s.Vertical[b][b]) {
				return false
			}
		}
	}
	return true
}
