package plane

import "math"

const (
	// trusted is the largest relative change that extrapolation may make in any entry.
	trusted = 0.2
	// linear is the largest in a step that may be extrapolated at all. Faint states that trade places make larger ones.
	linear = 0.02
)

// metric has two weights for each number of an environment with nearly diagonal corners.
type metric struct {
	// matter is how much a change shows in probabilities, however rare their labels. Relative makes it
	// one that is small if the step is still linear.
	matter, relative []float64
	// jumps is set if a step that is not linear may only have relabelled the states. It must then be taken whole.
	jumps bool
}

func newMetric(e *environment) metric {
	matter, relative, values := e.blank(), e.blank(), make([][]float64, len(e.states))
	for line, own := range e.states {
		for a, block := range own {
			for i := range block.size() {
				if values[line] = append(values[line], e.value(line, a, i)/e.value(line, a, 0)); !e.mirrored {
					relative.values[line].Data[block.from+i] = 1 / e.value(line, a, i)
				}
			}
		}
	}
	for at, corners := range e.corners {
		p, quadrant := at%e.sublattices(), side(at/e.sublattices())
		rows, columns := e.lineAt(horizontal, quadrant&1, p), e.lineAt(vertical, quadrant>>1, p)
		for a, corner := range corners {
			weighCorner(matter.corners[at][a], relative.corners[at][a], corner, values[rows][e.states[rows][a].from:], values[columns][e.states[columns][a].from:])
		}
	}
	for _, d := range directions {
		unweighed := func(a, b int) float64 {
			if e.roots[d][a][b] == 0 {
				return 0
			}
			return 1 / e.roots[d][a][b]
		}
		for at, edge := range relative.edges[d] {
			p, own := at%e.sublattices(), side(at/e.sublattices())
			rows, columns := e.lineAt(d, own, p), e.lineAt(d, own, e.next(p, d))
			weigh(edge, e.edges[d][at], e.states[rows], e.states[columns], unweighed)
			scale := 1 / edge.largest()
			for i := range edge.Rows {
				for k := range edge.Cols {
					edge.row(i)[k] = scale
				}
			}
			weigh(edge, edge, e.states[rows], e.states[columns], unweighed)
			for i, value := range values[rows] {
				weights, row := edge.row(i), matter.edges[d][at].row(i)
				for k, other := range values[columns] {
					row[k] = value * other * weights[k]
				}
			}
		}
	}
	return metric{matter.data, relative.data, !e.mirrored}
}

// weighCorner sets the two weights of each entry, from the values of its row and column relative to the first.
func weighCorner(matter, relative, corner matrix, rows, columns []float64) {
	size := corner.largest()
	if size == 0 {
		return
	}
	// Without mirrors a corner may be wider than its half lines say, where the one beside it is narrower.
	roots := func(m matrix, values []float64) (roots []float64) {
		for i := range m.Rows {
			roots = append(roots, math.Sqrt(max(values[i]*size, m.rows(span{i, i + 1}).largest())))
		}
		return roots
	}
	columnRoots := roots(corner.transposed(), columns)
	for i, rowRoot := range roots(corner, rows) {
		for k, columnRoot := range columnRoots {
			matter.row(i)[k], relative.row(i)[k] = math.Sqrt(rows[i]*columns[k])/size, 1/(rowRoot*columnRoot)
		}
	}
}

// drifted reports whether the corners are no longer those that the metric was made for.
func (m metric) drifted(e *environment) bool {
	const most = 0.3
	weightsOf := func(part matrix) matrix {
		return matrix{Rows: part.Rows, Cols: part.Cols, Stride: part.Stride, Data: m.relative[len(e.data)-len(part.Data):]}
	}
	for _, values := range e.values {
		for i, weight := range weightsOf(values).row(0) {
			if !(math.Abs(values.Data[i]*weight-1) < most) {
				return true
			}
		}
	}
	for task := 0; task < len(e.states)*e.labels && e.mirrored; task++ {
		corner := e.corners[task/e.labels][task%e.labels]
		for i := range corner.Rows {
			for k, weight := range weightsOf(corner).row(i) {
				entry := corner.row(i)[k] * weight
				if i == k {
					entry = (entry - 1) / 2
				}
				if !(math.Abs(entry) < most) {
					return true
				}
			}
		}
	}
	return false
}

// heading is how a step lies to the way that the iterate is moving. Only onward keeps the momentum.
type heading int

const (
	onward   heading = iota
	backward         // the momentum has overshot
	astray           // the step is too large to be linear
)

// extrapolate takes the image of the point ahead for the new x, and moves ahead on from there. It returns
// the size of the step.
func (m metric) extrapolate(x, ahead, image []float64, damping, momentum float64) (residual float64, h heading) {
	var agreement, largestStep, largestMove float64
	ahead, image, matter, relative := ahead[:len(x)], image[:len(x)], m.matter[:len(x)], m.relative[:len(x)]
	for i, old := range x {
		step := image[i] - ahead[i]
		move := image[i] - damping*step - old
		weighed := matter[i] * step
		residual, agreement = residual+weighed*weighed, agreement+weighed*matter[i]*move
		if size := math.Abs(step * relative[i]); size > largestStep {
			largestStep = size
		}
		if size := math.Abs(move * relative[i]); size > largestMove {
			largestMove = size
		}
	}
	switch {
	case largestStep > linear:
		if h, momentum = astray, 0; m.jumps {
			damping = 0
		}
	case agreement < 0:
		h, momentum = backward, 0
	}
	if largestMove*momentum > trusted {
		momentum = trusted / largestMove
	}
	if largestStep*damping > trusted {
		damping = trusted / largestStep
	}
	// Where no eigenvalue is negative, a part of the step may be taken twice, as in Kim and Fessler's method.
	again := 0.0
	if damping == 0 {
		again = 0.8
	}
	for i, old := range x {
		step := image[i] - ahead[i]
		x[i] = image[i] - damping*step
		ahead[i] = x[i] + momentum*(x[i]-old+again*step)
	}
	return math.Sqrt(residual), h
}
