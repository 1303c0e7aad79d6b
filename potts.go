package merw

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Potts is a strip of Q symbols with energy -J for each pair of equal neighbours. The magnetization
// is (Q·Pr(symbol 0) - 1)/(Q - 1).
type Potts struct {
	Width    int      `json:"width"`
	Q        int      `json:"q"`
	J        float64  `json:"j"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
	Lattice  Lattice  `json:"lattice,omitempty"`
}

func init() {
	model.Register(model.Kind{
		Name: "potts",
		Parameters: []model.Parameter{
			model.J, model.Beta, {Name: "q", Usage: "states of the Potts model (default 3)", Default: 3, Unit: "count"}, latticeParameter,
		},
		New: func(width int, boundary string, v map[string]float64) any {
			return Potts{Width: width, Q: int(v["q"]), J: v["j"], Beta: v["beta"], Boundary: Boundary(boundary), Lattice: latticeOf(v)}
		},
		Critical: func(v map[string]float64) (float64, error) {
			if latticeOf(v) == Triangular { // x = exp(βJ) solves x³ - 3x = q - 2
				return math.Log(2 * real(cmplx.Cos(cmplx.Acos(complex(v["q"]/2-1, 0))/3))), nil
			}
			return math.Log1p(math.Sqrt(v["q"])), nil
		},
	})
}

func (m Potts) describe() (model.Strip, error) {
	if m.Width == Infinite {
		m.Width = planeSample
		return asPlane(m.describe())
	}
	if m.Q < 2 || m.Q > maxSymbols {
		return model.Strip{}, refusal.Errorf("q is %d: use 2 to %d", m.Q, maxSymbols)
	}
	if err := cmp.Or(check(m.Width, m.Boundary, number{"j", m.J}), m.Lattice.check()); err != nil {
		return model.Strip{}, err
	}
	custom := Custom{Width: m.Width, Site: make([]float64, m.Q), Beta: m.Beta, Boundary: m.Boundary}
	custom.Values = append([]float64{1}, slices.Repeat([]float64{-1 / float64(m.Q-1)}, m.Q-1)...)
	for symbol := range m.Q {
		custom.Horizontal = append(custom.Horizontal, make([]float64, m.Q))
		custom.Horizontal[symbol][symbol] = -m.J
	}
	custom.Vertical = custom.Horizontal
	parameters := map[string]float64{"j": m.J}
	if m.Lattice == Triangular {
		custom.Diagonal, parameters["lattice"] = custom.Horizontal, 1
	}
	strip, err := custom.describe()
	strip.Kind, strip.Parameters, strip.Triangular = "potts", parameters, m.Lattice == Triangular
	return strip, err
}
