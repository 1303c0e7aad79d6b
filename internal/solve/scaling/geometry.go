package scaling

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

// A critical lattice looks round only in its natural shape, which the couplings may stretch and shear. The term
// in 1/w² of ln Z is the central charge times the distance between rows in that shape, so rows are laid in
// enough directions to solve for both.

// offset is so many sites along a row, and so many rows on.
type offset struct{ x, y int }

var along, across, diagonal, antidiagonal = offset{1, 0}, offset{0, 1}, offset{1, 1}, offset{-1, 1}

// Each of these gives an offset in other coordinates.
func exchanged(o offset) offset         { return offset{o.y, o.x} }
func alongDiagonal(o offset) offset     { return offset{o.x, o.x - o.y} }
func alongAntidiagonal(o offset) offset { return offset{o.x, -o.x - o.y} }
func mirrored(o offset) offset          { return offset{-o.x, o.y} }
func inverted(o offset) offset          { return offset{-o.x, -o.y} }
func unmoved(o offset) offset           { return o }

// rule is the bonds and forbidden shapes of a lattice, in a form that is the same for equal rules.
type rule struct {
	// bonds lead to a later row, or to the right in the same one. None has only zeros.
	bonds map[offset][][]float64
	// shapes are sorted.
	shapes []model.Shape
}

func ruleOf(s model.Strip) rule {
	bonds := map[offset][][]float64{across: s.Vertical, diagonal: s.Diagonal, antidiagonal: s.Antidiagonal}
	for _, bond := range s.Bonds {
		bonds[offset{x: bond.Pairs[0][1] - bond.Pairs[0][0]}] = bond.Energy
	}
	maps.DeleteFunc(bonds, func(_ offset, energy [][]float64) bool {
		return !slices.ContainsFunc(slices.Concat(energy...), func(e float64) bool { return e != 0 })
	})
	return rule{bonds, s.Shapes}.moved(unmoved)
}

func (r rule) moved(move func(offset) offset) rule {
	image := rule{bonds: map[offset][][]float64{}}
	for o, energy := range r.bonds {
		if o = move(o); cmp.Or(o.y, o.x) < 0 {
			o, energy = inverted(o), tabulate(len(energy), func(a, b int) float64 { return energy[b][a] })
		}
		image.bonds[o] = energy
	}
	const centre = 2 * model.MaxShapeSide
	for _, shape := range r.shapes {
		canvas := model.Shape(tabulate(2*centre, func(int, int) []int { return nil }))
		for y, cells := range shape {
			for x, symbols := range cells {
				o := move(offset{x, y})
				canvas[centre+o.y][centre+o.x] = slices.Compact(slices.Sorted(slices.Values(symbols)))
			}
		}
		image.shapes = append(image.shapes, canvas.Trimmed())
	}
	slices.SortFunc(image.shapes, func(a, b model.Shape) int { return strings.Compare(spell(a), spell(b)) })
	return image
}

func tabulate[T any](size int, entry func(a, b int) T) [][]T {
	table := make([][]T, size)
	for a := range size {
		for b := range size {
			table[a] = append(table[a], entry(a, b))
		}
	}
	return table
}

// spell writes a shape for a model whose symbols have no names.
func spell(shape model.Shape) string {
	var rows []string
	for _, cells := range shape {
		row := ""
		for _, symbols := range cells {
			if symbols == nil {
				row += "?"
			} else {
				row += fmt.Sprintf("%x", symbols) // such as [0 a]
			}
		}
		rows = append(rows, row)
	}
	return strings.Join(rows, "/")
}

// keptBy reports whether a move gives the same rule, or that rule turned half round, which has the same shape.
func (r rule) keptBy(move func(offset) offset) bool {
	return slices.ContainsFunc([]rule{r.moved(move), r.moved(move).moved(inverted)}, func(image rule) bool {
		return slices.EqualFunc(r.shapes, image.shapes, func(a, b model.Shape) bool { return spell(a) == spell(b) }) &&
			maps.EqualFunc(r.bonds, image.bonds, func(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) })
	})
}

// side is a lattice with its rows laid in another direction.
type side struct {
	// same is set if that changes nothing. Otherwise model is nil if there is none that can be solved.
	same  bool
	model merw.Model
}

// sidesOf gives the columns, and unless a mirror shows that they are at right angles to the rows, a diagonal too.
func sidesOf(s model.Strip) []side {
	r := ruleOf(s)
	columns := r.side(s, exchanged)
	if ising := s.Ising; ising != nil { // which keeps its closed forms and its wider limits
		columns.model = merw.Ising{Width: s.Width, Jh: ising.Jv, Jv: ising.Jh, Mu: ising.Mu, Beta: s.Beta}
	}
	if r.keptBy(mirrored) {
		return []side{columns}
	}
	if third := r.side(s, alongDiagonal); third.same || third.model != nil {
		return []side{columns, third}
	}
	return []side{columns, r.side(s, alongAntidiagonal)}
}

func (r rule) side(s model.Strip, move func(offset) offset) side {
	if r.keptBy(move) {
		return side{same: true}
	}
	image, free := r.moved(move), tabulate(s.Symbols(), func(int, int) float64 { return 0 })
	m := merw.Custom{Width: s.Width, Values: s.Values, Site: s.Site, Horizontal: free, Vertical: free, Beta: s.Beta}
	tables := map[offset]*[][]float64{along: &m.Horizontal, across: &m.Vertical, diagonal: &m.Diagonal, antidiagonal: &m.Antidiagonal}
	for o, energy := range image.bonds {
		if tables[o] == nil {
			return side{}
		}
		*tables[o] = energy
	}
	for _, shape := range image.shapes {
		m.Forbidden = append(m.Forbidden, spell(shape))
	}
	// Rows that come in pairs would cost far more than was asked for.
	if strip, err := model.Describe(m); err != nil || strip.States() > s.States() {
		return side{}
	}
	return side{model: m}
}

// centralCharge takes the natural shape out of the charges that rows in two or three directions show. The
// inverse of each is the square of a side of the lattice's cell, over its area and the central charge.
func centralCharge(charges []Estimate, widest float64) Estimate {
	solve := func(charges []Estimate) float64 {
		a, b := 1/charges[0].Value, 1/charges[1].Value
		shear := 0.0
		if len(charges) == 3 {
			shear = (1/charges[2].Value - a - b) / 2
		}
		return 1 / math.Sqrt(a*b-shear*shear)
	}
	central := Estimate{Value: solve(charges)}
	for i, charge := range charges {
		// A cylinder that is not a few times wider than the stretch is still much like a chain.
		if stretch := max(charge.Value/central.Value, central.Value/charge.Value); !(charge.Value > 0 && widest >= 3*stretch) {
			return unknown
		}
		nudged := slices.Clone(charges)
		nudged[i].Value -= charge.Error
		central.Error += math.Abs(solve(nudged) - central.Value)
	}
	if math.IsNaN(central.Error) {
		return unknown
	}
	return central
}
