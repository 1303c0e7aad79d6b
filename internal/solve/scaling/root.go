package scaling

import (
	"errors"
	"fmt"
	"math"
)

const (
	lowest, highest = 1e-6, 1e6
	rootTolerance   = 1e-12
)

var (
	errNoRoot = errors.New("no change of sign")
	// errTooStrong is what a function returns past the upper end of its domain.
	errTooStrong = fmt.Errorf("%w below the strongest coupling", errNoRoot)
)

// findRoot finds the zero of a rising function of a positive number. It steps away from the guess,
// first by the fraction stride, until the sign changes. The tolerance is relative.
func findRoot(f func(float64) (float64, error), guess, stride, tolerance float64) (float64, error) {
	b := guess
	fb, err := f(b)
	for errors.Is(err, errTooStrong) && b > lowest {
		b /= 100
		fb, err = f(b)
	}
	a, fa := b, fb
	for ; err == nil && fa*fb > 0; stride = min(2*stride, 0.4) {
		a, fa = b, fb
		if b *= math.Exp(math.Copysign(stride, -fb)); b < lowest || b > highest {
			return 0, errNoRoot
		}
		fb, err = f(b)
	}

	// False position, with the Anderson-Björck weight on an end that stays.
	for range 100 {
		if err != nil || fb == 0 {
			return b, err
		}
		next := b - fb*(b-a)/(fb-fa)
		if math.Abs(next-b) <= tolerance*b {
			return next, nil
		}
		var fNext float64
		switch fNext, err = f(next); {
		case fNext*fb < 0:
			a, fa = b, fb
		case fNext/fb < 1:
			fa *= 1 - fNext/fb
		default:
			fa /= 2
		}
		b, fb = next, fNext
	}
	return 0, errNoRoot
}
