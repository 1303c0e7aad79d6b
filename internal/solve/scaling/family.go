package scaling

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// traits is what scaling needs to know of a model.
type traits struct {
	width int
	beta  float64
	// energyScale is the size of the energies that add up to that of a site. They may cancel, and their rounding does not.
	energyScale float64
	sides       []side
}

func inspect(s model.Strip) traits {
	t := traits{width: s.Width, beta: s.Beta, energyScale: favouredSize(s.Beta, s.Site), sides: sidesOf(s)}
	var sizes []float64
	for _, energy := range ruleOf(s).bonds {
		sizes = append(sizes, favouredSize(s.Beta, energy...))
	}
	slices.Sort(sizes) // or the sum's rounding would depend on the map's order
	t.energyScale += floats.Sum(sizes)
	return t
}

// favouredSize is the size of the energy with the greatest weight. The others may be as large as to forbid.
func favouredSize(beta float64, rows ...[]float64) float64 {
	favoured := math.NaN()
	for _, energy := range slices.Concat(rows...) {
		if !math.IsInf(energy, 1) && !(beta*energy >= beta*favoured) {
			favoured = energy
		}
	}
	return math.Abs(favoured)
}

func checkCylinder(s model.Strip) error {
	switch {
	case s.Plane:
		return refusal.Errorf("scaling compares finite widths: drop inf, or solve the plane itself with merw solve --width inf")
	case !s.Cyclic:
		return refusal.Errorf("the edges of an open strip add terms in 1/w that hide the limit: use the cyclic boundary")
	}
	return nil
}

// checkModel refuses, before it is solved, a model that is no cylinder or does not fit.
func checkModel(m merw.Model, options merw.Options) (model.Strip, error) {
	s, err := model.Describe(m)
	if err == nil {
		err = checkCylinder(s)
	}
	if err == nil {
		_, err = merw.NewPlan(m, options)
	}
	return s, err
}

// checkWidths refuses all but at least so many evenly spaced widths.
func checkWidths(widths []int, least int, example string) error {
	if len(widths) < least {
		return refusal.Errorf("the widths %v are too few: give at least %d, such as --width %s", widths, least, example)
	}
	for i := 1; i < len(widths); i++ {
		if step := widths[i] - widths[i-1]; step < 1 || step != widths[1]-widths[0] {
			return refusal.Errorf("the widths %v do not rise evenly: give one range, such as %s or 8-20:2", widths, example)
		}
	}
	return nil
}

// Solver says how the cylinders are solved.
type Solver struct {
	Options merw.Options
	// Progress, if set, is called between products.
	Progress func(width int, p merw.Progress)
}

func (s Solver) solve(ctx context.Context, model merw.Model, width int) (*merw.Result, error) {
	if s.Progress != nil {
		s.Options.Progress = func(p merw.Progress) { s.Progress(width, p) }
	}
	result, err := merw.Solve(ctx, model, s.Options)
	if err != nil {
		return nil, fmt.Errorf("width %d: %w", width, err)
	}
	return result, nil
}
