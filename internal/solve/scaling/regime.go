package scaling

import (
	"math"
	"slices"

	"github.com/merw-bench/merw"
)

// Verdict is what the widths show.
type Verdict string

// The verdicts.
const (
	Converged  Verdict = "converged"   // the widths are well past the correlation length
	Critical   Verdict = "critical"    // the widths cannot be told from those of a critical point
	CannotTell Verdict = "cannot tell" // neither holds, and no value is given
)

// minWidths leaves a fit enough values to be judged by.
const minWidths = 5

// Cylinder is the result of one width, per site.
type Cylinder struct {
	Width         int     `json:"width"`
	LogZ          float64 `json:"log_z"`
	Energy        float64 `json:"energy"`
	Magnetization float64 `json:"magnetization"`
	Residual      float64 `json:"residual"`
	levels        []merw.Level
}

// analysis is what a run of cylinders says about infinite width.
type analysis struct {
	verdict      Verdict
	reason       string
	widths       []int
	logZ, energy Estimate
	// At a critical point ln Z per site is logZ + π·charge/(6w²), where charge is the central charge
	// times the sound velocity. drift bounds d(βE)/d(ln w), which is 0 there and nowhere near.
	charge Estimate
	drift  float64
}

// analyse takes all widths, or the multiples of 2 or of 3, whichever tell more: other rings frustrate an order of that period.
func analyse(cylinders []Cylinder, t traits) analysis {
	best := classify(cylinders, t)
	for _, period := range []int{2, 3} {
		fitting := slices.DeleteFunc(slices.Clone(cylinders), func(c Cylinder) bool { return c.Width%period != 0 })
		if len(fitting) < minWidths || len(fitting) == len(cylinders) {
			continue
		}
		if a := classify(fitting, t); a.logZ.Error < best.logZ.Error/2 {
			best = a
		}
	}
	return best
}

func classify(cylinders []Cylinder, t traits) analysis {
	const rounding = 4e-16
	var a analysis
	var logZ, energy, magnetization series
	for _, c := range cylinders {
		w := float64(c.Width)
		add := func(s *series, value, scale, noise float64) {
			s.widths, s.values = append(s.widths, w), append(s.values, value)
			s.noise = max(s.noise, (noise+rounding)*max(1, scale, math.Abs(value)))
		}
		// The error of an eigenvalue is below the residual. That of a mean is the residual over the gap.
		add(&logZ, c.LogZ, math.Abs(t.beta)*t.energyScale, c.Residual/w)
		add(&energy, c.Energy, t.energyScale, (c.Residual+rounding)*w/4)
		add(&magnetization, c.Magnetization, 1, (c.Residual+rounding)*w/4)
		a.widths = append(a.widths, c.Width)
	}
	decline := func(reason string) analysis {
		return analysis{verdict: CannotTell, reason: reason, widths: a.widths, logZ: unknown}
	}

	// A field too weak to show in ln Z at these widths still decides the limit, and this betrays it.
	if m, n := magnetization, magnetization.last(); math.Abs(m.step(n)) > m.noise && m.step(n)/m.step(n-1) > 1 && m.step(n-1)/m.step(n-2) > 1 {
		return decline("the magnetization changes ever faster with the width, so the field has yet to take hold: use wider strips")
	}

	// At a critical point the steps of ln Z fall like w^-3.
	a.verdict, a.logZ, a.energy = Converged, logZ.limit(5), energy.limit(3)
	if !math.IsInf(a.logZ.Error+a.energy.Error, 1) {
		return a
	}

	a.verdict, a.logZ, a.charge = Critical, logZ.bestFit(conformal(logZ), 0), logZ.bestFit(conformal(logZ), 1)
	widest := logZ.widths[logZ.last()]
	a.charge = Estimate{a.charge.Value * widest * widest * 6 / math.Pi, a.charge.Error * widest * widest * 6 / math.Pi}
	if !(a.charge.Error < 0.2*math.Abs(a.charge.Value)) {
		return decline("ln Z settles neither exponentially nor like 1/w²: use wider strips, whose widths are multiples of the order's period")
	}

	// Beside a critical point, fits in 1/w² agree with each other and are wrong. The energy then holds a term in ln w.
	const roundedCoupling, loosestDrift = 1e-10, 1e-4
	corrections := conformal(energy)
	corrections.least, corrections.doubts = 0, []term{energy.power(-3)}
	drifting := corrections
	drifting.least, drifting.terms = 1, append([]term{energy.logarithm}, corrections.terms...)
	drift := energy.bestFit(drifting, 1)
	size, doubt := math.Abs(t.beta*drift.Value), math.Abs(t.beta)*drift.Error
	if !(size <= max(doubt, roundedCoupling) && doubt <= loosestDrift) {
		near := decline("the energy drifts with the width, so this is near a critical point and not at it: use strips wider than the correlation length")
		near.charge = a.charge // enough for the sound velocity, if the other direction shows a critical point
		return near
	}
	a.drift = size + doubt
	a.energy = energy.bestFit(corrections, 0)
	return a
}

// conformal is the expansion of ln Z at a critical point. Even powers are all that the Ising model
// has. The doubts stand for the fractional powers and logarithms of other models.
func conformal(s series) expansion {
	e := expansion{safety: 4, least: 1, doubts: []term{s.power(-3), s.power(-2).times(s.logarithm)}}
	for k := range maxTerms {
		e.terms = append(e.terms, s.power(float64(-2-2*k)))
	}
	return e
}
