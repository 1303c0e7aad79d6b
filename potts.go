package merw

import (
	"math"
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
}

func init() {
	model.Register(model.Kind{
		Name:       "potts",
		Parameters: []model.Parameter{model.J, model.Beta, {Name: "q", Usage: "states of the Potts model (default 3)", Default: 3, Unit: "count"}},
		New: func(width int, boundary string, v map[string]float64) any {
			return Potts{Width: width, Q: int(v["q"]), J: v["j"], Beta: v["beta"], Boundary: Boundary(boundary)}
		},
		Critical: func(v map[string]float64) (float64, error) { return math.Log1p(math.Sqrt(v["q"])), nil },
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
	if err := check(m.Width, m.Boundary, number{"j", m.J}); err != nil {
		return model.Strip{}, err
	}
	custom := Custom{Width: m.Width, Site: make([]float64, m.Q), Beta: m.Beta, Boundary: m.Boundary}
	custom.Values = append([]float64{1}, slices.Repeat([]float64{-1 / float64(m.Q-1)}, m.Q-1)...)
	for symbol := range m.Q {
		custom.Horizontal = append(custom.Horizontal, make([]float64, m.Q))
		custom.Horizontal[symbol][symbol] = -m.J
	}
	custom.Vertical = custom.Horizontal
	strip, err := custom.describe()
	strip.Kind, strip.Parameters = "potts", map[string]float64{"j": m.J}
	return strip, err
}
