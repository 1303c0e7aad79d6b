package chain

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	maxPanels       = 121
	maxFigurePoints = 500
	shades          = 256

	// Lengths in points.
	barWidth = 64
	margin   = 20
)

// Figure is a grid of heat maps, as in Figure 3 of the paper.
type Figure struct {
	format        string
	rows, columns int
}

// NewFigure takes the format from the file name, and refuses a grid that is too large to draw.
func NewFigure(path string, rows, columns, points int) (Figure, error) {
	f := Figure{format: strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")), rows: rows, columns: columns}
	switch {
	case !slices.Contains([]string{"png", "svg", "pdf"}, f.format):
		return f, refusal.Errorf("cannot tell the picture format of %q: end the name in .png, .svg or .pdf", path)
	case rows*columns > maxPanels:
		return f, refusal.Errorf("%d panels are more than the %d of a picture: use fewer values of j and h", rows*columns, maxPanels)
	case points > maxFigurePoints:
		return f, refusal.Errorf("%d points are more than the %d that a panel shows: use fewer", points, maxFigurePoints)
	}
	return f, nil
}

// Write draws the solutions, which run up each column from the left one.
func (f Figure) Write(w io.Writer, solutions []*Solution) error {
	colours, err := newColours()
	if err != nil {
		return err
	}
	side := vg.Length(max(140, 320/max(f.rows, f.columns)))
	width, height := side*vg.Length(f.columns), side*vg.Length(f.rows)
	file, err := draw.NewFormattedCanvas(margin+width+barWidth, margin+height+margin/4, f.format)
	if err != nil {
		return err
	}
	page := draw.New(file)
	page.SetColor(color.White)
	page.Fill(page.Path())

	grid := draw.Crop(page, margin, -barWidth, margin, -margin/4)
	tiles := draw.Tiles{Rows: f.rows, Cols: f.columns, PadX: 8, PadY: 6}
	for i, s := range solutions {
		newPanel(s, colours).Draw(tiles.At(grid, i/f.rows, f.rows-1-i%f.rows))
	}
	barPadding := max(margin, (height-300)/2)
	newColourBar(colours).Draw(draw.Crop(page, margin+width+10, -6, margin+barPadding, -barPadding))

	label := newPlot().Title.TextStyle
	label.YAlign = draw.YCenter
	page.FillText(label, vg.Point{X: grid.Center().X, Y: margin / 2}, "spin angle (degrees)")
	label.Rotation = math.Pi / 2
	page.FillText(label, vg.Point{X: margin / 2, Y: grid.Center().Y}, "next spin angle (degrees)")
	_, err = file.WriteTo(w)
	return err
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

// newPanel scales the colours to the panel's own peak, which the title gives in units of the uniform distribution.
func newPanel(s *Solution, colours []color.Color) *plot.Plot {
	n, peak := s.Points, 0.0
	joint := make([]float64, n*n)
	for i := range joint {
		joint[i] = s.Joint(i/n, i%n)
		peak = max(peak, joint[i])
	}
	zoom := (199 + n) / n // viewers blur an image that they have to enlarge
	cells := image.NewRGBA(image.Rect(0, 0, n*zoom, n*zoom))
	for y := range n * zoom {
		for x := range n * zoom {
			cells.Set(x, y, colours[int(joint[x/zoom*n+n-1-y/zoom]/peak*(shades-1)+0.5)])
		}
	}

	p, halfCell := newPlot(), 180/float64(n)
	p.Title.Text = fmt.Sprintf("J = %g, h = %g, peak %.3g", s.J, s.H, peak*float64(n*n))
	p.Add(plotter.NewImage(cells, halfCell, halfCell, 360+halfCell, 360+halfCell))
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(90, 180, 270, 360), ticks(90, 180, 270, 360)
	return p
}

// newColourBar stands in for plotter.ColorBar, whose 16-bit image a PDF cannot hold.
func newColourBar(colours []color.Color) *plot.Plot {
	const thickness = 16
	bar := image.NewRGBA(image.Rect(0, 0, thickness, shades))
	for i := range thickness * shades {
		bar.Set(i%thickness, i/thickness, colours[shades-1-i/thickness])
	}
	p := newPlot()
	p.Add(plotter.NewImage(bar, 0, 0, 1, 1))
	p.HideX()
	p.Y.Label.Text, p.Y.Tick.Marker = "probability / peak", ticks(0, 0.25, 0.5, 0.75, 1)
	return p
}

func ticks(values ...float64) (marks plot.ConstantTicks) {
	for _, value := range values {
		marks = append(marks, plot.Tick{Value: value, Label: fmt.Sprint(value)})
	}
	return marks
}
