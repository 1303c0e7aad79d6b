package scaling

import (
	"fmt"
	"math"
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
	// WidthsUsed leaves out the odd widths if the even ones alone tell more.
	WidthsUsed []int      `json:"widths_used"`
	Cylinders  []Cylinder `json:"cylinders"`
}

// newLimit completes an analysis. At a critical point it needs that of the lattice turned by a right
// angle, whose sound velocity is the inverse.
func newLimit(a, turned analysis, beta float64) *Limit {
	l := &Limit{Verdict: a.verdict, Reason: a.reason, WidthsUsed: a.widths}
	if a.verdict == CannotTell {
		return l
	}
	if a.verdict == Critical {
		charge := unknown
		if turned.verdict == Critical && a.charge.Value > 0 && turned.charge.Value > 0 {
			charge.Value = math.Sqrt(a.charge.Value * turned.charge.Value)
			charge.Error = charge.Value * (a.charge.Error/a.charge.Value + turned.charge.Error/turned.charge.Value) / 2
		}
		if charge.Value-charge.Error > 1+2*marginalShare {
			l.Verdict = CannotTell
			l.Reason = fmt.Sprintf("the widths show a central charge of %.2f, and one above 1 usually means a weak first-order transition: use wider strips", charge.Value)
			return l
		}
		if charge.Value+charge.Error > 0.9 {
			widest := float64(a.widths[len(a.widths)-1])
			charge.Error += marginalShare * charge.Value
			a.logZ.Error += marginalShare * math.Abs(a.charge.Value) * math.Pi / (6 * widest * widest)
		}
		if charge.Value > 0 {
			l.CentralCharge, l.CentralChargeError = &charge.Value, &charge.Error
		} else {
			l.Reason = "the central charge needs the sound velocity, and the lattice turned by a right angle does not give it"
		}
		shift := unseenShift(a.drift, charge)
		a.energy.Error += shift / math.Abs(beta)
		a.logZ.Error += shift * a.drift
	}
	l.LogZ, l.LogZError, l.Energy, l.EnergyError = &a.logZ.Value, &a.logZ.Error, &a.energy.Value, &a.energy.Error
	l.Entropy = new(max(0, a.logZ.Value+beta*a.energy.Value) / math.Ln2)
	l.EntropyError = new((a.logZ.Error + math.Abs(beta)*a.energy.Error) / math.Ln2)
	return l
}

// unseenShift is how far βE may yet move, if a drift too small to detect goes on up to the correlation
// length. A distance t from the critical point moves it by t·ln t in the Ising class, and by t^(1-α)
// in others, where α is taken as 2/3, the largest of the Potts models.
func unseenShift(drift float64, charge Estimate) float64 {
	if math.Abs(charge.Value-0.5)+charge.Error < 0.05 {
		return -drift * math.Log(drift)
	}
	return math.Cbrt(drift)
}
