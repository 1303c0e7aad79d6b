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

// cross finds the crossing of two widths, as findRoot does.
func (length lengths) cross(widths [2]int, guess, stride, tolerance float64) (Crossing, error) {
	var here ratios
	root, err := findRoot(func(parameter float64) (_ float64, err error) {
		here, err = length.at(widths, parameter)
		return here.growth(), err
	}, guess, stride, tolerance)
	if err == nil && here.tooLong { // the sign jumped, and the curves never met
		err = errNoRoot
	}
	return Crossing{Widths: widths, Value: root, Ratio: here.wide}, err
}

// crossSteeply is cross in full precision, with the slope and the exponent.
func (length lengths) crossSteeply(widths [2]int, guess, stride float64) (Crossing, error) {
	const nudge = 1e-4
	c, err := length.cross(widths, guess, stride, rootTolerance)
	if err != nil {
		return c, err
	}
	past, err := length.at(widths, c.Value*(1+nudge))
	if past.tooLong {
		return c, errNoRoot
	}
	c.slope = math.Log(past.wide/c.Ratio) / nudge
	c.exponent = math.Log(c.slope*nudge/math.Log(past.narrow/c.Ratio)) / math.Log(float64(widths[1])/float64(widths[0]))
	return c, err
}

// staysOrdered follows the curves past their crossing. Whatever favours one ordered state caps ξ,
// and they cross back, even if it is too weak to disturb the first crossing. Order that melts
// again differs from that by its short ξ.
func (length lengths) staysOrdered(c Crossing, mayEnd bool) (bool, error) {
	for _, factor := range []float64{1.25, 1.5, 2, 4} {
		r, err := length.at(c.Widths, factor*c.Value)
		if errors.Is(err, errTooStrong) || r.tooLong || err == nil && mayEnd && r.narrow < 1.5*c.Ratio {
			break
		}
		if err != nil || r.growth() < 0 {
			return false, err
		}
	}
	return true, nil
}
