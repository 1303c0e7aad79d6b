package scaling

import (
	"context"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func span(from, to, step int) (widths []int) {
	for width := from; width <= to; width += step {
		widths = append(widths, width)
	}
	return widths
}

// scoutWidths are cheap, and hold as many of the periods 2 and 3 as they can.
func scoutWidths(s model.Strip) [2]int {
	switch {
	case isBar(s) || s.States() > 4:
		return [2]int{2, 4}
	case s.States() > 2:
		return [2]int{4, 6}
	}
	return [2]int{6, 12}
}

// period is after how many sites along a row the order repeats, for a model near its transition: 1, 2 or 3.
// ln Z per site falls as a ring grows, unless the smaller ring frustrates the order.
func (s Solver) period(ctx context.Context, family Family, parameter float64) (int, error) {
	logZ := map[int]float64{}
	s.Options.Gap = false
	for width := 4; width <= 6; width++ {
		m, err := family(width, parameter)
		if err == nil {
			_, err = model.Describe(m)
		}
		if err != nil { // the ring allows nothing
			logZ[width] = -highest
			continue
		}
		result, err := s.solve(ctx, m, width)
		if err != nil {
			return 0, err
		}
		logZ[width] = result.LogLambda / float64(width)
	}
	const rounding = 1e-10
	switch {
	case logZ[6] > logZ[4]+rounding:
		return 3, nil
	case logZ[6] > logZ[5]+rounding:
		return 2, nil
	}
	return 1, nil
}

// mostStatesWithPeriod bounds the alphabets of which six even widths do not take too long.
const mostStatesWithPeriod = 3

// defaultWidths take seconds, and are multiples of the period.
func defaultWidths(s model.Strip, period int) ([]int, error) {
	if widths := pairWidths(s, period); widths != nil {
		return widths, nil
	}
	states := s.States()
	if period == 2 {
		return span(2, 12, 2), nil
	}
	if period == 3 {
		return nil, refusal.Errorf("the order repeats after 3 sites, and with %d symbols six such widths are too slow for a default: "+
			"give --width 3-18:3 to run them anyway", states)
	}
	rows, widest := int64(300_000), 2+minWidths
	if s.Linked() {
		rows /= 4
	}
	for model.Power(states, widest+1) <= rows {
		widest++
	}
	// Every larger alphabet takes minutes or hours at the least width that will do.
	const mostStates = 8
	if states > mostStates {
		return nil, refusal.Errorf("%d states of a site are too slow for default widths, which stop at %d: give --width 2-%d to run it anyway", states, mostStates, widest)
	}
	return span(min(widest/3+1, widest-minWidths), widest, 1), nil
}

// pairWidths are the defaults for sites of two states, and nil for others.
func pairWidths(s model.Strip, period int) []int {
	switch {
	case s.States() != 2:
		return nil
	case period == 3 && s.Constrained():
		return span(3, 21, 3)
	case period == 3:
		return span(3, 18, 3)
	case s.Constrained():
		return span(8, 22, 2)
	case period == 2 || len(s.Bonds) > 1:
		return span(6, 18, 2)
	case s.Ising != nil:
		return span(10, 22, 1)
	}
	return nil
}

func isBar(s model.Strip) bool {
	_, line := s.Line()
	return line < s.Width
}

// slabWidths are the defaults for a bar of a fixed depth.
func slabWidths(depth int) ([]int, error) {
	const mostSites = 21
	if widest := mostSites / depth; widest >= 2+minWidths {
		return span(max(2, widest-minWidths-1), widest, 1), nil
	}
	return nil, refusal.Errorf("a depth of %d is too slow for default widths: give --width 2-7 to run it anyway", depth)
}
