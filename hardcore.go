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

// HardHexagons are [HardSquares] on the [Triangular] lattice. Their crystal needs a ring whose width is a multiple of 3.
type HardHexagons HardSquares

// Kings are [HardSquares] that keep apart across both diagonals too.
type Kings HardSquares

func init() {
	activity := model.Parameter{Name: "activity", Usage: "weight of an occupied site of hard squares, hard hexagons or kings (default 1)", Default: 1}
	for name, as := range map[string]func(HardSquares) Model{
		"hard-squares":  func(m HardSquares) Model { return m },
		"hard-hexagons": func(m HardSquares) Model { return HardHexagons(m) },
		"kings":         func(m HardSquares) Model { return Kings(m) },
	} {
		model.Register(model.Kind{
			Name: name, Parameters: []model.Parameter{activity},
			New: func(width int, boundary string, v map[string]float64) any {
				return as(HardSquares{Width: width, Activity: v["activity"], Boundary: Boundary(boundary)})
			},
		})
	}
}

func (m HardSquares) describe() (model.Strip, error) {
	return m.keepApart("hard-squares", model.HardSquareCapacity)
}

func (m HardHexagons) describe() (model.Strip, error) {
	strip, err := HardSquares(m).keepApart("hard-hexagons", model.HardHexagonCapacity, "1?/?1")
	narrower := m
	narrower.Width -= 3
	strip.Narrower = narrower.describe
	return strip, err
}

func (m Kings) describe() (model.Strip, error) {
	return HardSquares(m).keepApart("kings", 0, "1?/?1", "?1/1?")
}

// keepApart forbids nearest neighbours and the further shapes. The capacity is that at activity 1, or 0 if there is no closed form.
func (m HardSquares) keepApart(kind string, capacity float64, further ...string) (model.Strip, error) {
	if !(m.Activity >= 1e-40 && m.Activity <= 1e40) {
		return model.Strip{}, refusal.Errorf("activity is %v: use a number from 1e-40 to 1e40", m.Activity)
	}
	apart := [][]float64{{0, 0}, {0, math.Inf(1)}}
	strip, err := Custom{
		Width: m.Width, Values: []float64{0, 1}, Site: []float64{0, 0 - math.Log(m.Activity)},
		Horizontal: apart, Vertical: apart, Forbidden: further, Beta: 1, Boundary: m.Boundary,
	}.describe()
	strip.Kind, strip.Parameters = kind, map[string]float64{"activity": m.Activity}
	if m.Activity == 1 {
		strip.Capacity = capacity
	}
	return strip, err
}
