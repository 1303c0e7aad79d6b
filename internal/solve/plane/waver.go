package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// outwait goes on from an iteration without mirrors that has stalled, and judges it by its means alone. It leaves any
// other as it is.
//
// Its states may never come to rest: two can take turns at the cut, or have no sign to hold on to. The means then
// still settle, as far as those faint states let them. So this takes plain steps while the range of the means shrinks.
func (s *solver) outwait(found fixedPoint, bond int, goal func(tail float64) float64) (fixedPoint, error) {
	const window, mostWindows, safety = 12, 16, 4
	e := found.environment
	if !found.stalled || e == nil || e.mirrored {
		return found, nil
	}
	stepper, last, spread := newObliqueStepper(s.arithmetic, e), s.measure(e), math.Inf(1)
	if !(last.mismatch <= leastMismatch) {
		return found, nil
	}
	for range mostWindows {
		first, before := last, spread
		spread = 0
		for range window {
			if err := s.proceed(min(found.residual, before)); err != nil {
				return found, err
			}
			if e = stepper.within(e, bond); e == nil {
				return found, nil
			}
			last = s.measure(e)
			spread = max(spread, floats.Distance(first.terms[0], last.terms[0], math.Inf(1)), math.Abs(first.logZ-last.logZ))
		}
		if !(spread < 0.7*before) || safety*spread < max(goal(e.tail(bond)), noisyResidual) {
			break
		}
	}
	lengths, err := s.roughLengths(e)
	if distance := safety * (spread + epsilon) * max(1, lengths[horizontal]/window, lengths[vertical]/window); distance < found.distance {
		found = fixedPoint{environment: e, residual: spread, distance: distance, stalled: distance > max(goal(e.tail(bond)), noisyResidual)}
	}
	return found, err
}
