package merw

import (
	"fmt"
	"math"

	"github.com/merw-bench/merw/eigen"
)

// measureGap sets result.Gap, and declines the parts of it that rounding would spoil.
func (j *job) measureGap(result *Result, it *eigen.Iteration) error {
	// Below this splitting, the second eigenvalue from Lanczos is too coarse to confirm a finer one.
	smallest := 256 * it.Limits().Epsilon
	if j.Strip.RowsIndependent() {
		result.Gap = &Gap{LogLambda: result.LogLambda + math.Log(smallest), CorrelationLength: new(0.0)}
		return nil
	}
	ratio, rounding, err := it.Next()
	if err != nil {
		return err
	}
	size, resolution := math.Abs(ratio), rounding/(10*it.Limits().Accuracy)
	splitting := max(0, -math.Log(size)) // the dominant eigenvalue is isolated, so only rounding exceeds it
	result.Gap = &Gap{LogLambda: result.LogLambda - splitting, Negative: ratio < 0}
	if !(size*max(1, splitting) > resolution) {
		result.Gap.LogLambda, result.Gap.Negative = math.NaN(), false
		result.decline("second eigenvalue", "it is lost in the rounding of the first, and the correlation length is a fraction of a row; "+
			j.remedy("couple the rows more strongly, or weaken the other energies"))
		return nil
	}
	if splitting < resolution {
		finer := math.NaN()
		switch {
		case splitting < smallest:
		case !it.Mixed():
			finer, err = it.Splitting(rowReader{it.Matrix, j.Strip}.likeness)
		case j.Strip.Symbols() == 2:
			finer = -math.Log1p(-it.Gap())
		}
		if !(math.Abs(finer-splitting) <= 2*rounding) {
			result.decline("correlation length", fmt.Sprintf("it is above %.0e rows; %s", 1/max(splitting+rounding, smallest), j.remedy("lower beta or the width")))
			return err
		}
		splitting = finer
	}
	result.Gap.CorrelationLength = new(1 / splitting)
	return nil
}
