package report

import (
	"fmt"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func threadsPart(b *builder, records []*record.Record) document.Part {
	overOneThread := func(r *record.Record) float64 {
		alone := r.Case
		alone.Threads = 1
		return b.fastestBeside(r, alone, func(c record.Case) bool { return c == alone }).Seconds / r.Seconds
	}
	table := caseTable("Time per product", records, partSettings, dataset.Settings{dataset.Width, dataset.Backend, dataset.Threads},
		medianColumn, intervalColumn,
		numberColumn("Speed-up", func(r *record.Record) string { return plain.Ratio(overOneThread(r)) }),
		numberColumn("Efficiency", func(r *record.Record) string {
			if ratio := overOneThread(r); ratio > 0 {
				return fmt.Sprintf("%.0f%%", 100*ratio/float64(r.Threads))
			}
			return plain.Absent
		}),
		sweepsColumn)

	scaled := dataset.Filter(records, func(r *record.Record) bool { return overOneThread(r) > 0 })
	series := backendSeries(scaled, partSettings.Without(dataset.Threads), func(r *record.Record) chart.Point {
		return chart.Point{X: float64(r.Threads), Y: overOneThread(r)}
	})
	most := 1.0
	for _, r := range scaled {
		most = max(most, float64(r.Threads))
	}
	part := document.Part{Tables: []document.Table{table}}
	if most > 1 {
		ideal := chart.Series{Name: "ideal", Style: chart.GuideStyle, Points: []chart.Point{{X: 1, Y: 1}, {X: most, Y: most}}}
		part.Figures = []document.Figure{{Name: "speedup", Caption: "Speed-up against threads.", Chart: chart.Chart{
			X: chart.Axis{Label: "threads", Whole: true}, Y: chart.Axis{Label: "speed-up over one thread (×)"}, Series: append(series, ideal),
		}}}
	}
	return part
}
