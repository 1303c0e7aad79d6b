package merw

import (
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Cubic is the three-dimensional Ising model on a bar of Width × Depth spins, with energy
// -Mu·Σs - J·Σss. A row is a cross-section, line after line along its shorter side, and observables
// are taken at its centre. The boundary holds for both sides.
type Cubic struct {
	Width    int      `json:"width"`
	Depth    int      `json:"depth"`
	J        float64  `json:"j"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

func init() {
	model.Register(model.Kind{
		Name: "cubic",
		Parameters: []model.Parameter{
			model.J, model.Mu, model.Beta, {Name: "depth", Usage: "other side of the cubic bar (default --width)", Like: "width", Unit: "sites"},
		},
		New: func(width int, boundary string, v map[string]float64) any {
			return Cubic{Width: width, Depth: int(v["depth"]), J: v["j"], Mu: v["mu"], Beta: v["beta"], Boundary: Boundary(boundary)}
		},
		Critical: func(map[string]float64) (float64, error) {
			return 0, refusal.Errorf("no critical coupling is known exactly for cubic: give --j a number; the transition is near 0.2216546")
		},
	})
}

func (m Cubic) describe() (model.Strip, error) {
	if m.Width == Infinite || m.Depth == Infinite {
		return model.Strip{}, refusal.Errorf("the plane's solver has two dimensions and cubic has three: give the bar finite sides")
	}
	line, lines := min(m.Width, m.Depth), max(m.Width, m.Depth)
	if line < 2 || lines > model.MaxWidth/line {
		return model.Strip{}, refusal.Errorf("a bar of %d × %d is out of range: use sides from 2, and at most %d sites", m.Width, m.Depth, model.MaxWidth)
	}
	if err := check(line*lines, m.Boundary, number{"beta", m.Beta}, number{"j", m.J}, number{"mu", m.Mu}); err != nil {
		return model.Strip{}, err
	}
	strip := model.Ising{Width: line * lines, Jh: m.J, Jv: m.J, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}.Strip()
	narrower := m
	narrower.Width, narrower.Depth = line, lines-1
	strip.Kind, strip.Narrower = "cubic", narrower.describe
	strip.Parameters = map[string]float64{"j": m.J, "mu": m.Mu, "depth": float64(lines)}
	strip.Ising, strip.Mid, strip.Bonds[0].Pairs = nil, model.Middle(lines)*line+model.Middle(line), nil
	for first := 0; first < strip.Width; first += line {
		for _, pair := range model.Chain(line, 1, strip.Cyclic) {
			strip.Bonds[0].Pairs = append(strip.Bonds[0].Pairs, [2]int{first + pair[0], first + pair[1]})
		}
	}
	strip.Bonds = append(strip.Bonds, model.Bond{Energy: model.Spins(m.J), Pairs: model.Chain(strip.Width, line, strip.Cyclic)})
	return strip, nil
}
