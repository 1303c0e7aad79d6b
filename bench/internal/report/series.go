package report

import (
	"cmp"
	"hash/crc32"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/chart"
)

// peerStyles have colours from Paul Tol's schemes.
var peerStyles = map[string]chart.Style{
	"numpy":        {Color: chart.RGB(0x88ccee), Marker: chart.Square},
	"numpy-system": {Color: chart.RGB(0x888888), Marker: chart.Square},
	"qsim":         {Color: chart.RGB(0x882255), Marker: chart.Diamond},
	"qulacs":       {Color: chart.RGB(0xddcc77), Marker: chart.Wedge},
	"scipy":        {Color: chart.RGB(0x332288), Marker: chart.Square},
	"primme":       {Color: chart.RGB(0x999933), Marker: chart.Diamond},
}

// backendStyle is the same in every plot. Registered backends take the palette in turn.
func backendStyle(c record.Case) chart.Style {
	style, known := peerStyles[c.Backend]
	if i := slices.Index(backends.Names(nil), c.Backend); i >= 0 {
		style = chart.NthStyle(i)
	} else if !known {
		style = chart.Palette[crc32.ChecksumIEEE([]byte(c.Backend))%uint32(len(chart.Palette))]
		style.Hollow = true
	}
	if c.Variant == "avx2" {
		style.Dash, style.Hollow = 1, true
	}
	return style
}

// backendSeries makes a line for each backend, and for each value of the settings that vary.
func backendSeries(records []*record.Record, settings dataset.Settings, point func(*record.Record) chart.Point) (series []chart.Series) {
	records = slices.Clone(records)
	slices.SortStableFunc(records, func(a, b *record.Record) int { return dataset.CompareSeries(a.Case, b.Case) })
	_, varying := settings.Without(dataset.Backend).Split(records)
	naming := append(dataset.Settings{dataset.Backend}, varying...)
	uses := map[chart.Style]int{}
	for _, line := range dataset.GroupBy(records, naming.Of) {
		style := backendStyle(line[0].Case)
		s := chart.Series{Name: naming.Of(line[0]), Style: style, Points: points(line, point)}
		s.Dash += 2 * uses[style]
		uses[style]++
		series = append(series, s)
	}
	return series
}

// lines makes a series for each name, in the order of their first records.
func lines(records []*record.Record, name func(*record.Record) string, point func(*record.Record) chart.Point) (series []chart.Series) {
	for i, line := range dataset.GroupBy(records, name) {
		series = append(series, chart.Series{Name: name(line[0]), Style: chart.NthStyle(i), Points: points(line, point)})
	}
	return series
}

// points come from left to right.
func points(records []*record.Record, point func(*record.Record) chart.Point) (all []chart.Point) {
	for _, r := range records {
		all = append(all, point(r))
	}
	slices.SortStableFunc(all, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return all
}

var widthAxis = chart.Axis{Label: "width (sites)", Whole: true}

func timeAtWidth(r *record.Record) chart.Point {
	return chart.Point{X: float64(r.Width), Y: r.Seconds, Low: r.SecondsLow, High: r.SecondsHigh}
}

// lineSettings part the lines of a plot against width. The context does not, since it shrinks to
// fit a narrow strip.
var lineSettings = partSettings.Without(dataset.Width, dataset.Context)

// roundingError is where a logarithmic axis of errors ends, so that an error of 0 has a place.
const (
	roundingError = 1e-16
	roundingNote  = " Smaller values are drawn at 1e-16."
)
