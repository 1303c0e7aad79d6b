package chart

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	maxPanels      = 121
	maxPanelPoints = 500
	shades         = 256

	barWidth   vg.Length = 64
	heatMargin vg.Length = 20
)

// HeatMaps is a grid of densities of two angles, as in Figure 3 of the paper.
type HeatMaps struct {
	Rows, Columns int
	Points        int    // angles on each side of a panel
	Quantity      string // names the colour bar
}

// AnglePanel is one heat map.
type AnglePanel struct {
	Title string
	// Density is at the angles 2π(a+1)/Points and 2π(b+1)/Points, in any unit.
	Density func(a, b int) float64
}

// Check refuses a grid that is too large to draw.
func (h HeatMaps) Check() error {
	switch {
	case h.Rows*h.Columns > maxPanels:
		return refusal.Errorf("%d panels are more than the %d of a picture: use fewer values in the ranges", h.Rows*h.Columns, maxPanels)
	case h.Points > maxPanelPoints:
		return refusal.Errorf("%d points are more than the %d that a panel shows: use fewer", h.Points, maxPanelPoints)
	}
	return nil
}

// Draw sets the panels up each column, from the left one.
func (h HeatMaps) Draw(format Format, panels []AnglePanel) ([]byte, error) {
	colours, err := newColours()
	if err != nil {
		return nil, err
	}
	side := vg.Length(max(140, 320/max(h.Rows, h.Columns)))
	width, height := side*vg.Length(h.Columns), side*vg.Length(h.Rows)
	return format.render(heatMargin+width+barWidth, heatMargin+height+heatMargin/4, func(page draw.Canvas) {
		grid := draw.Crop(page, heatMargin, -barWidth, heatMargin, -heatMargin/4)
		tiles := draw.Tiles{Rows: h.Rows, Cols: h.Columns, PadX: 8, PadY: 6}
		for i, panel := range panels {
			panel.plot(h.Points, colours).Draw(tiles.At(grid, i/h.Rows, h.Rows-1-i%h.Rows))
		}
		barPadding := max(heatMargin, (height-300)/2)
		newColourBar(h.Quantity, colours).Draw(draw.Crop(page, heatMargin+width+10, -6, heatMargin+barPadding, -barPadding))

		label := newPlot().Title.TextStyle
		label.YAlign = draw.YCenter
		page.FillText(label, vg.Point{X: grid.Center().X, Y: heatMargin / 2}, "spin angle (degrees)")
		label.Rotation = math.Pi / 2
		page.FillText(label, vg.Point{X: heatMargin / 2, Y: grid.Center().Y}, "next spin angle (degrees)")
	})
}

// newColours runs from dark violet to yellow in even steps of lightness.
func newColours() ([]color.Color, error) {
	scale, err := moreland.NewLuminance([]color.Color{
		color.RGBA{68, 1, 84, 255}, color.RGBA{59, 82, 139, 255}, color.RGBA{33, 145, 140, 255},
		color.RGBA{94, 201, 98, 255}, color.RGBA{253, 231, 37, 255},
	})
	if err != nil {
		return nil, err
	}
	scale.SetMax(shades - 1)
	return scale.Palette(shades).Colors(), nil
}

func newPlot() *plot.Plot {
	p := plot.New()
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	p.Title.TextStyle.Font, p.Y.Label.TextStyle.Font = sans(9), sans(9)
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font = sans(8), sans(8)
	p.X.Tick.Length, p.Y.Tick.Length, p.X.Padding, p.Y.Padding = 3, 3, 0, 0
	return p
}

// plot scales the colours to the panel's own peak, which the title gives in units of the uniform density.
func (panel AnglePanel) plot(n int, colours []color.Color) *plot.Plot {
	density, peak, total := make([]float64, n*n), 0.0, 0.0
	for i := range density {
		density[i] = max(0, panel.Density(i/n, i%n)) // a series of cosines may dip below 0
		peak, total = max(peak, density[i]), total+density[i]
	}
	zoom := (199 + n) / n // viewers blur an image that they have to enlarge
	cells := image.NewRGBA(image.Rect(0, 0, n*zoom, n*zoom))
	for y := range n * zoom {
		for x := range n * zoom {
			cells.Set(x, y, colours[int(density[x/zoom*n+n-1-y/zoom]/peak*(shades-1)+0.5)])
		}
	}

	p, halfCell := newPlot(), 180/float64(n)
	p.Title.Text = fmt.Sprintf("%s, peak %.3g", panel.Title, peak/total*float64(n*n))
	p.Add(plotter.NewImage(cells, halfCell, halfCell, 360+halfCell, 360+halfCell))
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(90, 180, 270, 360), ticks(90, 180, 270, 360)
	return p
}

// newColourBar stands in for plotter.ColorBar, whose 16-bit image a PDF cannot hold.
func newColourBar(quantity string, colours []color.Color) *plot.Plot {
	const thickness = 16
	bar := image.NewRGBA(image.Rect(0, 0, thickness, shades))
	for i := range thickness * shades {
		bar.Set(i%thickness, i/thickness, colours[shades-1-i/thickness])
	}
	p := newPlot()
	p.Add(plotter.NewImage(bar, 0, 0, 1, 1))
	p.HideX()
	p.Y.Label.Text, p.Y.Tick.Marker = quantity+" / peak", ticks(0, 0.25, 0.5, 0.75, 1)
	return p
}

func ticks(values ...float64) (marks plot.ConstantTicks) {
	for _, value := range values {
		marks = append(marks, plot.Tick{Value: value, Label: fmt.Sprint(value)})
	}
	return marks
}
