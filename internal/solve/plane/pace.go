package plane

import "math"

const (
	epsilon = 0x1p-52
	// roundingResidual is the least that a step's rounding leaves, and noisyResidual the most that momentum
	// makes of that, on up to 64 states.
	roundingResidual, noisyResidual = 8 * epsilon, 2048 * epsilon
)

// pace follows the residuals of an iteration. It sets the momentum, and tells when to stop.
type pace struct {
	bond, step, fewestSteps int
	noisy                   float64
	residual                float64
	// best is the residual when it last halved, at the step bestAt.
	best   float64
	bestAt int
	// A run is the steps since the momentum last ended, and lowest the least residual in it.
	run, longestRun int
	lowest          float64
	overshot        bool
	// calmUntil is the step before which there is no momentum.
	calmUntil int
	// An oblique pace is hesitant while plain steps are fast enough. Without mirrors, the step's derivative may have complex
	// eigenvalues, which momentum would slow down.
	oblique, hesitant bool
	// drifts is set if a mode may be all but neutral, so that momentum would build up for ever.
	drifts bool
}

// quickHalving is the most steps in which the residual must halve for a pace to stay hesitant.
const quickHalving = 8

func newPace(bond, states, fewestSteps int, oblique bool) *pace {
	return &pace{oblique: oblique, hesitant: oblique, bond: bond, fewestSteps: fewestSteps, noisy: noisyResidual * max(1, float64(states)/64), best: math.Inf(1), lowest: math.Inf(1)}
}

func (p *pace) momentum() float64 { return 1 - 3/float64(min(p.run, p.longestRun)+4) }

// hopeful reports whether the residual still halves now and then, or the momentum is still building up.
func (p *pace) hopeful() bool {
	const hopeless = 0.05
	waited := p.step - p.bestAt
	if p.oblique && p.best > hopeless && waited > 2*quickHalving { // as when the cell does not suit the order
		return false
	}
	return p.step <= p.fewestSteps || p.step < 300+60*p.bond && (waited < 40+4*p.bond+p.bestAt/2 || p.run > waited/2 && !p.drifts)
}

// record takes the outcome of a step, and reports whether that is a good one to go back to.
func (p *pace) record(residual float64, h heading) (milestone bool) {
	p.residual, p.lowest = residual, min(p.lowest, residual)
	// Near the rounding, the length of a run tells nothing of the modes.
	if p.run++; p.best > p.noisy || !p.overshot && p.step < 4*p.bond {
		p.longestRun = max(p.longestRun, p.run)
	}
	// A residual that climbs is the sign of faint states that swing, and would soon shake the others.
	if h != onward || residual > max(3*p.lowest, p.noisy) {
		p.run, p.lowest, p.overshot = 0, math.Inf(1), p.overshot || h == backward
	}
	if p.hesitant = p.hesitant && p.step-p.bestAt <= quickHalving; p.hesitant || p.step < p.calmUntil {
		p.run = 0
	}
	if residual < p.best/2 {
		milestone, p.best, p.bestAt = p.step/8 > p.bestAt/8, residual, p.step
	}
	return milestone
}

func (p *pace) runaway() bool { return p.residual > 100*max(p.best, p.noisy) }

// calm ends the momentum for so many steps.
func (p *pace) calm(steps int) { p.bestAt, p.calmUntil, p.run = p.step, p.step+steps, 0 }

// distance estimates all that further steps would change, and reports whether that is within the goal or
// as small as rounding allows.
func (p *pace) distance(goal float64) (distance float64, settled bool) {
	// Momentum overshoots the slowest mode after about 3.8 times the root of its time scale.
	slowness := max(2, math.Pow(float64(p.longestRun)/3, 2))
	if p.hesitant {
		slowness = quickHalving / math.Ln2
	}
	if p.best <= p.noisy && p.step-p.bestAt > 8+p.longestRun { // what is left is noise, and the modes have died down beneath it
		return max(p.best/8, epsilon) * slowness, p.step >= p.fewestSteps
	}
	distance = max(p.residual, epsilon) * slowness
	return distance, p.step >= p.fewestSteps && (p.residual <= roundingResidual || distance <= goal && p.overshot || distance <= goal/1000)
}
