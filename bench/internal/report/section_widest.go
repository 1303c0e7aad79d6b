package report

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

func widestParts(b *builder) []document.Part {
	widestFirst := func(a, b *record.Record) int { return cmp.Or(cmp.Compare(b.Width, a.Width), compareTimes(a, b)) }
	jobs := dataset.Filter(b.Standing, func(r *record.Record) bool {
		return r.Suite == record.Widest || r.Solution != nil && !dataset.IsPeer(r.Case) && !r.OnPlane()
	})
	var rows []*record.Record
	for _, machine := range dataset.GroupBy(jobs, dataset.Label) {
		slices.SortStableFunc(machine, widestFirst)
		widest := dataset.Filter(machine, func(r *record.Record) bool { return r.Suite == record.Widest })
		if len(widest) == 0 {
			widest = machine[:1]
		}
		rows = append(rows, widest...)
	}
	if len(rows) == 0 {
		return nil
	}
	leading := dataset.Settings{dataset.Width, dataset.Precision}
	shared, varying := dataset.AllSettings.Without(leading...).Without(dataset.Solver).Split(rows)
	columns := slices.Concat([]column{machineColumn}, settingColumns(leading...), settingColumns(varying...), []column{
		{"Solver", document.Name, func(r *record.Record) string { return cmp.Or(cmp.Or(r.Solution, &record.Solution{}).Solver, r.Solver) }},
		productsColumn, medianColumn, memoryColumn,
		solutionColumn("ln λ", func(s *record.Solution) string { return strconv.FormatFloat(s.LogLambda, 'g', 13, 64) }),
		{"Checked against", document.Name, func(r *record.Record) string { return r.Check }},
		numberColumn("Relative error", func(r *record.Record) string { return plain.Scientific(r.CheckError) }),
	})
	return []document.Part{{Tables: []document.Table{newTable(withSettings("The widest jobs of each machine.", shared, rows), rows, columns)}}}
}
