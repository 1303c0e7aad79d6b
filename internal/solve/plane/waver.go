package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// drifts is set for XY spins that have no order to choose. Their states can turn for ever at next to no cost.
func (j *Job) drifts() bool { return j.Angles != nil && j.orderValues == nil }

// wavers reports whether an iteration has stalled whose states may never come to rest. They may drift, and without
// mirrors two can take turns at the cut, or have no sign to hold on to.
func (s *solver) wavers(f fixedPoint) bool {
	return f.stalled && f.environment != nil && (!f.mirrored || s.drifts())
}

// outwait goes on from an iteration that wavers, and judges it by its means alone. Those still settle, as far as the
// faint states let them. It leaves any other iteration as it is.
func (s *solver) outwait(found fixedPoint, bond int, goal func(tail float64) float64) (fixedPoint, error) {
	if !s.wavers(found) {
		return found, nil
	}
	calm, err := s.stepPlainly(found.environment, bond, 1, goal)
	if calm.distance < found.distance {
		found = calm
	}
	return found, err
}

// noGain is a change in ln Z that shows no other phase.
const noGain = 1e-6

// retrace takes plain steps from the start of a level without mirrors, if that wavers and has gained nothing. At a
// critical point the states keep trading places, and momentum then shakes them more than it moves them on.
func (s *solver) retrace(found fixedPoint, start *environment, bond int, goal func(tail float64) float64) (fixedPoint, error) {
	if !s.wavers(found) || found.mirrored || found.residual < noGain {
		return found, nil
	}
	shaken := s.measure(found.environment)
	if !(math.Abs(shaken.logZ-s.measure(start).logZ) < noGain) {
		return found, nil
	}
	calm, err := s.stepPlainly(start, bond, mostWindows, goal)
	if calm.residual < found.residual { // plain steps hardly move the slow modes, so they are no nearer for that
		calm.distance, calm.stalled = max(calm.distance, found.distance)+floats.Distance(shaken.terms[0], s.measure(calm.environment).terms[0], math.Inf(1)), true
		found = calm
	}
	return found, err
}

const mostWindows = 16

// stepPlainly goes on for some windows of steps, and then while the range of the means in one shrinks. Its residual
// is that range, or +Inf if it has failed.
func (s *solver) stepPlainly(e *environment, bond, fewestWindows int, goal func(tail float64) float64) (fixedPoint, error) {
	const window, safety = 12, 4
	failed, step := fixedPoint{residual: math.Inf(1), distance: math.Inf(1)}, s.enlarge
	if !e.mirrored {
		step = newObliqueStepper(s.arithmetic, e).within
	}
	last, spread := s.measure(e), math.Inf(1)
	if !(last.mismatch <= leastMismatch) {
		return failed, nil
	}
	for windows := 1; windows <= mostWindows; windows++ {
		first, before := last, spread
		spread = 0
		for i := range window {
			if err := s.proceed(min(s.residual, before)); err != nil {
				return failed, err
			}
			if e = step(e, bond); e == nil {
				return failed, nil
			}
			if e.mirrored && i < window-2 { // a drift is steady, and many labels make a measurement dear
				continue
			}
			last = s.measure(e)
			spread = max(spread, floats.Distance(first.terms[0], last.terms[0], math.Inf(1)), math.Abs(first.logZ-last.logZ))
		}
		if windows >= fewestWindows && (!(spread < 0.7*before) || safety*spread < max(goal(e.tail(bond)), noisyResidual)) {
			break
		}
	}
	lengths, err := s.roughLengths(e)
	distance := safety * (spread + epsilon) * max(1, lengths[horizontal]/window, lengths[vertical]/window)
	return fixedPoint{environment: e, residual: spread, distance: distance, stalled: distance > max(goal(e.tail(bond)), noisyResidual)}, err
}
