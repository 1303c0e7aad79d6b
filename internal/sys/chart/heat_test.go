package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"testing"
)

// The first angle runs to the right and the second upwards, so a density at 90° and 270° lights the top left.
func TestHeatMapPutsEachAngleOnItsAxis(t *testing.T) {
	const n = 40
	sin := func(a int) float64 { return math.Sin(2 * math.Pi * float64(a+1) / n) }
	file, err := HeatMaps{Rows: 1, Columns: 1, Points: n}.Draw(PNG, []AnglePanel{{Density: func(a, b int) float64 { return math.Exp(2 * (sin(a) - sin(b))) }}})
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for _, at := range [][2]int{{28, 26}, {28, 69}, {64, 26}, {64, 69}} {
		lightness := color.GrayModel.Convert(picture.At(size.X*at[0]/100, size.Y*at[1]/100)).(color.Gray).Y
		if topLeft := at == [2]int{28, 26}; topLeft && lightness < 180 || !topLeft && lightness > 70 {
			t.Errorf("lightness %d at %v percent from the top left", lightness, at)
		}
	}
}
