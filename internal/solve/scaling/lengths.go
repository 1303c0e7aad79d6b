package scaling

import (
	"cmp"
	"errors"
	"math"
)

// lengths gives the correlation length ξ at any width and parameter.
type lengths func(width int, parameter float64) (float64, error)

// longest is the correlation length beyond which the gap is too noisy to compare.
const longest = 1e9

// ratios is ξ/w of a narrow and a wide cylinder.
type ratios struct {
	narrow, wide float64
	tooLong      bool
}

func (length lengths) at(widths [2]int, parameter float64) (ratios, error) {
	narrow, errNarrow := length(widths[0], parameter)
	wide, errWide := length(widths[1], parameter)
	return ratios{narrow / float64(widths[0]), wide / float64(widths[1]), max(narrow, wide) > longest}, cmp.Or(errNarrow, errWide)
}

// growth is positive on the ordered side, where ξ outgrows the width.
func (r ratios) growth() float64 {
	switch {
	case r.tooLong:
		return 1
	case min(r.narrow, r.wide) == 0:
		return -1
	default:
		return math.Log(r.wide / r.narrow)
	}
}

// cross finds the crossing of two widths. guess and stride are those of findRoot.
func (length lengths) cross(widths [2]int, guess, stride float64) (Crossing, error) {
	var here ratios
	root, err := findRoot(func(parameter float64) (_ float64, err error) {
		here, err = length.at(widths, parameter)
		return here.growth(), err
	}, guess, stride)
	if err != nil {
		return Crossing{}, err
	}
	const nudge = 1e-4
	past, err := length.at(widths, root*(1+nudge))
	if here.tooLong || past.tooLong { // the sign jumped, and the curves never met
		return Crossing{}, errNoRoot
	}
	steepening := math.Log(past.wide/here.wide) / math.Log(past.narrow/here.narrow)
	exponent := math.Log(steepening) / math.Log(float64(widths[1])/float64(widths[0]))
	return Crossing{Widths: widths, Value: root, Ratio: here.wide, exponent: exponent}, err
}

// staysOrdered follows the curves past their crossing. Whatever favours one ordered state caps ξ,
// and they cross back, even if it is too weak to disturb the first crossing.
func (length lengths) staysOrdered(c Crossing) (bool, error) {
	for _, factor := range []float64{1.25, 1.5, 2, 4} {
		r, err := length.at(c.Widths, factor*c.Value)
		if errors.Is(err, errTooStrong) || r.tooLong {
			break
		}
		if err != nil || r.growth() < 0 {
			return false, err
		}
	}
	return true, nil
}
