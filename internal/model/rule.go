package model

import "slices"

// Linked reports whether a step from row to row is more than a symmetric bond above each site, and so takes links.
func (s Strip) Linked() bool {
	return s.keepLinks || s.Diagonal != nil || s.Antidiagonal != nil || len(s.Shapes) > 0 || !sameTable(s.Vertical, transposed(s.Vertical))
}

// Reversed is the strip with its rows in the opposite order.
func (s Strip) Reversed() Strip {
	s.Vertical, s.Diagonal, s.Antidiagonal = transposed(s.Vertical), transposed(s.Antidiagonal), transposed(s.Diagonal)
	s.Shapes = slices.Clone(s.Shapes)
	for i := range s.Shapes {
		s.Shapes[i] = slices.Clone(s.Shapes[i])
		slices.Reverse(s.Shapes[i])
	}
	return s
}

// Reversible reports whether the transfer matrix is symmetric.
func (s Strip) Reversible() bool {
	r := s.Reversed()
	return !s.Stacked() && sameTable(s.Vertical, r.Vertical) && sameTable(s.Diagonal, r.Diagonal) && s.forbidsAll(r.Shapes)
}

// Stacked reports whether a shape has three rows. A site of the transfer matrix then holds two symbols, one
// above the other, as the state earlier·Symbols + later.
func (s Strip) Stacked() bool {
	return slices.ContainsFunc(s.Shapes, func(shape Shape) bool { return len(shape) == MaxShapeSide })
}

// States is how many a site of the transfer matrix has. The symbol of a state is its remainder by Symbols.
func (s Strip) States() int {
	if s.Stacked() {
		return s.Symbols() * s.Symbols()
	}
	return s.Symbols()
}

// Reach is how far apart along a row two sites of one diagonal bond or shape may lie.
func (s Strip) Reach() (reach int) {
	if s.Diagonal != nil || s.Antidiagonal != nil {
		reach = 1
	}
	for _, shape := range s.Shapes {
		reach = max(reach, len(shape[0])-1)
	}
	return reach
}

// HasThreeEqualBonds reports whether the model is the same along rows, between them and on one diagonal, and has nothing else.
func (s Strip) HasThreeEqualBonds() bool {
	tables := s.tables()
	return len(s.betweenRows()) == 2 && len(s.Shapes) == 0 &&
		!slices.ContainsFunc(tables, func(table [][]float64) bool { return !sameTable(table, transposed(tables[0])) })
}

// AcrossEnergy is that of the diagonal bonds of a face, given its earlier and its later row, left first.
func (s Strip) AcrossEnergy(earlier, later [2]int) (energy float64) {
	if s.Diagonal != nil {
		energy += s.Diagonal[earlier[0]][later[1]]
	}
	if s.Antidiagonal != nil {
		energy += s.Antidiagonal[earlier[1]][later[0]]
	}
	return energy
}

// betweenRows lists the tables of the bonds that join two rows.
func (s Strip) betweenRows() [][][]float64 {
	return slices.DeleteFunc([][][]float64{s.Vertical, s.Diagonal, s.Antidiagonal}, func(table [][]float64) bool { return table == nil })
}

// keepsShapes reports whether the shapes turn into one another when each symbol turns into its image.
func (s Strip) keepsShapes(images []int) bool {
	var relabelled []Shape
	for _, shape := range s.Shapes {
		image := make(Shape, len(shape))
		for y, cells := range shape {
			image[y] = make([][]int, len(cells))
			for x, symbols := range cells {
				for _, symbol := range symbols {
					image[y][x] = append(image[y][x], images[symbol])
				}
			}
		}
		relabelled = append(relabelled, image)
	}
	return s.forbidsAll(relabelled)
}

// forbidsAll reports whether each shape is one of the strip's.
func (s Strip) forbidsAll(shapes []Shape) bool {
	sameCell := func(a, b []int) bool {
		return slices.Equal(slices.Compact(slices.Sorted(slices.Values(a))), slices.Compact(slices.Sorted(slices.Values(b))))
	}
	sameRow := func(a, b [][]int) bool { return slices.EqualFunc(a, b, sameCell) }
	return !slices.ContainsFunc(shapes, func(shape Shape) bool {
		return !slices.ContainsFunc(s.Shapes, func(own Shape) bool { return slices.EqualFunc(own, shape, sameRow) })
	})
}

func sameTable(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }

func transposed(table [][]float64) (columns [][]float64) {
	for b := range table {
		columns = append(columns, make([]float64, len(table)))
		for a, row := range table {
			columns[b][a] = row[b]
		}
	}
	return columns
}
