package chart

import (
	"bytes"
	"image/color"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Format is a kind of picture file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = ".png"
	SVG Format = ".svg"
	PDF Format = ".pdf"
)

// FormatOf takes the format from a file name, in any letter case.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(filepath.Ext(path)))
	if !slices.Contains([]Format{PNG, SVG, PDF}, format) {
		return "", refusal.Errorf("cannot tell the picture format of %q: end the name in .png, .svg or .pdf", path)
	}
	return format, nil
}

// Draw sets charts that Drawable returned in a grid, row by row.
func (f Format) Draw(charts ...Chart) ([]byte, error) {
	var layouts []layout
	var height vg.Length
	for _, c := range charts {
		l := newLayout(c)
		layouts, height = append(layouts, l), max(height, l.height)
	}
	columns := int(math.Ceil(math.Sqrt(float64(len(charts)))))
	rows := (len(charts) + columns - 1) / columns
	return f.render(width*vg.Length(columns), height*vg.Length(rows), func(page draw.Canvas) {
		for i, l := range layouts {
			left, top := width*vg.Length(i%columns), height*vg.Length(rows-i/columns)
			page.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: top - l.height}, Max: vg.Point{X: left + width, Y: top}}
			l.draw(page)
		}
	})
}

// render makes a file of one page.
func (f Format) render(width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	onWhite := func(canvas vg.Canvas) {
		page := draw.NewCanvas(canvas, width, height)
		page.SetColor(color.White) // a dark page must not show through
		page.Fill(page.Path())
		paint(page)
	}
	switch f {
	case SVG:
		return renderSVG(width, height, onWhite), nil
	case PDF:
		return renderPDF(width, height, onWhite)
	}
	canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))
	onWhite(canvas)
	var png bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&png)
	return png.Bytes(), err
}
