package report

import (
	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

var planeColumns = []column{
	solutionColumn("χ taken", func(s *record.Solution) string { return plain.Whole(s.Bond) }),
	solutionColumn("Steps", func(s *record.Solution) string { return plain.Whole(s.Matvecs) }),
	errorColumn("Energy error", func(e *record.Errors) float64 { return e.Energy }),
}

func planePart(b *builder, records []*record.Record) document.Part {
	baseline := baselineOf(records)
	speedUp := numberColumn("Speed-up", func(r *record.Record) string { return plain.Ratio(b.speedUpOver(baseline, r)) })
	return document.Part{Tables: []document.Table{caseTable("Time per job", records, partSettings, dataset.Settings{dataset.Coupling, dataset.Backend},
		append([]column{medianColumn, intervalColumn, speedUp}, planeColumns...)...)}}
}

func peerPlanePart(b *builder, records []*record.Record) document.Part {
	speedUp := numberColumn("Speed-up", func(r *record.Record) string {
		return plain.Ratio(b.fastestBeside(r, r.Case, dataset.IsPeer).Seconds / r.Seconds)
	})
	given := numberColumn("χ", func(r *record.Record) string {
		if dataset.IsPeer(r.Case) && r.Solution != nil {
			return plain.Whole(r.Solution.Bond)
		}
		return dataset.Bond.Cell(r.Case)
	})
	columns := append([]column{softwareColumn, given, medianColumn, intervalColumn, speedUp}, planeColumns...)
	return document.Part{Tables: []document.Table{caseTable("Time per job, and the speed-up over the peer", records,
		partSettings.Without(dataset.Backend, dataset.Bond, dataset.Context), dataset.Settings{dataset.Coupling, dataset.Goal}, append(columns, libraryColumn)...)}}
}
