package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/merw-bench/merw/internal/sys/console"
)

// Sizes in points.
const (
	width, plotHeight vg.Length = 400, 250
	border            vg.Length = 8
	labelRoom         vg.Length = 18
	legendRow         vg.Length = 15
	swatch            vg.Length = 24
	markerRadius      vg.Length = 2.6
	// widestFallback allows for the font that a browser takes if it lacks ours.
	widestFallback = 1.2
)

var (
	lettering = text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}, Handler: plot.DefaultTextHandler}
	dashes    = [][]vg.Length{{5, 2.5}, {1.5, 2}, {6, 2, 1.5, 2}}
)

// aligned is the lettering with the alignment of another style.
func aligned(like text.Style) text.Style {
	style := lettering
	style.XAlign, style.YAlign = like.XAlign, like.YAlign
	return style
}

// layout is a drawable chart with everything placed. The legend goes below, where it hides no data.
type layout struct {
	Chart
	plot   *plot.Plot
	legend []legendEntry
	height vg.Length
}

type legendEntry struct {
	Series
	offset vg.Point // to the right and down
}

func newLayout(c Chart) layout {
	var x, y []float64
	for _, s := range c.Series {
		for _, p := range s.Points {
			x, y = append(x, p.X), append(y, p.Y, p.Low, p.High)
		}
	}
	for _, rule := range c.Rules {
		if !rule.Vertical {
			y = append(y, rule.At)
		}
	}
	p := plot.New()
	c.X.configure(&p.X, x)
	c.Y.configure(&p.Y, y)
	var rules []Series
	for _, rule := range c.Rules {
		ends := []Point{{X: p.X.Min, Y: rule.At}, {X: p.X.Max, Y: rule.At}}
		if rule.Vertical {
			ends = []Point{{X: rule.At, Y: p.Y.Min}, {X: rule.At, Y: p.Y.Max}}
		}
		if !rule.Vertical || slices.Min(x) <= rule.At && rule.At <= slices.Max(x) {
			rules = append(rules, Series{Name: rule.Name, Style: GuideStyle, Points: ends})
		}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xcc}, color.Gray{0xcc}
	p.Add(grid)

	l := layout{Chart: c, plot: p}
	var next vg.Point
	for _, s := range append(c.Series, rules...) {
		p.Add(seriesPlotter(s))
		s.Name = console.Line(s.Name, 60)
		if s.Name == "" {
			continue
		}
		room := swatch + 12 + widestFallback*lettering.Width(s.Name)
		if next.X > 0 && next.X+room > width-2*border {
			next = vg.Point{Y: next.Y + legendRow}
		}
		l.legend = append(l.legend, legendEntry{s, next})
		next.X += room
	}
	l.height = plotHeight + next.Y + legendRow + 3*border
	return l
}

func (l layout) draw(c draw.Canvas) {
	top := l.height - plotHeight - border
	// The axes' labels are drawn here, since plot shrinks the data to make room for a long one.
	axes := draw.Crop(c, border+labelRoom, -border, top+labelRoom, -border)
	l.plot.Draw(axes)
	data := l.plot.DataCanvas(axes)
	style := lettering
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	c.FillText(style, vg.Point{X: data.Center().X, Y: c.Min.Y + top + labelRoom/3}, l.X.Label)
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Min.X + border + labelRoom/4, Y: data.Center().Y}, l.Y.Label)
	style.XAlign, style.Rotation = draw.XLeft, 0
	for _, entry := range l.legend {
		x, y := c.Min.X+2*border+entry.offset.X, c.Min.Y+top-border-legendRow/2-entry.offset.Y
		entry.line(c, []vg.Point{{X: x, Y: y}, {X: x + swatch, Y: y}})
		entry.mark(c, vg.Point{X: x + swatch/2, Y: y})
		c.FillText(style, vg.Point{X: x + swatch + 4, Y: y + 1.5}, entry.Name)
	}
}

type seriesPlotter Series

func (s seriesPlotter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var points []vg.Point
	for _, point := range s.Points {
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		points = append(points, at)
		if point.Low < point.High && y(point.High)-y(point.Low) > markerRadius {
			c.StrokeLine2(draw.LineStyle{Color: s.Color, Width: 0.8}, at.X, y(point.Low), at.X, y(point.High))
		}
	}
	s.line(c, points)
	for _, point := range points {
		s.mark(c, point)
	}
}

func (s Style) line(c draw.Canvas, points []vg.Point) {
	if s.NoLine || len(points) < 2 {
		return
	}
	style := draw.LineStyle{Color: s.Color, Width: 1.2}
	if s.Dash > 0 {
		style.Dashes = dashes[(s.Dash-1)%len(dashes)]
	}
	c.StrokeLines(style, points)
}

// corners are in units of markerRadius, sized to look equally heavy.
var corners = map[Marker][]vg.Point{
	Square:   {{X: -0.9, Y: -0.9}, {X: 0.9, Y: -0.9}, {X: 0.9, Y: 0.9}, {X: -0.9, Y: 0.9}},
	Triangle: {{X: -1.2, Y: -0.8}, {X: 1.2, Y: -0.8}, {Y: 1.3}},
	Diamond:  {{X: -1.3}, {Y: -1.3}, {X: 1.3}, {Y: 1.3}},
	Wedge:    {{X: -1.2, Y: 0.8}, {X: 1.2, Y: 0.8}, {Y: -1.3}},
}

func (s Style) mark(c draw.Canvas, at vg.Point) {
	if s.Marker == NoMarker {
		return
	}
	if s.Marker == Circle {
		style := draw.GlyphStyle{Color: s.Color, Radius: markerRadius, Shape: draw.CircleGlyph{}}
		c.DrawGlyphNoClip(style, at)
		if s.Hollow {
			style.Color, style.Radius = color.White, markerRadius-1
			c.DrawGlyphNoClip(style, at)
		}
		return
	}
	polygon := func(fill color.Color, radius vg.Length) {
		var points []vg.Point
		for _, corner := range corners[s.Marker] {
			points = append(points, at.Add(corner.Scale(radius)))
		}
		c.FillPolygon(fill, points)
	}
	polygon(s.Color, markerRadius)
	if s.Hollow {
		polygon(color.White, markerRadius-1.1)
	}
}
