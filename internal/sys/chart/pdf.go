package chart

import (
	"bytes"
	"regexp"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

var pdfDate = regexp.MustCompile(`Date \(D:\d{14}\)`)

func renderPDF(width, height vg.Length, paint func(vg.Canvas)) ([]byte, error) {
	canvas := vgpdf.New(width, height)
	paint(outliningCanvas{canvas})
	var pdf bytes.Buffer
	if _, err := canvas.WriteTo(&pdf); err != nil {
		return nil, err
	}
	// vgpdf stamps the time. A date of the same length keeps the file's offsets right.
	return pdfDate.ReplaceAll(pdf.Bytes(), []byte("Date (D:19700101000000)")), nil
}

// outliningCanvas draws letters as shapes. vgpdf would embed the whole font, ten times the size of
// the chart, and knows only one code page.
type outliningCanvas struct{ vg.Canvas }

func (c outliningCanvas) FillString(face font.Face, pen vg.Point, text string) {
	const em = 2048
	var buffer sfnt.Buffer
	var path vg.Path
	place := func(p fixed.Point26_6) vg.Point {
		return pen.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / em))
	}
	for _, letter := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, letter) // a letter that the font lacks is a box
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var last vg.Point
		for _, segment := range segments {
			to := place(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(to)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				control := to.Scale(2. / 3)
				to = place(segment.Args[1])
				path.CubeTo(control.Add(last.Scale(1./3)), control.Add(to.Scale(1./3)), to)
			default: // TrueType has nothing else but lines
				path.Line(to)
			}
			last = to
		}
		pen.X += face.Width(string(letter))
	}
	if len(path) > 0 {
		// No printer resolves more than a fiftieth of a point.
		c.Fill(roundPath(path, func(p vg.Point) vg.Point { return roundPoint(p.Scale(5)).Scale(0.2) }))
	}
}
