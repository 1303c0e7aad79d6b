package merw

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// CriticalJ is the coupling of the Ising model's phase transition at Jh = Jv and Beta = 1.
const CriticalJ float64 = model.CriticalCoupling

// Ising is a strip of spins ±1 with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows, and
// -J2·Σss between the sites of a row that are two apart, and -Jd·Σss across both diagonals of each face.
// Symbol 1 is spin +1.
type Ising struct {
	Width    int      `json:"width"`
	Jh       float64  `json:"jh"`
	Jv       float64  `json:"jv"`
	J2       float64  `json:"j2,omitempty"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
	Jd       float64  `json:"jd,omitempty"`
	// Jt is the coupling of the third bond of the [Triangular] Lattice.
	Lattice Lattice `json:"lattice,omitempty"`
	Jt      float64 `json:"jt,omitempty"`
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
			{Name: "jd", Usage: "coupling across both diagonals of each face (default 0)", Optional: true},
			model.Mu, model.Beta, latticeParameter,
		},
		New: func(width int, boundary string, v map[string]float64) any {
			m := Ising{Width: width, Jh: v["jh"], Jv: v["jv"], J2: v["j2"], Jd: v["jd"], Mu: v["mu"], Beta: v["beta"], Boundary: Boundary(boundary)}
			if m.Lattice = latticeOf(v); m.Lattice == Triangular {
				m.Jt = v["j"]
			}
			return m
		},
		Critical: func(v map[string]float64) (float64, error) {
			if latticeOf(v) == Triangular {
				return math.Log(3) / 4, nil
			}
			return CriticalJ, nil
		},
	})
}

func (m Ising) describe() (model.Strip, error) {
	if m.Width == Infinite {
		m.Width = planeSample
		return asPlane(m.describe())
	}
	err := check(m.Width, m.Boundary, number{"beta", m.Beta}, number{"jh", m.Jh}, number{"jv", m.Jv}, number{"j2", m.J2}, number{"mu", m.Mu},
		number{"jd", m.Jd}, number{"jt", m.Jt})
	if err = cmp.Or(err, m.Lattice.check()); err != nil {
		return model.Strip{}, err
	}
	if m.Jt != 0 && m.Lattice != Triangular {
		return model.Strip{}, refusal.Errorf("only the triangular lattice has a third bond: set Lattice, or drop Jt")
	}
	strip, narrower := model.Ising{Width: m.Width, Jh: m.Jh, Jv: m.Jv, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}.Strip(), m
	narrower.Width -= 2
	strip.Narrower, strip.Parameters = narrower.describe, map[string]float64{"jh": m.Jh, "jv": m.Jv, "j2": m.J2, "mu": m.Mu}
	if m.Jd != 0 {
		strip.Ising, strip.Diagonal, strip.Antidiagonal, strip.Parameters["jd"] = nil, model.Spins(m.Jd), model.Spins(m.Jd), m.Jd
	}
	if m.Lattice == Triangular {
		strip.Ising, strip.Diagonal, strip.Triangular = nil, model.Spins(m.Jd+m.Jt), true
		strip.Parameters["lattice"], strip.Parameters["j"] = 1, m.Jt
	}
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
