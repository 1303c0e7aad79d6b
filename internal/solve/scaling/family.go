package scaling

import (
	"context"
	"fmt"
	"math"
	"slices"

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
	// turned is the model with rows and columns exchanged, or nil if that is not one that can be solved.
	turned    merw.Model
	isotropic bool
}

func inspect(m merw.Model) (t traits, err error) {
	s, err := model.Describe(m)
	switch {
	case err != nil:
		return t, err
	case s.Plane:
		return t, refusal.Errorf("scaling compares finite widths: drop inf, or solve the plane itself with merw solve --width inf")
	case s.Kind == "cubic":
		return t, refusal.Errorf("a %s bar has too few sizes within reach to scale: use a plane lattice, or solve one bar at a time", s.Kind)
	case !s.Cyclic:
		return t, refusal.Errorf("the edges of an open strip add terms in 1/w that hide the limit: use the cyclic boundary")
	}
	t = traits{width: s.Width, beta: s.Beta, energyScale: favouredSize(s.Beta, s.Site) + favouredSize(s.Beta, s.Vertical...)}
	for _, bond := range s.Bonds {
		t.energyScale += favouredSize(s.Beta, bond.Energy...)
	}
	if horizontal := s.Bonds[0].Energy; len(s.Bonds) == 1 {
		t.isotropic = slices.EqualFunc(horizontal, s.Vertical, slices.Equal)
		t.turned = merw.Custom{Width: s.Width, Values: s.Values, Site: s.Site, Horizontal: s.Vertical, Vertical: horizontal, Beta: s.Beta}
		if ising := s.Ising; ising != nil { // which keeps its closed forms and its wider limits
			t.turned = merw.Ising{Width: s.Width, Jh: ising.Jv, Jv: ising.Jh, Mu: ising.Mu, Beta: s.Beta}
		}
		if _, err := model.Describe(t.turned); err != nil {
			t.turned = nil
		}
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
	for _, m := range models {
		t, err := inspect(m)
		if err == nil {
			_, err = merw.NewPlan(m, options)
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
