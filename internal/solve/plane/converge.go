package plane

import (
	"math"
	"slices"
)

// fixedPoint is an environment with diagonal corners that a step all but keeps.
type fixedPoint struct {
	*environment
	// residual is the change in the last step, and distance an estimate of all that further steps would change.
	residual, distance float64
	// stalled is set if the residual stopped falling before the goal was reached.
	stalled bool
}

// iteration is the environments that converge works on.
type iteration struct {
	// x is the iterate, ahead the point that momentum leads to, and image the step from that.
	x, ahead, image *environment
	stepper         stepper
	metric          metric
	// tail is that of x when the metric was made.
	tail float64
}

// adopt goes on from an iterate with diagonal corners and the point ahead of it. It reports false if there are none.
func (it *iteration) adopt(c *arithmetic, bond int, both ...*environment) bool {
	if both == nil {
		return false
	}
	if it.x == nil || !slices.EqualFunc(both[0].states, it.x.states, slices.Equal) {
		it.image, it.stepper = both[0].blank(), newStepper(c, both[0])
	}
	it.x, it.ahead, it.metric, it.tail = both[0], both[1], newMetric(both[0]), both[0].tail(bond)
	return true
}

// usualSteps is the least that an iteration takes, unless its faint states matter.
const usualSteps = 4

// converge steps an environment until the distance is within the goal for its tail. It returns a nil
// environment if that has broken down.
//
// Plain steps take as many as the correlation length, times the digits. The step's derivative has real
// eigenvalues, so Nesterov's momentum brings that down to the root of the length. Unlike a secant
// method, it still moves away from a phase that is unstable.
func (s *solver) converge(start *environment, bond, fewestSteps int, goal func(tail float64) float64) (fixedPoint, error) {
	const mostBreakdowns, mostRetreats = 8, 3
	// Where order may alternate, eigenvalues reach down to -1, and momentum bears only -1/3.
	damping := 0.0
	if start.alternates != [2]bool{} {
		damping = 0.4
	}
	var it iteration
	it.adopt(s.arithmetic, bond, start.clone(), start.clone())
	pace, safe, breakdowns, retreats := newPace(bond, start.states[0].total(), fewestSteps, !start.mirrored), start, 0, 0
	pace.drifts = s.drifts()
	distance, settled, alive := math.Inf(1), false, true
	for ; alive && !settled && pace.hopeful(); pace.step++ {
		if err := s.proceed(pace.residual); err != nil {
			return fixedPoint{}, err
		}
		if copy(it.image.data, it.ahead.data); !it.stepper.step(it.image) { // a state has vanished, which only singular values can show
			next := s.enlarge(it.x, bond)
			if breakdowns++; next == nil || breakdowns > mostBreakdowns {
				return s.outwait(fixedPoint{environment: next, residual: 1, distance: math.Inf(1), stalled: true}, bond, goal)
			}
			it.adopt(s.arithmetic, bond, next, next.clone())
			pace.calm(0)
			continue
		}
		if pace.record(it.metric.extrapolate(it.x.data, it.ahead.data, it.image.data, damping, pace.momentum())) {
			safe = it.x.clone()
		}
		switch distance, settled = pace.distance(goal(it.tail)); {
		case pace.runaway() && retreats < mostRetreats: // extrapolation has let a faint state grow
			retreats++
			alive, settled = it.adopt(s.arithmetic, bond, s.diagonalize(safe, safe)...), false
			pace.calm(16 << retreats)
		case !settled && it.metric.drifted(it.x):
			alive = it.adopt(s.arithmetic, bond, s.diagonalize(it.x, it.ahead)...)
		}
	}
	found := fixedPoint{residual: pace.residual, distance: distance, stalled: !settled}
	if found.stalled {
		found.distance = max(distance, 1e4*found.residual)
	}
	if turned := s.diagonalize(it.x); alive && turned != nil {
		found.environment = turned[0]
	}
	return s.outwait(found, bond, goal)
}
