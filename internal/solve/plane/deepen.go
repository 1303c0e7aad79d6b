package plane

import (
	"math"
	"slices"
)

// rarest is the least probability among the details that is not 0.
func (d *details) rarest() float64 {
	rarest := 1.0
	for _, probability := range slices.Concat(d.scan.Joint, d.answers.Vertical.Joint) {
		if probability > 0 {
			rarest = min(rarest, probability)
		}
	}
	for _, logProbability := range d.answers.LogProbabilities {
		if !math.IsInf(logProbability, -1) {
			rarest = min(rarest, max(negligible, math.Exp(logProbability)))
		}
	}
	return rarest
}

// settleFaintStates grows a fixed point, and takes enough plain steps for the new states. It returns nil on a breakdown.
func (s *solver) settleFaintStates(e *environment, bond int) (*environment, error) {
	const steps = 24
	if e = s.grow(e, bond); e == nil {
		return nil, nil
	}
	var step func() bool
	if e.mirrored {
		stepper := newMirroredStepper(s.arithmetic, e)
		stepper.triangular, step = true, func() bool { return stepper.step(e) }
	} else {
		stepper := newObliqueStepper(s.arithmetic, e)
		step = func() bool { e = stepper.within(e, bond); return e != nil }
	}
	for range steps {
		if err := s.proceed(s.residual); err != nil || !step() {
			return nil, err
		}
	}
	return e, nil
}

// deepen makes sure of very rare patterns. It returns their details, and the relative error of those.
//
// A state that is left out changes a probability P by up to √P times the square of its singular value. In the
// cold that can be all of a rare one, though the state is below the rounding and no level has it. There the
// corners are steeply graded, and steps find such states to their own accuracy. So this keeps them, and
// doubles the bond dimension until the details stop changing.
func (s *solver) deepen(l *level, estimate float64) (*details, float64, error) {
	const cold, deepest, mostStates = 1e-6, 1e-70, 256
	rarest, rare, floorLoss := l.details.rarest(), 1e-24, 0.0
	if !l.mirrored { // its floor is higher
		rare, floorLoss = 1e-12, 2*s.obliqueFloor()/math.Sqrt(rarest)
	}
	if rarest > rare || l.tail > cold || l.stalled {
		return l.details, max(estimate, floorLoss), nil
	}
	s.floor = deepest
	defer func() { s.floor = smallestKept }()
	most := min(s.mostBond, mostStates/l.labels)
	found, from, change := l.details, l.environment, max(floorLoss, 2*l.tail*l.tail/math.Sqrt(rarest))
	for bond := max(8, 2*from.bond()); change > tableFactor*s.Tolerance/10; bond *= 2 {
		if bond = min(bond, most); bond <= from.bond() {
			break
		}
		e, err := s.settleFaintStates(from, bond)
		if err != nil {
			return nil, 0, err
		}
		if e == nil {
			break
		}
		deeper := &level{fixedPoint: fixedPoint{environment: e}, means: l.means}
		if err := s.detail(phase{deeper}); err != nil {
			return nil, 0, err
		}
		found, from, change = deeper.details, e, deeper.details.relativeChange(found, l.symbols)
		if bond == most {
			break
		}
	}
	if !l.mirrored { // rounding ends its states at about 1e-10 of the first, so a larger bond dimension may show nothing
		const spoilt, least = 0.1, 1e-10
		loss := 2 * least * least / math.Sqrt(rarest)
		if gain := found.relativeChange(l.details, l.symbols); gain < spoilt && found != l.details {
			loss = min(loss, gain)
		}
		change = max(change, loss)
	}
	if change > 1 {
		change = math.Inf(1)
	}
	return found, max(estimate, change), nil
}
