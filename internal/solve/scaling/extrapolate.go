package scaling

import (
	"cmp"
	"context"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Extrapolate solves one model at evenly spaced widths and takes it to infinite width.
func (s Solver) Extrapolate(ctx context.Context, models []merw.Model) (*Limit, error) {
	// Fits magnify noise, so this is near the least that the solvers reach.
	s.Options.Tolerance = cmp.Or(s.Options.Tolerance, 5e-15)
	s.Options.Before, s.Options.After = new(1), new(1)
	var widths []int
	var all []traits
	for _, m := range models {
		if strip, err := model.Describe(m); err == nil && isBar(strip) {
			return nil, refusal.Errorf("a %s bar has too few sizes within reach to scale: use a plane lattice, or solve one bar at a time", strip.Kind)
		}
		strip, err := checkModel(m, s.Options)
		if err != nil {
			return nil, err
		}
		widths, all = append(widths, strip.Width), append(all, inspect(strip))
	}
	if err := checkWidths(widths, minWidths, "8-20"); err != nil {
		return nil, err
	}
	cylinders, err := s.measure(ctx, models, widths)
	if err != nil {
		return nil, err
	}
	a := analyse(cylinders, all[0])
	others := make([]analysis, len(all[0].sides))
	for i, side := range all[0].sides {
		if side.same {
			others[i] = a
		} else if a.verdict == Critical {
			if others[i], err = s.analyseSide(ctx, all, i); err != nil {
				return nil, err
			}
		}
	}
	limit := newLimit(a, all[0].beta, others...)
	if limit.Cylinders = cylinders; s.Options.Levels > 0 {
		limit.addLevels(s.Options.Levels, a, all[0].sides)
	}
	return limit, nil
}

// analyseSide gives the zero analysis if that side cannot be solved at every width.
func (s Solver) analyseSide(ctx context.Context, all []traits, side int) (analysis, error) {
	var models []merw.Model
	var widths []int
	s.Options.Levels = 0
	for _, t := range all {
		if _, err := checkModel(t.sides[side].model, s.Options); err != nil {
			return analysis{}, nil //nolint:nilerr // only the central charge is lost
		}
		models, widths = append(models, t.sides[side].model), append(widths, t.width)
	}
	cylinders, err := s.measure(ctx, models, widths)
	if err != nil {
		return analysis{}, err
	}
	return analyse(cylinders, all[0]), nil
}

func (s Solver) measure(ctx context.Context, models []merw.Model, widths []int) (cylinders []Cylinder, err error) {
	wanted := s.Options.Levels
	for i, width := range widths {
		if s.Options.Levels = wanted; wanted > 0 && i < len(widths)-1 {
			s.Options.Levels = spareLevels(wanted)
		}
		r, err := s.solve(ctx, models[i], width)
		if err != nil {
			return nil, err
		}
		cylinders = append(cylinders, Cylinder{
			Width: width, LogZ: r.LogLambda / float64(width), Energy: r.Energy, Magnetization: r.Magnetization, Residual: r.Residual,
			levels: r.Levels,
		})
	}
	return cylinders, nil
}
