package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot"
)

func sample(name string) Chart {
	c, _ := Chart{
		X: Axis{Label: "width"}, Y: Axis{Label: "time", Log: true},
		Series: []Series{{Name: name, Style: Style{Marker: Circle}, Points: []Point{{X: 1, Y: 0}, {X: 2, Y: 3}, {X: math.NaN(), Y: 1}}}},
	}.Drawable()
	return c
}

func TestDrawableDropsWhatAnAxisCannotShow(t *testing.T) {
	if got := sample("a").Series[0].Points; !slices.Equal(got, []Point{{2, 3, 3, 3}}) {
		t.Errorf("points %v", got)
	}
}

func TestSVGKeepsText(t *testing.T) {
	svg := sample("<b>|=1+1_%\x00&\"中").SVG()
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, "<b>|=1+1_% &\"中") || !slices.Contains(texts, "time") || !IsSVG(svg) || bytes.Count(svg, []byte("font-family")) != 1 {
		t.Errorf("%s", svg)
	}
}

func TestPDFIsSmallAndUndated(t *testing.T) {
	pdf, err := PDF.Draw(sample("a 中"))
	if dates := bytes.Count(pdf, []byte("(D:")); err != nil || len(pdf) > 30_000 || bytes.Count(pdf, []byte("(D:1970")) != dates {
		t.Errorf("error %v, %d bytes, %d dates", err, len(pdf), dates)
	}
}

func TestEveryRangeHasAFewTicks(t *testing.T) {
	for _, log := range []bool{false, true} {
		for low := 1e-16; low < 1e12; low *= 7.3 {
			for _, ratio := range []float64{1, 1 + 1e-12, 1.001, 1.5, 2.4, 7, 9, 90, 700, 1e5, 1e17, 1e80} {
				axis := plot.New().X
				Axis{Log: log}.configure(&axis, []float64{low, low * ratio})
				if ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max); len(ticks) < 2 || len(ticks) > 12 || axis.Min > low || axis.Max < low*ratio {
					t.Errorf("log %v, %g to %g: ticks %v", log, low, low*ratio, ticks)
				}
			}
		}
	}
}
