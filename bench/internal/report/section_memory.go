package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func memoryPart(_ *builder, records []*record.Record) (part document.Part) {
	columns := []column{
		memoryColumn, medianColumn,
		errorColumn("Iteration", func(e *record.Errors) float64 { return e.Iteration }),
		errorColumn("Finite width or χ", func(e *record.Errors) float64 { return e.Width }),
		errorColumn("Finite context", func(e *record.Errors) float64 { return e.Context }),
		errorColumn("Total error", func(e *record.Errors) float64 { return e.Total }),
	}
	leading := dataset.Settings{dataset.Width, dataset.Bond, dataset.Precision, dataset.Solver, dataset.Context}
	for i, rivals := range dataset.GroupBy(records, func(r *record.Record) [2]float64 { return [2]float64{r.J, r.Mu} }) {
		front := dataset.Filter(rivals, func(r *record.Record) bool { return r.Pareto })
		if len(front) == 0 {
			continue
		}
		slices.SortFunc(front, func(a, b *record.Record) int { return cmp.Compare(a.ResidentBytes(), b.ResidentBytes()) })
		part.Tables = append(part.Tables, caseTable("The Pareto front", front, partSettings.Without(dataset.Reduction), leading, columns...))
		part.Figures = append(part.Figures, memoryFigure(fmt.Sprint("pareto-", i+1), rivals, front))
	}
	onFront := column{"Pareto", document.Name, func(r *record.Record) string {
		if r.Pareto {
			return "yes"
		}
		return ""
	}}
	all := caseTable("All cases", records, partSettings, leading, append(columns, onFront)...)
	all.Detail = true
	part.Tables = append(part.Tables, all)
	return part
}

func errorColumn(heading string, figure func(*record.Errors) float64) column {
	return numberColumn(heading, func(r *record.Record) string {
		if r.Errors == nil {
			return plain.Absent
		}
		return plain.Scientific(figure(r.Errors))
	})
}

var memoryStyles = map[string]chart.Style{
	"f64, solver lanczos": chart.Palette[0], "f64, solver power": chart.Palette[1], "f32, solver lanczos": chart.Palette[2], "f32, solver power": chart.Palette[4],
	"f64, solver corner": chart.Palette[6],
}

func memoryFigure(name string, rivals, front []*record.Record) document.Figure {
	point := func(r *record.Record) chart.Point {
		return chart.Point{X: float64(r.ResidentBytes()) / (1 << 20), Y: max(r.Errors.Total, roundingError)}
	}
	steps := chart.Series{Name: "Pareto front", Style: chart.Style{Color: chart.RGB(0)}}
	for i, p := range points(front, point) {
		if i > 0 {
			steps.Points = append(steps.Points, chart.Point{X: p.X, Y: steps.Points[len(steps.Points)-1].Y})
		}
		steps.Points = append(steps.Points, p)
	}
	series := []chart.Series{steps}
	measured := dataset.Filter(rivals, func(r *record.Record) bool { return r.Errors != nil })
	for _, s := range lines(measured, dataset.Settings{dataset.Precision, dataset.Solver}.Of, point) {
		s.Style = cmp.Or(memoryStyles[s.Name], chart.Palette[3])
		s.Name, s.NoLine = strings.Replace(s.Name, "solver corner", "the plane", 1), true
		series = append(series, s)
	}
	return document.Figure{
		Name: name, Caption: withSettings("Total error against memory, for every width, bond dimension χ and context", dataset.Settings{dataset.Coupling, dataset.Field}, front),
		Chart: chart.Chart{X: chart.Axis{Label: "peak memory (MiB)", Log: true}, Y: chart.Axis{Label: "total entropy error (bits per site)", Log: true}, Series: series},
	}
}
