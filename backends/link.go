package backends

import "slices"

// Link weighs a step from one row to the next by several sites of both, as a diagonal bond or a forbidden
// shape does. The entry of a Kronecker product from row u to row v is multiplied by every link of its gates.
//
// The sites of a link are distinct within each row, and lie within three neighbours, perhaps around the ends.
type Link struct {
	Cells []Cell
	// LogWeights are at most 0. Their index has the class of each cell as a digit, the first one lowest.
	LogWeights []float64
}

// Cell is a site that a link looks at, in the row that a step goes to, or else in the Earlier one.
type Cell struct {
	Site    int
	Earlier bool
	// Class numbers, from 0, the sets of symbols that the link tells apart.
	Class []int
}

// Classes is how many the cell has.
func (c Cell) Classes() int { return slices.Max(c.Class) + 1 }

// LogWeight is that of the step between two rows, given as their symbols.
func (l Link) LogWeight(from, to []int) float64 {
	index := 0
	for _, cell := range slices.Backward(l.Cells) {
		row := to
		if cell.Earlier {
			row = from
		}
		index = index*cell.Classes() + cell.Class[row[cell.Site]]
	}
	return l.LogWeights[index]
}

func (l Link) transposed() Link {
	l.Cells = slices.Clone(l.Cells)
	for i := range l.Cells {
		l.Cells[i].Earlier = !l.Cells[i].Earlier
	}
	return l
}

// Links lists those of all gates.
func (o Operator) Links() (links []Link) {
	for _, gate := range o {
		links = append(links, gate.Links...)
	}
	return links
}

// Linker is a Backend that takes a [Basis] with Links. Others are refused one.
type Linker interface {
	Backend
	TakesLinks() bool
}

func takesLinks(backend Backend) bool {
	linker, ok := backend.(Linker)
	return ok && linker.TakesLinks()
}
