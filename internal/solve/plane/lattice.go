package plane

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// lattice is a model as weights on bonds, each with a quarter of the energy of both its sites, or on whole faces.
type lattice struct {
	labelling
	// mirrored is set if both reflections are symmetries, so that one quadrant stands for all four. That rules
	// out an order with a period above two.
	mirrored bool
	// roots are the square roots of the weights of bonds, since a bond belongs to the two faces beside it. They
	// are scaled to at most 1, which takes logScale out of ln Z per site.
	roots    [2][][]float64
	logScale float64
	// faces are nil if the lattice is mirrored, and a face weighs just the product of its four roots. Otherwise they
	// take the place of those, which then only tell the size of an edge.
	faces faceTable
	// energies go with the probabilities in means.terms, and are 0 for what is forbidden.
	energies [][]float64
	// alternates is set for a direction in which an order may have a period above one.
	alternates [2]bool
}

// symmetrized returns the strip with symmetric bonds in a row, if that describes the same plane: so it does
// if left and right differ only by an energy that each symbol gives to one side and takes from the other.
func symmetrized(strip model.Strip) model.Strip {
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
			return strip
		}
	}
	strip.Bonds = slices.Clone(strip.Bonds)
	strip.Bonds[0].Energy = symmetric
	return strip
}

func symmetric(table [][]float64) bool {
	for a, row := range table {
		for b := range a {
			if row[b] != table[b][a] {
				return false
			}
		}
	}
	return true
}

func bondEnergies(strip model.Strip) [2][][]float64 {
	return [2][][]float64{strip.Bonds[0].Energy, strip.Vertical}
}

// upright has no bond but one between the rows, where a strip's own questions look.
func upright(strip model.Strip, bond [][]float64) model.Strip {
	return model.Strip{Beta: strip.Beta, Site: strip.Site, Vertical: bond}
}

// mayAlternate says in which directions the energies let an order have a period.
func mayAlternate(strip model.Strip, faced bool) [2]bool {
	repels := func(bond [][]float64) bool { return bond != nil && upright(strip, bond).MayAlternate() }
	if !faced {
		return [2]bool{repels(strip.Bonds[0].Energy), repels(strip.Vertical)}
	}
	frustrated := len(strip.Shapes) > 0 || repels(strip.Vertical) || repels(strip.Diagonal) || repels(strip.Antidiagonal) ||
		slices.ContainsFunc(strip.Bonds, func(b model.Bond) bool { return repels(b.Energy) })
	return [2]bool{frustrated, frustrated}
}

func newLattice(strip model.Strip) *lattice {
	l := &lattice{labelling: newLabelling(strip), mirrored: true}
	for d, bond := range bondEnergies(strip) {
		logs, energies := make([][]float64, l.labels), []float64{}
		for i, a := range l.symbolOf {
			for _, b := range l.symbolOf {
				logs[i] = append(logs[i], strip.LogWeight(bond[a][b])+(strip.LogWeight(strip.Site[a])+strip.LogWeight(strip.Site[b]))/4)
				energies = append(energies, unlessForbidden(bond[a][b]+(strip.Site[a]+strip.Site[b])/4))
			}
		}
		largest := slices.Max(slices.Concat(logs...))
		for _, row := range logs {
			for b := range row {
				row[b] = math.Exp((row[b] - largest) / 2)
			}
		}
		l.roots[d], l.logScale, l.energies = logs, l.logScale+largest, append(l.energies, energies)
	}
	if strip.Linked() || len(strip.Bonds) > 1 || !symmetric(strip.Bonds[0].Energy) {
		l.weighFaces(strip)
	}
	l.alternates = mayAlternate(strip, l.faced())
	return l
}

func unlessForbidden(energy float64) float64 {
	if math.IsInf(energy, 1) {
		return 0
	}
	return energy
}

func (l *lattice) faced() bool { return l.faces.values != nil }

// weighFaces moves the weights from the bonds to the faces.
func (l *lattice) weighFaces(strip model.Strip) {
	energies := l.faceEnergies(strip)
	l.faces, l.logScale, l.mirrored = newFaceTable(l.labels), math.Inf(-1), l.labels == l.symbols
	for _, energy := range energies.values {
		l.logScale = max(l.logScale, strip.LogWeight(energy))
	}
	occurs := [2][]bool{make([]bool, l.labels*l.labels), make([]bool, l.labels*l.labels)}
	for i, f := range energies.all() {
		energy := energies.values[i]
		if energy != energies.at(f[1], f[0], f[3], f[2]) || energy != energies.at(f[2], f[3], f[0], f[1]) {
			l.mirrored = false
		}
		if !math.IsInf(energy, 1) {
			l.faces.values[i] = max(leastWeight, math.Exp(strip.LogWeight(energy)-l.logScale))
			occurs[horizontal][f[0]*l.labels+f[1]], occurs[horizontal][f[2]*l.labels+f[3]] = true, true
			occurs[vertical][f[0]*l.labels+f[2]], occurs[vertical][f[1]*l.labels+f[3]] = true, true
		}
	}
	for _, d := range directions {
		for pair, occurs := range occurs[d] {
			if !occurs {
				l.roots[d][pair/l.labels][pair%l.labels] = 0
			}
		}
	}
	for i, energy := range energies.values {
		energies.values[i] = unlessForbidden(energy)
	}
	l.energies = [][]float64{energies.values}
}

// leastWeight keeps a face that is allowed from underflowing to one that is not.
const leastWeight = 1e-300

// faceWeight takes the labels of the earlier row and then of the later, left first.
func (l *lattice) faceWeight(a, b, c, d int) float64 {
	if l.faced() {
		return l.faces.at(a, b, c, d)
	}
	h, v := l.roots[horizontal], l.roots[vertical]
	return h[a][b] * h[c][d] * (v[a][c] * v[b][d])
}

// transposable reports whether faces weigh the same when rows and columns trade places. Only those can hold an
// order that tells the two apart, such as stripes.
func (l *lattice) transposable() bool {
	if !l.faced() || l.labels != l.symbols {
		return false
	}
	for i, f := range l.faces.all() {
		if l.faces.values[i] != l.faces.at(f[0], f[2], f[1], f[3]) {
			return false
		}
	}
	return true
}
