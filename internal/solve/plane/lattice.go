package plane

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// direction is that of a bond.
type direction int

const (
	horizontal direction = iota
	vertical
)

var directions = [...]direction{horizontal, vertical}

func (d direction) other() direction { return 1 - d }

// lattice is a model as weights on bonds, each with a quarter of the energy of both its sites.
type lattice struct {
	symbols int
	// roots are the square roots of those weights, since a bond belongs to the two faces beside it. They
	// are scaled to at most 1, which takes logScale out of ln Z per site.
	roots    [2][][]float64
	logScale float64
	// alternates is set for a direction in which an order may have period two. Both reflections are
	// symmetries, which rules out any longer period.
	alternates [2]bool
}

// mirrored returns the strip with symmetric bonds in a row, if that describes the same plane: so it does
// if left and right differ only by an energy that each symbol gives to one side and takes from the other.
func mirrored(strip model.Strip) (model.Strip, error) {
	q, energy := strip.Symbols(), strip.Bonds[0].Energy
	given, symmetric := slices.Repeat([]float64{math.NaN()}, q), make([][]float64, q)
	var visit func(a int) bool
	visit = func(a int) bool {
		for b := range q {
			lean := energy[a][b] - energy[b][a]
			switch symmetric[a] = append(symmetric[a], energy[a][b]/2+energy[b][a]/2); {
			case math.IsNaN(lean) || math.IsInf(strip.Site[a]+strip.Site[b], 1): // the pair never occurs
			case math.IsInf(lean, 0):
				return false
			case math.IsNaN(given[b]):
				if given[b] = given[a] + lean; !visit(b) {
					return false
				}
			case math.Abs(given[b]-given[a]-lean) > 8*epsilon*strip.LargestEnergy() && strip.Beta != 0:
				return false
			}
		}
		return true
	}
	for a := range q {
		if !math.IsNaN(given[a]) {
			continue
		}
		if given[a] = 0; !visit(a) {
			return strip, refusal.Errorf("the plane's solver needs rows that look alike in a mirror, and this model's horizontal energies " +
				"tell left from right: make that table symmetric, or give a finite width")
		}
	}
	strip.Bonds = []model.Bond{{Energy: symmetric, Pairs: strip.Bonds[0].Pairs}}
	return strip, nil
}

func bondEnergies(strip model.Strip) [2][][]float64 {
	return [2][][]float64{strip.Bonds[0].Energy, strip.Vertical}
}

// upright puts the bonds of a direction between the rows, where a strip's own questions look.
func upright(strip model.Strip, d direction) model.Strip {
	strip.Vertical = bondEnergies(strip)[d]
	return strip
}

// newLattice takes a mirrored strip.
func newLattice(strip model.Strip) *lattice {
	l := &lattice{symbols: strip.Symbols()}
	for d, energies := range bondEnergies(strip) {
		logs := make([][]float64, l.symbols)
		for a, row := range energies {
			for b, energy := range row {
				logs[a] = append(logs[a], strip.LogWeight(energy)+(strip.LogWeight(strip.Site[a])+strip.LogWeight(strip.Site[b]))/4)
			}
		}
		largest := slices.Max(slices.Concat(logs...))
		for _, row := range logs {
			for b := range row {
				row[b] = math.Exp((row[b] - largest) / 2)
			}
		}
		l.roots[d], l.logScale, l.alternates[d] = logs, l.logScale+largest, upright(strip, direction(d)).MayAlternate()
	}
	return l
}
