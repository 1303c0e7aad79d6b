package lattice

import (
	"math"
	"math/bits"
	"slices"
)

// Diagonal weighs a row by exp(Bond·Σ s[i]s[i+1] + Field·Σ s[i]), scaled to a maximum of 1.
// The zero Diagonal is the identity.
type Diagonal struct {
	Bond, Field float64
	Cyclic      bool
}

// Level is the factor of a Diagonal that belongs to a run of sites. It is indexed by the class of
// the row, then by the bits of the run. The topmost level has only class 0.
type Level [4][]float64

// Class is what a level needs to know of the sites above it: the next one and the row's last one.
func Class(next, last int) int { return next&1 | last&1<<1 }

// Factor splits the diagonal into one level for each run of sites between the cuts, lowest first.
// The cuts ascend strictly between 0 and width. A row's weight is the product of its entries in all
// levels. No entry exceeds 1, so a partial product underflows only if the weight does.
func (d Diagonal) Factor(width int, cuts ...int) []Level {
	levels, _ := d.logLevels(width, cuts)
	for _, level := range levels {
		for _, table := range level {
			for i, logWeight := range table {
				table[i] = math.Exp(logWeight)
			}
		}
	}
	return levels
}

// LogScale is the logarithm of the largest weight before scaling.
func (d Diagonal) LogScale(width int) float64 {
	cuts := make([]int, width-1)
	for i := range cuts {
		cuts[i] = i + 1
	}
	_, logScale := d.logLevels(width, cuts)
	return logScale
}

// logLevels scales each class of each level to a maximum of 0, and hands what it removed to the
// level above. That reaches the true maximum even when the bonds are frustrated.
func (d Diagonal) logLevels(width int, cuts []int) (levels []Level, logScale float64) {
	levels = make([]Level, len(cuts)+1)
	var removedBelow [4]float64
	low := 0
	for k, high := range append(slices.Clone(cuts), width) {
		var removed [4]float64
		sites, topmost := high-low, high == width
		for class := range removed {
			if topmost && class > 0 {
				break
			}
			table := make([]float64, 1<<sites)
			for run := range table {
				last, bonds := class>>1, sites
				if topmost {
					last, bonds = run>>(sites-1), sites-1
				}
				extended := run | class&1<<sites
				walls := bits.OnesCount(uint((extended ^ extended>>1) & (1<<bonds - 1)))
				if low == 0 && d.Cyclic {
					bonds, walls = bonds+1, walls+(run&1^last)
				}
				spin := 2*bits.OnesCount(uint(run)) - sites
				table[run] = d.Bond*float64(bonds-2*walls) + d.Field*float64(spin) + removedBelow[Class(run, last)]
			}
			removed[class] = slices.Max(table)
			for run := range table {
				table[run] -= removed[class]
			}
			levels[k][class] = table
		}
		removedBelow, low = removed, high
	}
	return levels, removedBelow[0]
}
