package plane

import (
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// labelling lets a face, which is two sites wide, weigh a rule that is three wide. The label of a site is its
// symbol, together with as much of the symbol to its left as such a rule needs. Without one, labels are symbols.
type labelling struct {
	symbols, labels int
	// symbolOf and leftOf give each label its symbol, and one that may stand to its left. Labels are in the order of their symbols.
	symbolOf, leftOf []int
	// labelOf is by the left symbol and then the site's own.
	labelOf [][]int
}

func wideShapes(strip model.Strip) []model.Shape {
	return slices.DeleteFunc(slices.Clone(strip.Shapes), func(shape model.Shape) bool { return len(shape[0]) < model.MaxShapeSide })
}

func newLabelling(strip model.Strip) labelling {
	l, wide := labelling{symbols: strip.Symbols(), labelOf: make([][]int, strip.Symbols())}, wideShapes(strip)
	matches := func(cell []int, symbol int) bool { return cell == nil || slices.Contains(cell, symbol) }
	for own := range l.symbols {
		known := map[string]int{}
		for left := range l.symbols {
			l.labelOf[left] = append(l.labelOf[left], -1)
			if (len(wide) > 0 || len(strip.Bonds) > 1) && math.IsInf(strip.Bonds[0].Energy[left][own], 1) {
				continue
			}
			var memory []any
			for _, row := range slices.Concat(wide...) {
				memory = append(memory, matches(row[0], left) && matches(row[1], own))
			}
			for _, bond := range strip.Bonds[1:] {
				memory = append(memory, bond.Energy[left])
			}
			key := fmt.Sprint(memory)
			if _, found := known[key]; !found {
				known[key], l.symbolOf, l.leftOf = len(l.symbolOf), append(l.symbolOf, own), append(l.leftOf, left)
			}
			l.labelOf[left][own] = known[key]
		}
		if len(known) == 0 { // a label that no face has
			l.symbolOf, l.leftOf = append(l.symbolOf, own), append(l.leftOf, own)
		}
	}
	l.labels = len(l.symbolOf)
	return l
}

// byLabel gives each label the value of its symbol.
func (l labelling) byLabel(values []float64) (spread []float64) {
	for _, symbol := range l.symbolOf {
		spread = append(spread, values[symbol])
	}
	return spread
}

// bySymbol sums a table over words of labels to one over words of symbols.
func (l labelling) bySymbol(table []float64, sites int) []float64 {
	if l.labels == l.symbols {
		return table
	}
	sums := make([]float64, model.Power(l.symbols, sites))
	for word, value := range table {
		index := 0
		for place := 1; place < len(sums); word, place = word/l.labels, place*l.symbols {
			index += l.symbolOf[word%l.labels] * place
		}
		sums[index] += value
	}
	return sums
}

// labelsOf turns a choice of symbols into one of labels.
func (l labelling) labelsOf(symbols choice) choice {
	if l.labels == l.symbols {
		return symbols
	}
	labels := make(choice, len(symbols))
	for line, listed := range symbols {
		for label, symbol := range l.symbolOf {
			if slices.Contains(listed, symbol) {
				labels[line] = append(labels[line], label)
			}
		}
	}
	return labels
}

// faceEnergies has a face's share of every energy. The sums are so ordered that mirror images round alike.
func (l labelling) faceEnergies(strip model.Strip) faceTable {
	energies, h, v := newFaceTable(l.labels), strip.Bonds[0].Energy, strip.Vertical
	wide := model.Strip{Site: make([]float64, l.symbols), Bonds: []model.Bond{{}}, Shapes: wideShapes(strip)}
	for i, f := range energies.all() {
		a, b, c, d := l.symbolOf[f[0]], l.symbolOf[f[1]], l.symbolOf[f[2]], l.symbolOf[f[3]]
		if l.labelOf[a][b] != f[1] || l.labelOf[c][d] != f[3] || strip.Forbidden([][]int{{a, b}, {c, d}}) ||
			len(wide.Shapes) > 0 && wide.Forbidden([][]int{{l.leftOf[f[0]], a, b}, {l.leftOf[f[2]], c, d}}) {
			energies.values[i] = math.Inf(1)
			continue
		}
		energies.values[i] = (strip.Site[a]+strip.Site[d]+(strip.Site[b]+strip.Site[c]))/4 + (h[a][b]+h[c][d]+(v[a][c]+v[b][d]))/2 +
			strip.AcrossEnergy([2]int{a, b}, [2]int{c, d})
		for _, bond := range strip.Bonds[1:] {
			energies.values[i] += (bond.Energy[l.leftOf[f[0]]][b] + bond.Energy[l.leftOf[f[2]]][d]) / 2
		}
	}
	return energies
}
