package merw

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// HardSquares is a strip whose sites are empty (symbol 0) or occupied (1), with no two neighbours
// occupied. Each occupied site weighs Activity, from 1e-40 to 1e40; at 1 all fillings are equally
// likely. The magnetization is the density, and the energy is -ln Activity times it.
type HardSquares struct {
	Width    int      `json:"width"`
	Activity float64  `json:"activity"`
	Boundary Boundary `json:"boundary"`
}

func init() {
	model.Register(model.Kind{
		Name:       "hard-squares",
		Parameters: []model.Parameter{{Name: "activity", Usage: "weight of an occupied site of hard squares (default 1)", Default: 1}},
		New: func(width int, boundary string, v map[string]float64) any {
			return HardSquares{Width: width, Activity: v["activity"], Boundary: Boundary(boundary)}
		},
	})
}

func (m HardSquares) describe() (model.Strip, error) {
	if !(m.Activity >= 1e-40 && m.Activity <= 1e40) {
		return model.Strip{}, refusal.Errorf("activity is %v: use a number from 1e-40 to 1e40", m.Activity)
	}
	apart := [][]float64{{0, 0}, {0, math.Inf(1)}}
	strip, err := Custom{
		Width: m.Width, Values: []float64{0, 1}, Site: []float64{0, 0 - math.Log(m.Activity)},
		Horizontal: apart, Vertical: apart, Beta: 1, Boundary: m.Boundary,
	}.describe()
	strip.Kind, strip.Parameters = "hard-squares", map[string]float64{"activity": m.Activity}
	if m.Activity == 1 {
		strip.Capacity = model.HardSquareCapacity
	}
	return strip, err
}
