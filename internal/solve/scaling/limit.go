package scaling

import (
	"fmt"
	"math"
	"slices"
)

// marginalShare is the doubt in a central charge near 1, where logarithmic corrections are too slow for any fit to see.
const marginalShare = 0.01

// Limit is the infinite lattice, per site. Its numbers are nil where the widths cannot tell.
type Limit struct {
	Verdict Verdict `json:"verdict"`
	// Reason says why numbers are missing.
	Reason      string   `json:"reason,omitempty"`
	LogZ        *float64 `json:"log_z"`
	LogZError   *float64 `json:"log_z_error"`
	Energy      *float64 `json:"energy"`
	EnergyError *float64 `json:"energy_error"`
	// Entropy is the thermodynamic one, in bits.
	Entropy            *float64 `json:"entropy"`
	EntropyError       *float64 `json:"entropy_error"`
	CentralCharge      *float64 `json:"central_charge,omitempty"`
	CentralChargeError *float64 `json:"central_charge_error,omitempty"`
	// Levels are there at a critical point, if they were asked for.
	Levels []Dimension `json:"levels,omitempty"`
	// WidthsUsed has only the multiples of 2 or of 3 if those alone tell more.
	WidthsUsed []int      `json:"widths_used"`
	Cylinders  []Cylinder `json:"cylinders"`
}

// newLimit completes an analysis. At a critical point it needs those of the lattice's other sides.
func newLimit(a analysis, beta float64, sides ...analysis) *Limit {
	l := &Limit{Verdict: a.verdict, Reason: a.reason, WidthsUsed: a.widths}
	if a.verdict == CannotTell {
		return l
	}
	if a.verdict == Critical {
		widest := float64(a.widths[len(a.widths)-1])
		charges := []Estimate{a.charge}
		for _, side := range sides {
			charges = append(charges, side.charge)
		}
		charge := centralCharge(charges, widest)
		if charge.Value-charge.Error > 1+2*marginalShare {
			l.Verdict = CannotTell
			l.Reason = fmt.Sprintf("the widths show a central charge of %.2f, and one above 1 usually means a weak first-order transition: use wider strips", charge.Value)
			return l
		}
		share, shift := unseen(charge, widest, a.drift)
		charge.Error += share * charge.Value
		a.logZ.Error += share*math.Abs(a.charge.Value)*math.Pi/(6*widest*widest) + shift*a.drift
		a.energy.Error += shift / math.Abs(beta)
		if charge.Value > 0 {
			l.CentralCharge, l.CentralChargeError = &charge.Value, &charge.Error
		} else {
			l.Reason = "the central charge needs the sound velocity, and the turned lattice does not give it: use wider strips"
		}
	}
	l.LogZ, l.LogZError, l.Energy, l.EnergyError = &a.logZ.Value, &a.logZ.Error, &a.energy.Value, &a.energy.Error
	l.Entropy = new(max(0, a.logZ.Value+beta*a.energy.Value) / math.Ln2)
	l.EntropyError = new((a.logZ.Error + math.Abs(beta)*a.energy.Error) / math.Ln2)
	return l
}

// addLevels needs the distance between rows, which is the share of the central charge that they show.
func (l *Limit) addLevels(count int, a analysis, sides []side) {
	spacing := Estimate{Value: []float64{1, math.Sqrt(3) / 2}[len(sides)-1]} // of a square, or of an equilateral triangle
	if slices.ContainsFunc(sides, func(s side) bool { return !s.same }) && l.CentralCharge != nil {
		spacing.Value = a.charge.Value / *l.CentralCharge
		spacing.Error = spacing.Value * (a.charge.Error/a.charge.Value + *l.CentralChargeError / *l.CentralCharge)
	}
	switch {
	case l.Verdict == Converged:
		l.Reason = "levels have scaling dimensions only at a critical point"
	case l.CentralCharge != nil:
		used := slices.DeleteFunc(slices.Clone(l.Cylinders), func(c Cylinder) bool { return !slices.Contains(l.WidthsUsed, c.Width) })
		l.Levels = dimensions(used, count, Estimate{*l.CentralCharge, *l.CentralChargeError}, spacing)
	}
}

// near reports whether a central charge is clearly that of a known class.
func (e Estimate) near(known float64) bool { return math.Abs(e.Value-known)+e.Error < 0.05 }

// unseen is what no fit shows, by the class that the central charge points to. share is the part of
// the term in 1/w² that may belong to slow corrections. shift is how far βE may yet move, if a drift
// too small to detect goes on up to the correlation length: a distance t from the critical point moves it by t^(1-α).
func unseen(charge Estimate, widest, drift float64) (share, shift float64) {
	// The three-state Potts model's irrelevant field falls like w^-0.8, and enters ln Z squared.
	fractionalShare := 0.02 * math.Pow(widest, -1.6)
	switch {
	case charge.near(0.5):
		return 0, -drift * math.Log(drift)
	case charge.near(0.8):
		return fractionalShare, 4 * math.Cbrt(drift*drift)
	case charge.Value+charge.Error <= 0.9:
		return fractionalShare, math.Cbrt(drift) // α = 2/3 is the largest of the Potts models
	default:
		return marginalShare, math.Cbrt(drift)
	}
}
