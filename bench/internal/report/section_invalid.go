package report

import (
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

var invalidSection = section{
	title: "Invalid rows", method: "These results failed their check. They have no score, and are in no other table and no plot.", whole: invalidParts,
}

func invalidParts(b *builder) []document.Part {
	if len(b.Invalid) == 0 {
		return nil
	}
	return []document.Part{{Tables: []document.Table{newTable("Rows left out.", b.Invalid, []column{
		machineColumn,
		{"Run", document.Name, func(r *record.Record) string { return r.Run }},
		{"Case", document.Prose, func(r *record.Record) string { return r.Suite + ": " + dataset.AllSettings.Describe(r.Case) }},
		{"Failure", document.Prose, func(r *record.Record) string { return r.Failure }},
	})}}}
}
