// Package chart draws line plots, scatter plots and heat maps as SVG, PDF and PNG. Equal charts give equal bytes.
package chart

import (
	"image/color"
	"math"
	"slices"
)

// Limits that keep a chart legible and its file small.
const (
	maxSeries = 16
	maxPoints = 250 // of one series
)

// Chart is a plot as data.
type Chart struct {
	X, Y   Axis
	Series []Series
	Rules  []Rule
}

// Axis has a label, which should give the unit.
type Axis struct {
	Label string
	Log   bool
	Whole bool // only whole numbers get ticks
}

// Series is an entry of the legend with its points, in the order in which they are joined.
type Series struct {
	Name string // empty if it continues another, and stays out of the legend
	Style
	Points []Point
}

// Point has an error bar from Low to High, unless those are equal.
type Point struct{ X, Y, Low, High float64 }

// Rule is a named line across the chart. A vertical one is drawn only if the data reach it.
type Rule struct {
	Name     string
	At       float64
	Vertical bool
}

// Style tells series apart by shape as well as by colour.
type Style struct {
	Color  color.RGBA
	Marker Marker
	Hollow bool
	Dash   int // 0 is solid, and higher numbers are different patterns
	NoLine bool
}

// GuideStyle is for lines that are not measurements.
var GuideStyle = Style{Color: color.RGBA{0x77, 0x77, 0x77, 0xff}, Dash: 2}

// Marker is the shape at each point.
type Marker int

// The markers.
const (
	NoMarker Marker = iota
	Circle
	Square
	Triangle
	Diamond
	Wedge
)

// Drawable returns the chart without what its axes cannot show and within the limits of size, and
// whether those limits cut anything. A chart with no series left cannot be drawn.
func (c Chart) Drawable() (drawable Chart, cut bool) {
	drawable = Chart{X: c.X, Y: c.Y, Rules: c.Rules}
	for _, s := range c.Series {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !c.X.shows(p.X) || !c.Y.shows(p.Y) })
		if len(s.Points) == 0 {
			continue
		}
		if len(drawable.Series) == maxSeries {
			return drawable, true
		}
		if all := s.Points; len(all) > maxPoints {
			s.Points, cut = make([]Point, maxPoints), true
			for i := range s.Points {
				s.Points[i] = all[i*(len(all)-1)/(maxPoints-1)]
			}
		}
		for i, p := range s.Points {
			if !c.Y.shows(p.Low) || !c.Y.shows(p.High) || p.Low >= p.High {
				s.Points[i].Low, s.Points[i].High = p.Y, p.Y
			}
		}
		drawable.Series = append(drawable.Series, s)
	}
	return drawable, cut
}

func (a Axis) shows(value float64) bool {
	const largest = 1e100
	return math.Abs(value) < largest && (!a.Log || value > 1/largest)
}
