package plane

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
)

// Solution is all that a job has measured. It has no LogLambda, and its products are steps.
type Solution struct {
	solve.Solution
	LogZ float64
	// Spontaneous is NaN where the model has no symmetry to break, or it cannot be resolved.
	Spontaneous float64
	Errors      Errors
	// LengthError is that of the correlation length.
	LengthError float64
	// Basis and Density are those of continuous spins.
	Basis   int
	Density [][]float64
}

// Run looks at ctx between steps, and only after it has refused what it can.
func (j *Job) Run(ctx context.Context) (*Solution, error) {
	if err := cmp.Or(j.CheckFiles(), ctx.Err()); err != nil {
		return nil, err
	}
	s, patience := j.newSolver(ctx), j.Patience
	defer s.pool.Close()
	if j.Bond > 0 {
		patience = 0
	}
	o, err := s.search(patience)
	if err != nil {
		return nil, err
	}
	leader, rivals := o.phases[0], o.phases[1:]
	l := leader.latest()
	j.reached, s.bond = l.bond, l.bond
	if err := s.checkOrder(leader); err != nil {
		return nil, err
	}
	found := &Solution{LogZ: l.logZ, Errors: s.meanErrors(leader, rivals...), LengthError: math.Inf(1)}
	if err := s.measureDetails(found, leader, rivals); err != nil {
		return nil, err
	}
	found.Energy, found.Magnetization = l.energy, l.magnetization(s.symmetry, s.Strip.Values)
	if err := s.judge(found, o); err != nil {
		return nil, err
	}
	if j.Angles != nil {
		if err := s.finishAngles(found, leader); err != nil {
			return nil, err
		}
	}
	found.Spontaneous = s.spontaneous(l, found.Errors.Spontaneous)
	if err := s.measurePurePhase(found, l, len(rivals) > 0); err != nil {
		return nil, err
	}
	found.Unresolved, found.Residual, found.Products, found.Timed = s.unresolved, l.residual, s.steps, true
	found.PeakBytes = j.matrixBytes(l.environment.bond(), l.sublattices(), len(o.phases))
	if j.SaveModel != "" {
		found.Unsaved = j.Save(found.ScanningModel)
	}
	return found, nil
}

// measureDetails adds the scanning model and the answers, with their errors.
func (s *solver) measureDetails(found *Solution, leader phase, rivals []phase) error {
	if err := s.addDetailErrors(&found.Errors, leader, rivals...); err != nil || s.Angles != nil {
		return err
	}
	details, tableError, err := s.deepen(leader.latest(), found.Errors.Table)
	if err == nil {
		found.ScanningModel, found.Answers, found.Errors.Table = details.scan, details.answers, tableError
	}
	return err
}

// checkOrder fails if a lattice without mirrors has an order that the search has not caught.
func (s *solver) checkOrder(leader phase) error {
	l := leader.latest()
	refuse := func(finding string) error {
		return fmt.Errorf("%w the plane: %s, so its order may have a long period or none, or depend on the boundary; give a finite width", eigen.ErrUnresolved, finding)
	}
	most := l.logZ + min(leader.logZError(), leastMismatch)
	switch {
	case l.mirrored:
		return nil
	case leader.lost() && !(l.mismatch <= leastMismatch):
		return refuse(fmt.Sprint("no boundary leads to a fixed point up to bond dimension ", l.bond))
	case most < s.glimpsed:
		return refuse("the phase with the largest Z does not settle")
	case leader.lost() || l.alternates == [2]bool{} || !s.disputed && l.order(s.symmetry) < leastOrder:
		return nil
	}
	lengths, err := s.roughLengths(l.environment)
	if err == nil && l.outweighedByHelices(most, max(lengths[horizontal], lengths[vertical])) {
		return refuse("narrow strips have a larger Z than any phase that was found")
	}
	return err
}

// judge says what keeps the solution from the tolerance, and fails if rounding has spoilt a probability.
func (s *solver) judge(found *Solution, o outcome) error {
	const spoilt = 0.01
	e, bond := found.Errors, o.phases[0].latest().bond
	switch {
	case len(o.phases) > 1:
		s.decline("phase", fmt.Sprintf("%d have the same Z within its error at bond dimension %d, and the error estimates span them all; move off the transition",
			len(o.phases), bond))
	case s.Bond > 0 || e.excess(s.Tolerance) <= 1:
	case e.Table > spoilt && o.phases[0].latest().tail <= smallestKept && !o.phases[0].latest().stalled:
		return fmt.Errorf("%w the rarest contexts or patterns on the plane, which are lost in rounding: use shorter ones, or a finite width", eigen.ErrUnresolved)
	default:
		margins := fmt.Sprintf("ln Z is within %s, the energy within %s", describe(e.LogZ), describe(e.Energy))
		if s.Angles == nil {
			margins += ", and each probability within a relative " + describe(e.Table)
		}
		s.unresolved = append(s.unresolved, fmt.Sprintf("the tolerance %g is not reached at bond dimension %d, and %s: %s", s.Tolerance, bond, o.obstacle, margins))
	}
	if slices.ContainsFunc(slices.Concat(found.Answers.Along, found.Answers.Across), func(c observe.Correlation) bool {
		return c.Connected != 0 && math.Abs(c.Connected) < e.Correlation
	}) {
		s.decline("far correlations", "their connected parts are below the error, "+describe(e.Correlation)+"; --gap gives the rate at which they fall")
	}
	return nil
}

// dials names the flags that buy accuracy.
func (s *solver) dials() string {
	if s.Basis > 0 {
		return "--bond or --basis"
	}
	return "--bond"
}

func describe(bound float64) string {
	if math.IsInf(bound, 1) {
		return "an unknown margin"
	}
	return fmt.Sprintf("%.1e", bound)
}

func (s *solver) spontaneous(l *level, bound float64) float64 {
	const mostError = 0.02
	if s.orderValues == nil || l.alternates == [2]bool{} && slices.Equal(s.symmetry.mix(slices.Clone(s.orderValues)), s.orderValues) {
		return math.NaN()
	}
	value := l.spontaneous(s.symmetry, s.orderValues)
	if bound > mostError*value+meanFactor*s.Tolerance {
		s.decline("spontaneous magnetization", "it still changes with the bond dimension, or between phases; raise "+s.dials()+", or move away from the transition")
		return math.NaN()
	}
	return value
}

// measurePurePhase adds what Thermo and Gap ask for.
func (s *solver) measurePurePhase(found *Solution, l *level, tied bool) error {
	const worstMeans = 1e-6
	if s.Thermo {
		found.Thermo = s.firstDerivatives(l)
	}
	if s.Gap {
		found.Gap = &observe.Gap{LogLambda: math.NaN()}
	}
	if !s.Thermo && !s.Gap {
		return nil
	}
	if s.Angles != nil && s.Angles.rotates() && l.order(s.symmetry) >= leastOrder { // which only the bond dimension has brought
		s.decline("responses and correlation length", "the spins are correlated beyond the reach of the bond dimension, as they are for ever in the cold XY model")
		return nil
	}
	if tied || !(max(found.Errors.Energy/max(1, s.Strip.LargestEnergy()), found.Errors.Spontaneous/(1+s.valueSize())) <= worstMeans) {
		s.decline("responses and correlation length of a pure phase", "its means have not settled; raise "+s.dials()+", lower --tol, or move away from the transition")
		return nil
	}
	var err error
	if s.Gap {
		found.Gap, found.LengthError, err = s.measureGap(l)
	}
	if s.Thermo && err == nil {
		err = s.measureResponses(found.Thermo, l)
	}
	return err
}
