package savedmodel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/model"
)

// Outside stands for a site beyond the edge of a field or of a context.
const Outside = -1

// Surroundings gives the symbol at an offset from a site, or Outside.
type Surroundings func(Offset) int

// Rule is a lattice as a scan meets it: each bond and shape belongs to the last of its sites.
type Rule struct {
	Site   Energies
	Bonds  []Bond
	Shapes []Shape
	// neighbours are the sites that decide which symbols are allowed, and that a context is to cover.
	neighbours []Offset
	byColumns  bool
}

// Bond joins a site to an earlier one. Energy is by the symbol there, and then that of the site.
type Bond struct {
	Offset Offset
	Energy []Energies
}

// Shape is forbidden where all its cells match.
type Shape struct {
	Cells []Cell
	text  string
}

// Cell matches the symbols whose bits are set.
type Cell struct {
	Offset  Offset
	Symbols uint16
}

// rule needs a lattice that has been checked.
func (l *Lattice) rule(byColumns bool) Rule {
	r := Rule{Site: l.Site, byColumns: byColumns}
	add := func(o Offset, energy []Energies) {
		if o = r.turned(o); !o.passed() {
			o, energy = Offset{}.Minus(o), transposed(energy)
		}
		if len(energy) > 0 {
			r.Bonds = append(r.Bonds, Bond{o, energy})
		}
	}
	add(Offset{X: -1}, l.Horizontal)
	add(Offset{Y: -1}, l.Vertical)
	add(Offset{X: -1, Y: -1}, l.Diagonal)
	add(Offset{X: 1, Y: -1}, l.Antidiagonal)
	add(Offset{Z: -1}, l.Layers)
	for _, bond := range r.Bonds {
		r.neighbours = append(r.neighbours, bond.Offset)
	}
	add(Offset{X: -2}, l.Second) // it forbids nothing, and a context may leave it out
	shapes, _ := l.shapes()
	for i, shape := range shapes {
		cells := r.cells(shape)
		r.Shapes = append(r.Shapes, Shape{cells, l.Forbidden[i]})
		for _, cell := range cells {
			if cell.Offset.passed() {
				r.neighbours = append(r.neighbours, cell.Offset)
			}
		}
	}
	r.neighbours = inOrder(r.neighbours)
	return r
}

// turned takes an offset from the rows of a field to the lines of the scan, or back.
func (r *Rule) turned(o Offset) Offset {
	if r.byColumns {
		return o.transposed()
	}
	return o
}

// cells are placed from the last that the scan comes to.
func (r *Rule) cells(shape model.Shape) (cells []Cell) {
	var last Offset
	for y, row := range shape {
		for x, symbols := range row {
			cell := Cell{Offset: r.turned(Offset{X: x, Y: y})}
			for _, symbol := range symbols {
				cell.Symbols |= 1 << symbol
			}
			if symbols == nil {
				continue
			}
			if cells = append(cells, cell); len(cells) == 1 || last.Minus(cell.Offset).passed() {
				last = cell.Offset
			}
		}
	}
	for i := range cells {
		cells[i].Offset = cells[i].Offset.Minus(last)
	}
	return cells
}

func (s Shape) completed(at Surroundings, symbol int) bool {
	for _, cell := range s.Cells {
		held := symbol
		if cell.Offset.passed() {
			held = at(cell.Offset)
		}
		if held == Outside || cell.Symbols>>held&1 == 0 {
			return false
		}
	}
	return true
}

// Offsets lists the earlier sites of every bond and shape.
func (r *Rule) Offsets() []Offset {
	offsets := slices.Clone(r.neighbours)
	for _, bond := range r.Bonds {
		offsets = append(offsets, bond.Offset)
	}
	return inOrder(offsets)
}

// forbidding reports whether anything is forbidden.
func (r *Rule) forbidding() bool {
	energies := slices.Clone(r.Site)
	for _, bond := range r.Bonds {
		energies = append(energies, slices.Concat(bond.Energy...)...)
	}
	return len(r.Shapes) > 0 || slices.ContainsFunc(energies, forbids)
}

// Energy is what a symbol adds to the sites that a scan has passed. It is +Inf if the symbol is forbidden there.
func (r *Rule) Energy(at Surroundings, symbol int) float64 {
	energy := r.Site[symbol]
	for _, bond := range r.Bonds {
		if other := at(bond.Offset); other != Outside {
			energy += bond.Energy[other][symbol]
		}
	}
	if slices.ContainsFunc(r.Shapes, func(s Shape) bool { return s.completed(at, symbol) }) {
		return math.Inf(1)
	}
	return energy
}

// following has a bit for each symbol that is allowed.
func (r *Rule) following(at Surroundings) (symbols uint16) {
	for symbol := range r.Site {
		if !forbids(r.Energy(at, symbol)) {
			symbols |= 1 << symbol
		}
	}
	return symbols
}

// Culprit says where a symbol stands that it may not, such as " below 1". It is empty if the symbol may stand nowhere.
func (r *Rule) Culprit(at Surroundings, symbol int) string {
	if forbids(r.Site[symbol]) {
		return ""
	}
	for _, bond := range r.Bonds {
		if other := at(bond.Offset); other != Outside && forbids(bond.Energy[other][symbol]) {
			return fmt.Sprintf(" %s %d", r.relation(bond.Offset), other)
		}
	}
	for _, shape := range r.Shapes {
		if shape.completed(at, symbol) {
			return " as part of the shape " + shape.text
		}
	}
	return ""
}

// relation is where a site lies in the field, as seen from the one at the offset.
func (r *Rule) relation(o Offset) string {
	var steps []string
	step := func(sites int, onwards, backwards string) {
		if sites > 0 {
			sites, onwards = -sites, backwards
		}
		if sites < -1 {
			onwards = fmt.Sprint(-sites, " ", onwards)
		}
		if sites < 0 {
			steps = append(steps, onwards)
		}
	}
	o = r.turned(o)
	step(o.Z, "behind", "before")
	step(o.Y, "below", "above")
	step(o.X, "to the right of", "to the left of")
	return strings.Join(steps, " and ")
}

// spelled is the surroundings that a word of the offsets stands for.
func spelled(offsets []Offset, word, symbols int) Surroundings {
	return func(o Offset) int {
		if place := slices.Index(offsets, o); place >= 0 {
			return word / words(symbols, len(offsets)-1-place) % symbols
		}
		return Outside
	}
}

func words(symbols, sites int) int { return int(model.Power(symbols, sites)) }

func transposed(table []Energies) (columns []Energies) {
	for b := range table {
		columns = append(columns, make(Energies, len(table)))
		for a, row := range table {
			columns[b][a] = row[b]
		}
	}
	return columns
}
