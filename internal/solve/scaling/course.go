package scaling

import (
	"errors"
	"fmt"
	"math"
)

// firstGuess is a disordered start, from which the first search works upwards.
const firstGuess, firstStride = 0.1, 0.25

// course is how the crossings are followed from the narrowest widths to their limit.
type course struct {
	// guess and stride are those of findRoot, for the first crossing.
	guess, stride float64
	// cube is set for square bars.
	cube bool
	// mayEnd is set if the order may melt again as the parameter goes on, as it does when a field turns round.
	mayEnd bool
}

func (c course) follow(widths []int, length lengths) (*Transition, error) {
	var crossings []Crossing
	guess, stride := c.guess, c.stride
	for i := range widths[1:] {
		pair := [2]int(widths[i:])
		crossing, err := c.cross(length, pair, guess, stride)
		if errors.Is(err, errNoRoot) {
			return undecided(crossings, noCrossing(pair)), nil
		}
		if err != nil {
			return nil, err
		}
		crossings = append(crossings, crossing)
		guess, stride = foresee(crossings)
	}

	conclude, witness := criticalPoint, crossings[len(crossings)-1]
	if c.cube {
		conclude, witness = cubePoint, crossings[minCubes-2]
	}
	limit, reason := conclude(crossings)
	if reason != "" {
		return undecided(crossings, reason), nil
	}
	if ordered, err := length.staysOrdered(witness, c.mayEnd); err != nil {
		return nil, err
	} else if !ordered {
		return undecided(crossings, "ξ/w falls with the width again past the crossings, so no order lasts there: "+
			"look for a term that favours one of the competing states"), nil
	}
	return &Transition{Verdict: Located, Value: &limit, Crossings: crossings}, nil
}

func (c course) cross(length lengths, widths [2]int, guess, stride float64) (Crossing, error) {
	if c.cube {
		return length.cross(widths, guess, stride, cubeTolerance)
	}
	return length.crossSteeply(widths, guess, stride)
}

// foresee guesses the next crossing as if the steps fell like w^-4, since a close start saves solves of the widest cylinders.
func foresee(crossings []Crossing) (guess, stride float64) {
	last := crossings[len(crossings)-1]
	if len(crossings) == 1 {
		return last.Value, 0.01
	}
	before := crossings[len(crossings)-2]
	step := math.Log(last.Value/before.Value) * math.Pow(before.middle()/last.middle(), 4)
	return last.Value * math.Exp(step), min(0.25, math.Abs(step)/2+rootTolerance)
}

func noCrossing(widths [2]int) string {
	return fmt.Sprintf("ξ/w of widths %d and %d does not cross in the range that can be solved: "+
		"the model may have no transition, or need widths that are multiples of 2 or 3", widths[0], widths[1])
}

func undecided(crossings []Crossing, reason string) *Transition {
	return &Transition{Verdict: CannotTell, Reason: reason, Crossings: append([]Crossing{}, crossings...)}
}
