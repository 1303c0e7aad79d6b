package savedmodel

import "github.com/merw-bench/merw/internal/coding/field"

// Lines gives a line of a scan by its number, counted on through the layers.
type Lines func(line int) []uint8

// Walker follows the contexts along the lines of a scan. Its shape has those lines as rows.
type Walker struct {
	model *Model
	shape field.Shape
	box   Box
	lines Lines
	// changes is what the earlier lines add to the number of a context at each step.
	changes [256]int
}

// Walk reads the sites from lines.
func (m *Model) Walk(shape field.Shape, lines Lines) *Walker {
	return &Walker{model: m, shape: shape, box: Around(m.Offsets...), lines: lines}
}

// Scanned is the shape with the lines of the scan as its rows. It undoes itself.
func (m *Model) Scanned(shape field.Shape) field.Shape {
	if m.ByColumns {
		shape.Width, shape.Height = shape.Height, shape.Width
	}
	return shape
}

// Turn makes the lines of a scan from the rows of a field of that shape, or the reverse.
func (m *Model) Turn(shape field.Shape, rows field.Source) field.Source {
	if m.ByColumns {
		return rows.Transposed(shape)
	}
	return rows
}

// Recent is room for the latest two lines of a scan, and the earlier ones that their contexts and bonds reach.
func (m *Model) Recent(shape field.Shape) Lines {
	low := Around(append(m.Rule.Offsets(), m.Offsets...)...).Low
	count := min(2-low.Y-low.Z*shape.Height, shape.Lines()+1)
	symbols := make([]uint8, count*shape.Width)
	return func(line int) []uint8 { return symbols[line%count*shape.Width:][:shape.Width] }
}

// From is the surroundings of a site.
func (w *Walker) From(x, line int) Surroundings {
	y, z := line%w.shape.Height, line/w.shape.Height
	return func(o Offset) int {
		if x+o.X < 0 || x+o.X >= w.shape.Width || y+o.Y < 0 || y+o.Y >= w.shape.Height || z+o.Z < 0 {
			return Outside
		}
		return int(w.Beside(line, o)[x+o.X])
	}
}

// Beside is the line in which an offset from a line lies.
func (w *Walker) Beside(line int, o Offset) []uint8 { return w.lines(line + o.Y + o.Z*w.shape.Height) }

// Place is where the distribution of a site begins: see [Part.Start].
func (w *Walker) Place(x, line int) int {
	part, context := w.model.Look(w.From(x, line))
	return part.Start + context*w.model.Symbols()
}

// Visit goes over the sites of a line from one to before another, with the Place of each. A visit may set its site.
func (w *Walker) Visit(line, from, to int, visit func(x, place int)) {
	var room [maxOffsets][]uint8
	offsets, q := w.model.Offsets, w.model.Symbols()
	beside, y, z := room[:len(offsets)], line%w.shape.Height, line/w.shape.Height
	for i, o := range offsets {
		if i > 0 && o.Y == offsets[i-1].Y && o.Z == offsets[i-1].Z {
			beside[i] = beside[i-1]
		} else if y+o.Y >= 0 && y+o.Y < w.shape.Height && z+o.Z >= 0 {
			beside[i] = w.Beside(line, o)
		}
	}
	for x := from; x < to; x++ {
		inside, context := subset(0), 0
		for i, sites := range beside {
			if inside <<= 1; uint(x+offsets[i].X) < uint(len(sites)) {
				inside, context = inside+1, (context+int(sites[x+offsets[i].X]))*q
			}
		}
		part := w.model.partOf[inside]
		visit(x, part.Start+context)
		if end := min(to, w.shape.Width-w.box.High.X); x >= -w.box.Low.X { // the part stays the same until end
			for ; x+1 < end; x = min(end-1, x+len(w.changes)) {
				context = w.slide(part, context, line, x, min(end-1-x, len(w.changes)), visit)
			}
		}
	}
}

// slide visits so many sites after x. With each step every run of neighbouring offsets moves on by a digit: it loses
// its first site and gains a last. The context is its number times the symbols.
func (w *Walker) slide(part *Part, context, line, x, steps int, visit func(x, place int)) int {
	q, changes, offsets := w.model.Symbols(), w.changes[:steps], part.Offsets
	clear(changes)
	var before, entering, leaving int // of the run in the site's own line, which is not there yet
	for len(offsets) > 0 {
		first, length := offsets[0], 1
		for length < len(offsets) && offsets[length] == first.Plus(Offset{X: length}) {
			length++
		}
		high, low := words(q, len(offsets)+1), words(q, len(offsets)+1-length)
		if offsets = offsets[length:]; first.Y == 0 && first.Z == 0 {
			before, entering, leaving = length, low, high
			continue
		}
		sites := w.Beside(line, first)[x+first.X:]
		lost, gained := sites[:steps], sites[length:][:steps]
		for i := range changes {
			changes[i] += int(gained[i])*low - int(lost[i])*high
		}
	}
	own, start := w.lines(line), part.Start
	lost, gained := own[x-before:][:steps], own[x:][:steps]
	for i, change := range changes {
		context = context*q + change + int(gained[i])*entering - int(lost[i])*leaving
		visit(x+i+1, start+context)
	}
	return context
}
