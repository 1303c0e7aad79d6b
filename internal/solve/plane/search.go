package plane

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/workers"
)

var (
	errBreakdown = fmt.Errorf("%w the plane: its weights leave the range of float64; lower beta, or give a finite width", eigen.ErrUnresolved)
	errNothing   = fmt.Errorf("%w the plane: no boundary leads to an allowed field, so its order may have a long period or none; give a finite width", eigen.ErrUnresolved)
	errOutOfTime = errors.New("out of time")
)

// solver is a job at work.
type solver struct {
	*Job
	*arithmetic
	ctx context.Context

	// levelled is the symmetry without a weak field, and tilt that field's log weight for each symbol.
	levelled symmetry
	tilt     []float64

	steps, bond int
	residual    float64
	// While there is a deadline, a step after it gives up the level under way.
	deadline   time.Time
	unresolved []string
	// disputed is set once the starts have led to more than one phase, or some to none.
	disputed bool
	// glimpsed is the largest ln Z that a phase has shown without settling.
	glimpsed float64
}

// newSolver must be closed through its pool.
func (j *Job) newSolver(ctx context.Context) *solver {
	s := &solver{Job: j, arithmetic: &arithmetic{kernel: j.product, pool: workers.New(j.Config.Threads), floor: smallestKept}, ctx: ctx, glimpsed: math.Inf(-1)}
	level, tilt, _ := j.Strip.Levelled(weakField)
	s.levelled, s.tilt = newSymmetry(level, j.symmetry.transposes), tilt
	return s
}

// poll reports progress, and ends the work if the context has.
func (s *solver) poll() error {
	if s.Progress != nil {
		s.Progress(s.steps, s.bond, s.residual)
	}
	return s.ctx.Err()
}

// proceed counts a step.
func (s *solver) proceed(residual float64) error {
	s.steps, s.residual = s.steps+1, residual
	if !s.deadline.IsZero() && time.Now().After(s.deadline) {
		return errOutOfTime
	}
	if s.MaxMatvecs > 0 && s.steps > s.MaxMatvecs {
		return fmt.Errorf("%w: the plane has reached bond dimension %d and residual %.2g after %d steps; raise --max-matvecs or --tol",
			eigen.ErrNoConvergence, s.bond, residual, s.MaxMatvecs)
	}
	return s.poll()
}

func (s *solver) decline(name, reason string) {
	s.unresolved = append(s.unresolved, "cannot resolve the "+name+": "+reason)
}

// ladder lists the bond dimensions up to the last, each a third to a half above the one before.
func ladder(last int) (bonds []int) {
	bond := 4
	if last < 11 { // so that there are three levels to compare
		bond = 2
	}
	for 4*bond <= 3*last {
		switch bonds = append(bonds, bond); {
		case bond < 8:
			bond *= 2
		case bond&(bond-1) == 0:
			bond += bond / 2
		default:
			bond += bond / 3
		}
	}
	return append(bonds, last)
}

// goal is the distance at which an iteration may end: one that is small beside the tolerance, or beside the
// error that the tail leaves, by itself and as the earlier levels foretell.
func (s *solver) goal(earlier phase, bond int) func(tail float64) float64 {
	final := s.Tolerance * meanFactor / (8 * max(1, 2*s.Strip.LargestEnergy(), s.valueSize()))
	change, earlierTail := 0.0, 1.0
	if n := len(earlier); n >= 2 {
		change, earlierTail = earlier[n-1].apart(earlier[n-2].means, s.symmetry), earlier[n-2].tail
	}
	return func(tail float64) float64 {
		if bond == s.Bond {
			return final
		}
		shrunk := min(1, tail/earlierTail)
		return max(final, min(3e-5, max(0.3*tail*tail*tail, 0.02*change*shrunk*shrunk)))
	}
}

// climb takes a phase to the next bond dimension. It returns nil if that has died out.
func (s *solver) climb(p phase, from *environment, bond int) (phase, error) {
	if from = s.grow(from, bond); from == nil {
		return nil, nil
	}
	found, err := s.converge(from, bond, usualSteps, s.goal(p, bond))
	if err == nil {
		found, err = s.retrace(found, from, bond, s.goal(p, bond))
	}
	if err != nil || found.environment == nil {
		return nil, err
	}
	l := &level{fixedPoint: found, means: s.measure(found.environment), bond: bond, tail: found.tail(bond)}
	if math.IsNaN(l.logZ) || math.IsInf(l.logZ, 0) {
		return nil, nil
	}
	if len(s.symmetry.images(l.sites)) > mostImages {
		l.residual, l.distance, l.stalled = 1, math.Inf(1), true
	}
	if l.mismatch > 40*l.probabilityNoise()+min(40*l.obliquity(), 10*leastMismatch) {
		l.residual, l.distance, l.stalled = max(l.residual, l.mismatch), l.mismatch, true
	}
	if l.logZBound = math.Inf(1); p != nil && s.wavers(l.fixedPoint) && math.Abs(l.logZ-p.latest().logZ) < noGain {
		l.logZBound = p.logZError() + math.Abs(l.logZ-p.latest().logZ)
	}
	return append(slices.Clone(p[max(0, len(p)+1-comparedLevels):]), l), nil
}

// refit is the fixed point with a share of the level's states.
func (s *solver) refit(l *level, share float64, fewestSteps int) (*environment, error) {
	fewer := int(math.Ceil(share * float64(l.environment.bond())))
	start := s.enlarge(l.environment, fewer)
	if start == nil {
		return nil, errBreakdown
	}
	found, err := s.converge(start, fewer, fewestSteps, func(float64) float64 { return max(l.distance, 1e-11) })
	if found.environment == nil {
		err = cmp.Or(err, errBreakdown)
	}
	return found.environment, err
}

// outcome is where a search has ended.
type outcome struct {
	// phases has the one with the largest Z first, and then those that it cannot be told from.
	phases []phase
	// obstacle says what stopped the search short of the tolerance, if anything did.
	obstacle string
	// lastLevel is the time that the last bond dimension took.
	lastLevel time.Duration
	outOfTime bool
}

// search raises the bond dimension of every phase that may still win, for about so long if patience is above 0.
func (s *solver) search(patience time.Duration) (o outcome, err error) {
	started := time.Now()
	o.phases = make([]phase, len(s.starts))
	defer func() { s.deadline = time.Time{} }()
	for rung, bond := range ladder(s.mostBond) {
		if rung >= comparedLevels && patience > 0 {
			s.deadline = started.Add(patience * 13 / 12)
			o.outOfTime = time.Since(started)+time.Duration(float64(o.lastLevel)*levelGrowth(s.bond, bond)) > patience
		}
		if !o.outOfTime && rung > 0 && !s.allow(bond, len(o.phases)) {
			if o.obstacle = "a larger one does not fit in memory"; s.Bond > 0 {
				return o, fmt.Errorf("%w: %d phases are close, and do not fit in memory at bond dimension %d; allow more, or lower --bond",
					eigen.ErrNoConvergence, len(o.phases), bond)
			}
			return o, nil
		}
		levelStarted := time.Now()
		var next []phase
		for i := 0; i < len(o.phases) && !o.outOfTime; i++ {
			s.bond = bond
			p, from := o.phases[i], s.starts[i]
			if p != nil {
				from = p.latest().environment
			}
			if p, err = s.climb(p, from, bond); p != nil {
				next = append(next, p)
			}
			if o.outOfTime = errors.Is(err, errOutOfTime); err != nil && !o.outOfTime {
				return o, err
			}
		}
		if o.outOfTime {
			o.obstacle = "a larger one would take too long"
			return o, nil
		}
		if o.phases, o.lastLevel = s.contest(next), time.Since(levelStarted); o.phases == nil {
			if s.lattice.faced() && s.Strip.Forbids() {
				return o, errNothing
			}
			return o, errBreakdown
		}
		if done, err := s.finished(&o); done || err != nil {
			return o, err
		}
	}
	if s.Bond == 0 {
		o.obstacle = "a larger one is beyond the plan, which --max-memory and --bond set"
	}
	return o, nil
}

// levelGrowth is how much longer a level takes than the one before: its steps cost more, and there are more of them.
func levelGrowth(from, to int) float64 { return math.Pow(float64(to)/float64(from), 3.3) }

// finished reports whether every phase is within the tolerance, or can get no closer.
func (s *solver) finished(o *outcome) (bool, error) {
	if s.Bond > 0 {
		return false, nil
	}
	exhausted := func(p phase) bool {
		return len(p) == comparedLevels && p[1].tail <= smallestKept && p[2].environment.bond() < p[2].bond && !p[2].stalled
	}
	var waiting []phase
	for _, p := range o.phases {
		if !exhausted(p) {
			waiting = append(waiting, p)
		}
	}
	// No bond dimension brings an error below the rounding.
	leader := o.phases[0].latest()
	tolerance := max(s.Tolerance, 64*epsilon*(1+math.Abs(leader.logZ)))
	if !leader.stalled && leader.distance > s.goal(o.phases[0][:len(o.phases[0])-1], leader.bond)(leader.tail) {
		tolerance = max(tolerance, s.Tolerance*leader.distance/s.goal(nil, leader.bond)(smallestKept))
	}
	if slices.ContainsFunc(waiting, func(p phase) bool { return s.meanErrors(p).excess(tolerance) > 1 }) {
		return false, nil
	}
	for _, p := range waiting {
		var e Errors
		if err := s.addDetailErrors(&e, p); err != nil || e.excess(tolerance) > 1 {
			return false, err
		}
	}
	o.obstacle = "rounding allows no more"
	return true, nil
}
