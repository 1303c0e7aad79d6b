package observe

import (
	"fmt"
	"math"
	"math/cmplx"
)

// Gap is merw.Gap.
type Gap struct {
	LogLambda         float64
	Negative          bool
	CorrelationLength *float64
	Phase             float64
}

// MeasureGap finds the second eigenvalue in any symmetry sector, and declines what rounding would spoil.
func (e *Eigenvector) MeasureGap() (*Gap, error) {
	// Below this splitting, the second eigenvalue from the iteration is too coarse to confirm a finer one.
	smallest := 256 * e.Limits().Epsilon
	if e.Strip.RowsIndependent() {
		return &Gap{LogLambda: e.LogLambda() + math.Log(smallest), CorrelationLength: new(0.0)}, nil
	}
	ratio, rounding, err := e.second()
	if err != nil {
		return nil, err
	}
	if e.Transposed != nil {
		smallest = max(smallest, 8*rounding)
	}
	size, resolution := cmplx.Abs(ratio), rounding/(10*e.Limits().Accuracy)
	splitting := max(0, -math.Log(size)) // the dominant eigenvalue is isolated, so only rounding exceeds it
	gap := &Gap{LogLambda: e.LogLambda() - splitting, Negative: imag(ratio) == 0 && real(ratio) < 0}
	if imag(ratio) != 0 {
		gap.Phase = cmplx.Phase(ratio)
	}
	if !(size*max(1, splitting) > resolution) {
		gap = &Gap{LogLambda: math.NaN()}
		e.decline("second eigenvalue", "it is lost in the rounding of the first, and the correlation length is a fraction of a row; "+
			e.remedy("couple the rows more strongly, or weaken the other energies"))
		return gap, nil
	}
	if splitting < resolution {
		finer := math.NaN()
		switch {
		case splitting < smallest:
		case !e.Mixed():
			finer, err = e.Splitting(e.likeness)
		case e.Strip.Symbols() == 2:
			finer = -math.Log1p(-e.Gap())
		}
		if !(math.Abs(finer-splitting) <= 2*rounding) {
			e.decline("correlation length", fmt.Sprintf("it is above %.0e rows; %s", 1/max(splitting+rounding, smallest), e.remedy("lower beta or the width")))
			return gap, err
		}
		splitting = finer
	}
	gap.CorrelationLength = new(1 / splitting)
	return gap, nil
}

// second is the second eigenvalue over the first, and how far rounding may have moved that. It is 0 if rounding hides it.
func (e *Eigenvector) second() (ratio complex128, rounding float64, err error) {
	if e.Transposed == nil {
		value, rounding, err := e.SecondEigenvalue()
		return complex(value, 0), rounding, err
	}
	spectrum, err := e.Subdominant(1)
	if len(spectrum.Values) == 0 {
		return 0, e.Rounding, err
	}
	return realWithin(spectrum.Values[0], spectrum.Doubts[0]), spectrum.Doubts[0], err
}

// realWithin drops an imaginary part that rounding can account for, as when it parts a double eigenvalue.
func realWithin(value complex128, doubt float64) complex128 {
	if math.Abs(imag(value)) <= 4*doubt {
		return complex(real(value), 0)
	}
	return value
}
