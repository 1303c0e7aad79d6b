package scaling

import (
	"cmp"
	"context"

	"github.com/merw-bench/merw"
)

// Extrapolate solves one model at evenly spaced widths and takes it to infinite width.
func (s Solver) Extrapolate(ctx context.Context, models []merw.Model) (*Limit, error) {
	// Fits magnify noise, so this is near the least that the solvers reach.
	s.Options.Tolerance = cmp.Or(s.Options.Tolerance, 5e-15)
	s.Options.Before, s.Options.After = new(1), new(1)
	if err := checkFamily(models, minWidths, s.Options); err != nil {
		return nil, err
	}
	cylinders, err := s.measure(ctx, models)
	if err != nil {
		return nil, err
	}
	first, _ := inspect(models[0])
	a, turned := analyse(cylinders, first), analysis{}
	if first.isotropic {
		turned = a
	} else if a.verdict == Critical && first.turned != nil {
		if turned, err = s.analyseTurned(ctx, models); err != nil {
			return nil, err
		}
	}
	limit := newLimit(a, turned, first.beta)
	limit.Cylinders = cylinders
	return limit, nil
}

func (s Solver) analyseTurned(ctx context.Context, models []merw.Model) (analysis, error) {
	var turned []merw.Model
	var t traits
	for _, model := range models {
		if t, _ = inspect(model); t.turned == nil {
			return analysis{}, nil
		}
		turned = append(turned, t.turned)
	}
	cylinders, err := s.measure(ctx, turned)
	if err != nil {
		return analysis{}, err
	}
	return analyse(cylinders, t), nil
}

func (s Solver) measure(ctx context.Context, models []merw.Model) (cylinders []Cylinder, err error) {
	for _, model := range models {
		t, _ := inspect(model)
		r, err := s.solve(ctx, model, t.width)
		if err != nil {
			return nil, err
		}
		cylinders = append(cylinders, Cylinder{
			Width: t.width, LogZ: r.LogLambda / float64(t.width), Energy: r.Energy, Magnetization: r.Magnetization, Residual: r.Residual,
		})
	}
	return cylinders, nil
}
