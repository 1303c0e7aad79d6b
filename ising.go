package merw

import (
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// CriticalJ is the coupling of the Ising model's phase transition at Jh = Jv and Beta = 1.
const CriticalJ float64 = model.CriticalCoupling

// Ising is a strip of spins ±1 with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows, and
// -J2·Σss between the sites of a row that are two apart. Symbol 1 is spin +1.
type Ising struct {
	Width    int      `json:"width"`
	Jh       float64  `json:"jh"`
	Jv       float64  `json:"jv"`
	J2       float64  `json:"j2,omitempty"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

// NewIsing returns the cyclic strip with Jh = Jv = j, no field, and Beta = 1.
func NewIsing(width int, j float64) Ising {
	return Ising{Width: width, Jh: j, Jv: j, Beta: 1, Boundary: Cyclic}
}

func init() {
	model.Register(model.Kind{
		Name: "ising",
		Parameters: []model.Parameter{
			model.J,
			{Name: "jh", Usage: "coupling along a row (default --j)", Like: "j", Coupling: true},
			{Name: "jv", Usage: "coupling between rows (default --j)", Like: "j", Coupling: true},
			{Name: "j2", Usage: "coupling of sites two apart in a row (default 0)", Optional: true},
			model.Mu, model.Beta,
		},
		New: func(width int, boundary string, v map[string]float64) any {
			return Ising{Width: width, Jh: v["jh"], Jv: v["jv"], J2: v["j2"], Mu: v["mu"], Beta: v["beta"], Boundary: Boundary(boundary)}
		},
		Critical: func(map[string]float64) (float64, error) { return CriticalJ, nil },
	})
}

func (m Ising) describe() (model.Strip, error) {
	if m.Width == Infinite {
		m.Width = planeSample
		return asPlane(m.describe())
	}
	err := check(m.Width, m.Boundary, number{"beta", m.Beta}, number{"jh", m.Jh}, number{"jv", m.Jv}, number{"j2", m.J2}, number{"mu", m.Mu})
	if err != nil {
		return model.Strip{}, err
	}
	strip, narrower := model.Ising{Width: m.Width, Jh: m.Jh, Jv: m.Jv, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}.Strip(), m
	narrower.Width -= 2
	strip.Narrower, strip.Parameters = narrower.describe, map[string]float64{"jh": m.Jh, "jv": m.Jv, "j2": m.J2, "mu": m.Mu}
	if m.J2 == 0 {
		return strip, nil
	}
	if m.Width < 3 {
		return strip, refusal.Errorf("width %d has no sites two apart: use at least 3, or drop j2", m.Width)
	}
	strip.Ising = nil
	strip.Bonds = append(strip.Bonds, model.Bond{Energy: model.Spins(m.J2), Pairs: model.Chain(m.Width, 2, strip.Cyclic)})
	return strip, nil
}
