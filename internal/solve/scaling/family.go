package scaling

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// traits is what scaling needs to know of a model.
type traits struct {
	width int
	beta  float64
	// energyScale is the size of the energies that add up to that of a site. They may cancel, and their rounding does not.
	energyScale float64
	// turned is the model with rows and columns exchanged, or nil if that is not one that can be solved.
	turned    merw.Model
	isotropic bool
}

func inspect(model merw.Model) (t traits, err error) {
	var boundary merw.Boundary
	switch m := model.(type) {
	case merw.Ising:
		t, boundary = traits{width: m.Width, beta: m.Beta}, m.Boundary
		t.energyScale = math.Abs(m.Jh) + math.Abs(m.Jv) + math.Abs(m.J2) + math.Abs(m.Mu)
		if m.J2 == 0 {
			m.Jh, m.Jv = m.Jv, m.Jh
			t.turned, t.isotropic = m, m.Jh == m.Jv
		}
	case merw.HardSquares:
		t, boundary = traits{width: m.Width, beta: 1, energyScale: math.Abs(math.Log(m.Activity)), isotropic: true}, m.Boundary
	case merw.Potts:
		t, boundary = traits{width: m.Width, beta: m.Beta, energyScale: 2 * math.Abs(m.J), isotropic: true}, m.Boundary
	case merw.Custom:
		t, boundary = traits{width: m.Width, beta: m.Beta, isotropic: slices.EqualFunc(m.Horizontal, m.Vertical, slices.Equal)}, m.Boundary
		t.energyScale = favouredSize(m.Beta, m.Site) + favouredSize(m.Beta, m.Horizontal...) + favouredSize(m.Beta, m.Vertical...)
		m.Horizontal, m.Vertical = m.Vertical, m.Horizontal
		if _, err := merw.NewPlan(m, merw.Options{}); err == nil {
			t.turned = m
		}
	default:
		return t, refusal.Errorf("a cubic bar has too few sizes within reach to scale: use a plane lattice, or solve one bar at a time")
	}
	if boundary == merw.Open {
		return t, refusal.Errorf("the edges of an open strip add terms in 1/w that hide the limit: use the cyclic boundary")
	}
	return t, nil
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

// checkFamily refuses, before any is solved, models that do not fit or are not at least so many evenly spaced widths.
func checkFamily(models []merw.Model, least int, options merw.Options) error {
	var widths []int
	for _, model := range models {
		t, err := inspect(model)
		if err == nil {
			_, err = merw.NewPlan(model, options)
		}
		if err != nil {
			return err
		}
		widths = append(widths, t.width)
	}
	if len(widths) < least {
		return refusal.Errorf("the widths %v are too few: give at least %d, such as --width 8-20", widths, least)
	}
	for i := 1; i < len(widths); i++ {
		if step := widths[i] - widths[i-1]; step < 1 || step != widths[1]-widths[0] {
			return refusal.Errorf("the widths %v do not rise evenly: give one range, such as 8-20 or 8-20:2", widths)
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
