package report

import (
	"slices"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

var otherSection = section{
	title: "Other suites", method: "Suites for which this version of merw has no section.", whole: otherParts,
}

func otherParts(b *builder) (parts []document.Part) {
	others := dataset.Filter(b.Standing, func(r *record.Record) bool {
		return !slices.ContainsFunc(sections, func(s section) bool { return s.suite == r.Suite })
	})
	for _, machine := range dataset.GroupBy(others, dataset.Label) {
		part := document.Part{Title: machine[0].Machine.Label}
		for _, records := range dataset.GroupBy(machine, func(r *record.Record) string { return r.Suite }) {
			part.Tables = append(part.Tables, caseTable("Suite "+records[0].Suite, records, dataset.AllSettings,
				dataset.Settings{dataset.Width, dataset.Backend}, medianColumn, intervalColumn, memoryColumn))
		}
		parts = append(parts, part)
	}
	return parts
}
