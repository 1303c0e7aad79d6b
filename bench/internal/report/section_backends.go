package report

import (
	"slices"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func backendsPart(work string) func(*builder, []*record.Record) document.Part {
	return func(b *builder, records []*record.Record) document.Part {
		baseline := baselineOf(records)
		detail := caseTable("Every figure of each "+work, records, partSettings, dataset.Settings{dataset.Width, dataset.Backend},
			medianColumn, intervalColumn,
			numberColumn("Speed-up", func(r *record.Record) string { return plain.Ratio(b.speedUpOver(baseline, r)) }),
			sweepsColumn, productsColumn,
			numberColumn("GB/s", func(r *record.Record) string { return plain.Number(r.GBPerSecond) }),
			numberColumn("GFLOP/s", func(r *record.Record) string { return plain.Number(r.GFLOPPerSecond) }),
			memoryColumn)
		detail.Detail = true
		figures := []document.Figure{timeFigure(work, records, lineSettings)}
		if suite := records[0].Suite; suite == record.Matvec || suite == record.Reduced {
			figures = append(figures, bandwidthFigure(work, records))
		}
		for _, place := range dataset.GroupBy(records, onDevice) {
			figures = append(figures, sweepsFigure(work, place))
		}
		return document.Part{Tables: append(b.backendsByWidth(work, records), detail), Figures: figures}
	}
}

// onDevice parts the records whose sweeps are of different memories, and so cannot be compared.
func onDevice(r *record.Record) bool { return r.OnDevice() }

func seriesNames(records []*record.Record) []string {
	records = slices.Clone(records)
	slices.SortStableFunc(records, func(a, b *record.Record) int { return dataset.CompareSeries(a.Case, b.Case) })
	return dataset.Distinct(records, func(r *record.Record) string { return dataset.Series(r.Case) })
}

// baselineOf prefers the backend that runs everywhere. A lone backend has no baseline.
func baselineOf(records []*record.Record) string {
	names := seriesNames(records)
	if len(names) == 1 {
		return ""
	}
	if i := slices.IndexFunc(names, func(name string) bool { return dataset.Traits(name).Reference }); i >= 0 {
		return names[i]
	}
	return names[len(names)-1]
}

// speedUpOver is 0 if the run of r lacks the baseline.
func (b *builder) speedUpOver(baseline string, r *record.Record) float64 {
	return b.fastestBeside(r, r.Case, func(c record.Case) bool { return dataset.Series(c) == baseline }).Seconds / r.Seconds
}

// backendsByWidth has a row for each problem and a column for each backend.
func (b *builder) backendsByWidth(work string, records []*record.Record) (tables []document.Table) {
	const columnsPerTable = 6
	baseline, caption := baselineOf(records), "Time per "+work
	if baseline != "" {
		caption += ", and in brackets the speed-up over " + baseline
	}
	for names := range slices.Chunk(seriesNames(records), columnsPerTable) {
		shown := dataset.Filter(records, func(r *record.Record) bool { return slices.Contains(names, dataset.Series(r.Case)) })
		var heads []*record.Record
		rowOf := map[*record.Record][]*record.Record{}
		for _, row := range dataset.GroupBy(shown, func(r *record.Record) record.Case { return dataset.Problem(r.Case) }) {
			heads, rowOf[row[0]] = append(heads, row[0]), row
		}
		var columns []column
		for _, name := range names {
			columns = append(columns, numberColumn(name, func(head *record.Record) string {
				i := slices.IndexFunc(rowOf[head], func(r *record.Record) bool { return dataset.Series(r.Case) == name })
				if i < 0 {
					return plain.Absent
				}
				r := rowOf[head][i]
				if ratio := b.speedUpOver(baseline, r); ratio > 0 && name != baseline {
					return timeWithSpread(r) + " (" + plain.Ratio(ratio) + ")"
				}
				return timeWithSpread(r)
			}))
		}
		for i, heading := range []string{"Best, in sweeps", "Best device, in its sweeps"} {
			if i == 0 && slices.ContainsFunc(shown, onDevice) {
				heading = "Best host, in sweeps"
			}
			columns = append(columns, numberColumn(heading, func(head *record.Record) string {
				rivals := dataset.Filter(rowOf[head], func(r *record.Record) bool { return r.OnDevice() == (i == 1) })
				if len(rivals) == 0 {
					return plain.Absent
				}
				return plain.Number(slices.MinFunc(rivals, compareTimes).Sweeps)
			}))
		}
		tables = append(tables, caseTable(caption, heads, partSettings.Without(dataset.Backend), dataset.Settings{dataset.Width}, columns...))
	}
	return tables
}

func timeFigure(work string, records []*record.Record, settings dataset.Settings) document.Figure {
	return document.Figure{
		Name: "time", Caption: "Time per " + work + " against width. Bars are intervals.",
		Chart: chart.Chart{X: widthAxis, Y: chart.Axis{Label: "time per " + work + " (s)", Log: true}, Series: backendSeries(records, settings, timeAtWidth)},
	}
}

func bandwidthFigure(work string, records []*record.Record) document.Figure {
	return document.Figure{
		Name: "bandwidth", Caption: "Useful bandwidth: the vector read once and written once for each " + work + ".",
		Chart: chart.Chart{X: widthAxis, Y: chart.Axis{Label: "bandwidth (GB/s)", Log: true}, Series: backendSeries(records, lineSettings, func(r *record.Record) chart.Point {
			gigabytes := r.GBPerSecond * r.Seconds
			return chart.Point{X: float64(r.Width), Y: r.GBPerSecond, Low: gigabytes / r.SecondsHigh, High: gigabytes / r.SecondsLow}
		})},
	}
}

// sweepsFigure takes records of the host, or of devices.
func sweepsFigure(work string, records []*record.Record) document.Figure {
	c := chart.Chart{
		X: widthAxis, Y: chart.Axis{Label: "time per " + work + " (sweeps)", Log: true},
		Series: backendSeries(records, lineSettings, func(r *record.Record) chart.Point {
			scale := r.Sweeps / r.Seconds
			return chart.Point{X: float64(r.Width), Y: r.Sweeps, Low: r.SecondsLow * scale, High: r.SecondsHigh * scale}
		}),
	}
	if records[0].OnDevice() {
		c.Y.Label = "time per " + work + " (device sweeps)"
		return document.Figure{Name: "device-sweeps", Caption: "The time per " + work + " in sweeps of the device's own memory.", Chart: c}
	}
	if records[0].Suite == record.Matvec {
		c.Rules = []chart.Rule{{Name: "2 sweeps: the limit beyond the cache", At: 2}}
	}
	return document.Figure{Name: "sweeps", Caption: "Distance from the bandwidth limit: the time per " + work + " in sweeps.", Chart: c}
}

var (
	softwareColumn = column{"Software", document.Name, func(r *record.Record) string {
		if dataset.IsPeer(r.Case) {
			return dataset.Series(r.Case)
		}
		return "merw " + dataset.Series(r.Case)
	}}
	libraryColumn = column{"Library", document.Prose, func(r *record.Record) string { return r.Library }}
)

func peersPart(work string) func(*builder, []*record.Record) document.Part {
	return func(b *builder, records []*record.Record) document.Part {
		merw := func(r *record.Record) record.Score {
			return b.fastestBeside(r, r.Case, func(c record.Case) bool { return !dataset.IsPeer(c) })
		}
		table := caseTable("Time per "+work+" and memory, each also as a multiple of that of merw at its fastest", records,
			partSettings.Without(dataset.Backend, dataset.Precision, dataset.Solver), dataset.Settings{dataset.Width},
			softwareColumn, settingColumns(dataset.Precision)[0], medianColumn, intervalColumn,
			numberColumn("Time ratio", func(r *record.Record) string { return plain.Ratio(r.Seconds / merw(r).Seconds) }),
			memoryColumn,
			numberColumn("Memory ratio", func(r *record.Record) string {
				return plain.Ratio(float64(r.ResidentBytes()) / float64(merw(r).ResidentBytes()))
			}),
			productsColumn,
			libraryColumn)
		figure := timeFigure(work, records, lineSettings.Without(dataset.Solver))
		return document.Part{Tables: []document.Table{table}, Figures: []document.Figure{figure}}
	}
}
