package scaling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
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
}

// Transition is a critical point. Value is nil if the widths cannot tell, and Reason says why.
type Transition struct {
	Verdict   Verdict    `json:"verdict"`
	Reason    string     `json:"reason,omitempty"`
	Value     *Estimate  `json:"-"`
	Crossings []Crossing `json:"crossings"`
}

// Family gives a model at any width, and any positive value of a parameter whose growth orders it.
type Family func(width int, parameter float64) (merw.Model, error)

// Locate finds where ξ/w is the same for successive widths, and takes those crossings to infinite width.
// Without widths it takes some that need a few seconds.
func (s Solver) Locate(ctx context.Context, family Family, widths []int) (*Transition, error) {
	// The order that a transition would lead to shows far beyond it, at any width.
	const anyWidth, farBeyond = 4, 1e6
	cold, err := family(anyWidth, farBeyond)
	if err == nil && widths == nil {
		widths, err = defaultWidths(cold)
	}
	if err != nil {
		return nil, err
	}
	s.Options.Tolerance = cmp.Or(s.Options.Tolerance, 1e-12)
	s.Options.Gap, s.Options.Before, s.Options.After = true, new(1), new(1)
	models := make([]merw.Model, len(widths))
	for i, width := range widths {
		if models[i], err = family(width, lowest); err != nil {
			return nil, err
		}
	}
	if err := checkFamily(models, minWidths+1, s.Options); err != nil {
		return nil, err
	}
	if groundOf(cold).single {
		return undecided(nil, "one uniform state has the least energy, as in a ferromagnet in a field, so cooling breaks no symmetry: "+
			"give the competing states exactly equal energies"), nil
	}
	return locate(widths, func(width int, parameter float64) (float64, error) {
		model, err := family(width, parameter)
		if err != nil {
			return 0, err
		}
		// The family passed at the lowest parameter, so only its strength can be refused now.
		if _, err := merw.NewPlan(model, merw.Options{Solver: "power", Before: new(0), After: new(0)}); err != nil {
			return 0, errTooStrong
		}
		result, err := s.solve(ctx, model, width)
		if errors.Is(err, merw.ErrUnresolved) { // two phases tie
			return math.Inf(1), nil
		}
		if err != nil {
			return 0, err
		}
		return correlationLength(result.Gap), nil
	})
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

// defaultWidths are even where the order may alternate along a row.
func defaultWidths(m merw.Model) ([]int, error) {
	strip, err := model.Describe(m)
	if err != nil {
		return nil, err
	}
	symbols := strip.Symbols()
	switch {
	case symbols == 2 && strip.Constrained():
		return span(8, 22, 2), nil
	case symbols == 2 && len(strip.Bonds) > 1, strip.Ising != nil && strip.Beta*strip.Ising.Jh < 0:
		return span(6, 18, 2), nil
	case strip.Ising != nil:
		return span(10, 22, 1), nil
	}
	// Six even widths of more than three symbols take too long.
	if groundOf(m).alternates && symbols <= 3 {
		return map[int][]int{2: span(6, 18, 2), 3: span(2, 12, 2)}[symbols], nil
	}
	const rows = 3e5
	widest := max(2+minWidths, int(math.Log(rows)/math.Log(float64(max(2, symbols)))))
	// Every larger alphabet takes minutes or hours at the least width that will do.
	const mostSymbols = 8
	if symbols > mostSymbols {
		return nil, refusal.Errorf("%d symbols are too slow for default widths, which stop at %d: give --width 2-%d to run it anyway", symbols, mostSymbols, widest)
	}
	return span(min(widest/3+1, widest-minWidths), widest, 1), nil
}

func span(from, to, step int) (widths []int) {
	for width := from; width <= to; width += step {
		widths = append(widths, width)
	}
	return widths
}

// firstGuess is a disordered start, from which the first search works upwards.
const firstGuess = 0.1

func locate(widths []int, length lengths) (*Transition, error) {
	var crossings []Crossing
	guess, stride := firstGuess, 0.25
	for i, wide := range widths[1:] {
		crossing, err := length.cross([2]int{widths[i], wide}, guess, stride)
		if errors.Is(err, errNoRoot) {
			return undecided(crossings, fmt.Sprintf("ξ/w of widths %d and %d does not cross in the range that can be solved: "+
				"the model may have no transition, or need even widths", widths[i], wide)), nil
		}
		if err != nil {
			return nil, err
		}
		crossings = append(crossings, crossing)
		if guess, stride = crossing.Value, 0.01; i > 0 {
			stride = min(0.25, math.Abs(guess-crossings[i-1].Value)/guess+rootTolerance)
		}
	}

	limit, reason := criticalPoint(crossings)
	if reason != "" {
		return undecided(crossings, reason), nil
	}
	if ordered, err := length.staysOrdered(crossings[len(crossings)-1]); err != nil {
		return nil, err
	} else if !ordered {
		return undecided(crossings, "ξ/w falls with the width again past the crossings, so no order lasts there: "+
			"look for a term that favours one of the competing states"), nil
	}
	return &Transition{Verdict: Located, Value: &limit, Crossings: crossings}, nil
}

func undecided(crossings []Crossing, reason string) *Transition {
	return &Transition{Verdict: CannotTell, Reason: reason, Crossings: append([]Crossing{}, crossings...)}
}
