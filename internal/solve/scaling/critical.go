package scaling

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

// Located is the verdict of a search that found a critical point.
const Located Verdict = "located"

// Crossing is the value of the parameter at which two widths have the same ξ/w.
type Crossing struct {
	Widths [2]int  `json:"widths"`
	Value  float64 `json:"value"`
	Ratio  float64 `json:"xi_over_width"`
	// exponent is the y for which the slope of ξ/w grows like w^y from one width to the other. It tends to 1/ν.
	exponent float64
	// slope is d ln ξ / d ln parameter of the wider one.
	slope float64
}

// Transition is a critical point. Value is nil if the widths cannot tell, and Reason says why.
type Transition struct {
	Verdict   Verdict    `json:"verdict"`
	Reason    string     `json:"reason,omitempty"`
	Value     *Estimate  `json:"-"`
	Crossings []Crossing `json:"crossings"`
}

// Family gives a model at any width and any value of a parameter.
type Family func(width int, parameter float64) (merw.Model, error)

// search is one call of Locate or LocateNear.
type search struct {
	Solver
	family Family
	// sample is the model at sampleWidth.
	sample model.Strip
	// cube is set for a bar whose depth grows with its width.
	cube bool
}

// sampleWidth holds every period that is looked for.
const sampleWidth = 6

func (s Solver) newSearch(family Family, parameter float64) (search, error) {
	s.Options.Gap, s.Options.Before, s.Options.After = true, new(1), new(1)
	sample, err := family.strip(sampleWidth, parameter)
	if err != nil {
		return search{}, err
	}
	smallest, _ := family.strip(2, parameter)
	cube := isBar(sample) && smallest.Width*sampleWidth != sample.Width*2
	s.Options.Tolerance = cmp.Or(s.Options.Tolerance, map[bool]float64{false: rootTolerance, true: cubeTolerance / 100}[cube])
	return search{Solver: s, family: family, sample: sample, cube: cube}, checkCylinder(sample)
}

func (f Family) strip(width int, parameter float64) (model.Strip, error) {
	m, err := f(width, parameter)
	if err != nil {
		return model.Strip{}, err
	}
	return model.Describe(m)
}

// Locate finds where ξ/w is the same for successive widths, and takes those crossings to infinite width.
// The parameter is positive, and its growth orders the model. Without widths it takes some that need a few seconds.
func (s Solver) Locate(ctx context.Context, family Family, widths []int) (*Transition, error) {
	search, err := s.newSearch(family, lowest)
	if err != nil {
		return nil, err
	}
	if widths == nil {
		var near *float64
		if search.hasPeriod() {
			const roughly = 1e-3
			crossing, err := search.lengths(ctx).cross(scoutWidths(search.sample), firstGuess, firstStride, roughly)
			if err == nil {
				near = &crossing.Value
			} else if !errors.Is(err, errNoRoot) {
				return nil, err
			}
		}
		if widths, err = search.chooseWidths(ctx, near); err != nil {
			return nil, err
		}
	}
	if err := search.check(widths, lowest); err != nil {
		return nil, err
	}
	// The order that a transition would lead to shows far beyond it, at any width.
	if cold, err := family.strip(sampleWidth, highest); err == nil && hasSingleGround(cold) {
		return undecided(nil, singleGround), nil
	}
	return course{guess: firstGuess, stride: firstStride, cube: search.cube}.follow(widths, search.lengths(ctx))
}

// LocateNear is Locate for a parameter of any sign and effect. It finds the transition nearest the start.
func (s Solver) LocateNear(ctx context.Context, family Family, widths []int, start float64) (*Transition, error) {
	search, err := s.newSearch(family, start)
	if err != nil {
		return nil, err
	}
	scouts, checked := scoutWidths(search.sample), widths
	if widths == nil {
		checked, err = search.chooseWidths(ctx, nil)
	}
	if err = cmp.Or(err, search.check(checked, start)); err != nil {
		return nil, err
	}
	if widths != nil {
		scouts = [2]int(widths)
	}
	length := search.lengths(ctx)
	a, err := length.findAxis(scouts, start)
	if errors.Is(err, errNoRoot) {
		return undecided(nil, noCrossing(scouts)), nil
	}
	if err == nil && widths == nil {
		if widths, err = search.chooseWidths(ctx, &a.origin); err == nil {
			err = search.check(widths, a.origin)
		}
	}
	if err != nil {
		return nil, err
	}
	const justOrdered = 1.01
	if ordered, err := family.strip(sampleWidth, a.parameter(justOrdered)); err == nil && hasSingleGround(ordered) {
		return undecided(nil, singleGround), nil
	}
	t, err := course{guess: 1, stride: 0.01, cube: search.cube, mayEnd: true}.follow(widths, length.along(a))
	if err != nil {
		return nil, err
	}
	return t.In(a.parameter), nil
}

const singleGround = "one uniform state has the least energy, as in a ferromagnet in a field, so cooling breaks no symmetry: " +
	"give the competing states exactly equal energies"

func (s search) hasPeriod() bool {
	return !isBar(s.sample) && s.sample.States() <= mostStatesWithPeriod
}

// chooseWidths looks for a period only if it is told where the transition roughly is.
func (s search) chooseWidths(ctx context.Context, near *float64) ([]int, error) {
	switch {
	case s.cube:
		return span(2, 5, 1), nil
	case isBar(s.sample):
		return slabWidths(s.sample.Width / sampleWidth)
	case near == nil || !s.hasPeriod():
		return defaultWidths(s.sample, 1)
	}
	period, err := s.period(ctx, s.family, *near)
	if err != nil {
		return nil, err
	}
	strip, _ := s.family.strip(sampleWidth, *near) // a coupling that was 0 in the sample may make it another kind
	return defaultWidths(strip, period)
}

// check refuses, before any is solved, widths that do not do or do not fit.
func (s search) check(widths []int, parameter float64) error {
	for _, width := range widths {
		m, err := s.family(width, parameter)
		if err == nil {
			_, err = checkModel(m, s.Options)
		}
		if err != nil {
			return err
		}
	}
	if s.cube {
		return checkWidths(widths, minCubes, "2-5")
	}
	return checkWidths(widths, minWidths+1, "8-20")
}

func (s search) lengths(ctx context.Context) lengths {
	return func(width int, parameter float64) (float64, error) {
		// The family has passed its checks, so only the parameter's value can be refused now.
		m, err := s.family(width, parameter)
		if err == nil {
			_, err = merw.NewPlan(m, merw.Options{Solver: "power", Before: new(0), After: new(0)})
		}
		if err != nil {
			return 0, errTooStrong
		}
		result, err := s.solve(ctx, m, width)
		if errors.Is(err, merw.ErrUnresolved) { // two phases tie
			return math.Inf(1), nil
		}
		if err != nil {
			return 0, err
		}
		return correlationLength(result.Gap), nil
	}
}

// correlationLength is 0 or infinite where rounding hides it.
func correlationLength(gap *merw.Gap) float64 {
	switch {
	case gap.CorrelationLength != nil:
		return *gap.CorrelationLength
	case math.IsNaN(gap.LogLambda): // the second eigenvalue is too small to resolve
		return 0
	default:
		return math.Inf(1)
	}
}
