package report

import (
	"fmt"
	"math"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/chart"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

func samplingFigures(records []*record.Record, accuracy string) []document.Figure {
	_, widths := dataset.Settings{dataset.Width}.Split(dataset.Filter(records, isScan))
	name := func(r *record.Record) string {
		if isScan(r) && len(widths) > 0 {
			return samplingMethod(r) + ", " + widths.Describe(r.Case)
		}
		return samplingMethod(r)
	}
	// A method that has no point in a plot keeps its style in the others.
	acrossJ := func(label string, point func(*record.Record) chart.Point) chart.Chart {
		c := chartAgainstJ(label)
		for n, line := range dataset.GroupBy(records, name) {
			c.Series = append(c.Series, chart.Series{Name: name(line[0]), Style: nthStyle(n), Points: points(line, point)})
		}
		return c
	}
	mean := acrossJ("time to the mean (s)", func(r *record.Record) chart.Point {
		return chart.Point{X: r.J, Y: r.Sampler.Seconds, Low: r.Sampler.SecondsLow, High: r.Sampler.SecondsHigh}
	})
	oneField := acrossJ("time to one field (s)", func(r *record.Record) chart.Point {
		return chart.Point{X: r.J, Y: fieldTask.seconds(r.Sampler)}
	})
	bias := acrossJ("size of the energy's bias (%)", func(r *record.Record) chart.Point {
		if !isScan(r) {
			return chart.Point{}
		}
		return chart.Point{X: r.J, Y: 100 * max(math.Abs(r.Sampler.Bias), r.Sampler.BiasError)}
	})
	bias.Rules = append(bias.Rules, chart.Rule{Name: "the accuracy (horizontal)", At: 100 * records[0].Sampler.Accuracy})
	const gaps = ". A method has no point where it does not get there."
	return []document.Figure{
		{Name: "mean", Caption: fmt.Sprintf(meanTask.caption, accuracy) + gaps, Chart: breakAtGaps(mean)},
		{Name: "field", Caption: fmt.Sprintf(fieldTask.caption, accuracy) + gaps, Chart: breakAtGaps(oneField)},
		{Name: "bias", Caption: "Bias of the scans. One below its standard error is drawn at that error.", Chart: bias},
	}
}

// breakAtGaps starts a new line after the couplings at which a method fails, so that none crosses them.
func breakAtGaps(c chart.Chart) chart.Chart {
	var lines []chart.Series
	for _, s := range c.Series {
		name, drawn, first := s.Name, false, 0
		for k, p := range s.Points {
			if drawn && p.Y > 0 && s.Points[k-1].Y == 0 {
				lines = append(lines, chart.Series{Name: name, Style: s.Style, Points: s.Points[first:k]})
				name, first = "", k
			}
			drawn = drawn || p.Y > 0
		}
		lines = append(lines, chart.Series{Name: name, Style: s.Style, Points: s.Points[first:]})
	}
	c.Series = lines
	return c
}
