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
	// matter is how much a change shows in probabilities, however rare their symbols. Relative makes it
	// one that is small if the step is still linear.
	matter, relative []float64
}

func newMetric(e *environment) metric {
	matter, relative, values := e.blank(), e.blank(), make([][]float64, len(e.states))
	for p, corners := range e.corners {
		for a, corner := range corners {
			for i := range corner.Rows {
				value := corner.row(i)[i]
				values[p] = append(values[p], value/corner.Data[0])
				for k := range corner.Cols {
					mean := math.Sqrt(value) * math.Sqrt(corner.row(k)[k])
					matter.corners[p][a].row(i)[k], relative.corners[p][a].row(i)[k] = mean/corner.Data[0]/corner.Data[0], 1/mean
				}
			}
		}
	}
	for _, d := range directions {
		unweighed := func(a, b int) float64 {
			if e.roots[d][a][b] == 0 {
				return 0
			}
			return 1 / e.roots[d][a][b]
		}
		for p, edge := range relative.edges[d] {
			next := p ^ e.cell[d]
			weigh(edge, e.edges[d][p], e.states[p], e.states[next], unweighed)
			scale := 1 / edge.largest()
			for i := range edge.Rows {
				for k := range edge.Cols {
					edge.row(i)[k] = scale
				}
			}
			weigh(edge, edge, e.states[p], e.states[next], unweighed)
			for i, value := range values[p] {
				weights, row := edge.row(i), matter.edges[d][p].row(i)
				for k, other := range values[next] {
					row[k] = value * other * weights[k]
				}
			}
		}
	}
	return metric{matter.data, relative.data}
}

// drifted reports whether the corners are no longer those that the metric was made for.
func (m metric) drifted(e *environment) bool {
	for task := range len(e.states) * e.symbols {
		corner := e.corners[task/e.symbols][task%e.symbols]
		weights := matrix{Rows: corner.Rows, Cols: corner.Cols, Stride: corner.Stride, Data: m.relative[len(e.data)-len(corner.Data):]}
		for i := range corner.Rows {
			for k, weight := range weights.row(i) {
				entry := corner.row(i)[k] * weight
				if i == k {
					entry = (entry - 1) / 2
				}
				if !(math.Abs(entry) < 0.3) {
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
		h, momentum = astray, 0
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
