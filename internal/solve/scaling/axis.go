package scaling

import (
	"errors"
	"math"
)

// axis turns any parameter into what the search works on: a positive number whose growth orders the model.
type axis struct{ origin, scale float64 }

func (a axis) parameter(position float64) float64 { return a.origin + a.scale*math.Log(position) }

func (length lengths) along(a axis) lengths {
	return func(width int, position float64) (float64, error) { return length(width, a.parameter(position)) }
}

// findAxis puts the origin at the crossing of two widths that is nearest the start. The scale is the change that
// does about as much as the Ising model's coupling does when it grows by its own size, so errors are judged alike in any units.
func (length lengths) findAxis(widths [2]int, start float64) (axis, error) {
	disordered, ordered, err := length.bracket(widths, start)
	if err != nil {
		return axis{}, err
	}
	rough := axis{(disordered + ordered) / 2, ordered - disordered}
	crossing, err := length.along(rough).crossSteeply(widths, 1, 0.5)
	if err != nil {
		return axis{}, err
	}
	const isingSlope = 2 // d ln ξ / d ln J, over the width
	a := axis{rough.parameter(crossing.Value), rough.scale * isingSlope * float64(widths[1]) / math.Abs(crossing.slope)}
	if !(math.Abs(a.scale) < math.MaxFloat64) {
		return axis{}, errNoRoot
	}
	return a, nil
}

// bracket looks to both sides of the start in growing steps, for two neighbouring values of which just one is ordered.
func (length lengths) bracket(widths [2]int, start float64) (disordered, ordered float64, err error) {
	const firstStep, stepGrowth = 0.05, 1.3
	isOrdered := func(parameter float64) (bool, error) {
		r, err := length.at(widths, parameter)
		return r.growth() > 0, err
	}
	startsOrdered, err := isOrdered(start)
	if err != nil {
		return 0, 0, err
	}
	unit := math.Abs(start)
	if unit == 0 {
		unit = 1
	}
	reached := map[float64]float64{1: start, -1: start} // on each side that has not ended
	for step := firstStep; step < highest && len(reached) > 0; step *= stepGrowth {
		for _, direction := range []float64{1, -1} {
			last, open := reached[direction]
			if !open {
				continue
			}
			next := last + direction*step*unit
			nextOrdered, err := isOrdered(next)
			switch {
			case errors.Is(err, errTooStrong):
				delete(reached, direction)
			case err != nil:
				return 0, 0, err
			case nextOrdered == startsOrdered:
				reached[direction] = next
			case nextOrdered:
				return last, next, nil
			default:
				return next, last, nil
			}
		}
	}
	return 0, 0, errNoRoot
}

// In gives the transition in terms of another parameter, which is a monotonic function of the one that was sought.
func (t Transition) In(convert func(float64) float64) *Transition {
	if v := t.Value; v != nil {
		value := convert(v.Value)
		t.Value = &Estimate{value, max(math.Abs(convert(v.Value-v.Error)-value), math.Abs(convert(v.Value+v.Error)-value))}
	}
	t.Crossings = append([]Crossing{}, t.Crossings...)
	for i := range t.Crossings {
		t.Crossings[i].Value = convert(t.Crossings[i].Value)
	}
	return &t
}
