package report

import (
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/bench/internal/report/plain"
)

var (
	peerMatvecSection = section{
		suite: record.PeerMatvec, title: "The product beside other software", part: peersPart("product"),
		method: "The same product on the same threads, without set-up time. Memory is the peak of a peer's process, and for merw what its backend held.",
	}
	peerSolveSection = section{
		suite: record.PeerSolve, title: "The whole job beside other software", part: peersPart("job"),
		method: "The same job on the same threads, each in a process of its own, whose peak is the memory shown.",
	}
)

func peersPart(work string) func(*builder, []*record.Record) document.Part {
	return func(b *builder, records []*record.Record) document.Part {
		ratioColumn := func(heading string, figure func(*record.Record) float64) column {
			return numberColumn(heading, func(r *record.Record) string {
				merw := b.fastestBeside(r, r.Case, func(c record.Case) bool { return !dataset.IsPeer(c) })
				if merw == nil {
					return plain.Absent
				}
				return plain.Ratio(figure(r) / figure(merw))
			})
		}
		software := column{"Software", document.Name, func(r *record.Record) string {
			if dataset.IsPeer(r.Case) {
				return dataset.Series(r.Case)
			}
			return "merw " + dataset.Series(r.Case)
		}}
		table := caseTable("Time per "+work+" and memory, each also as a multiple of that of merw's fastest backend", records,
			partSettings.Without(dataset.Backend, dataset.Precision, dataset.Solver), dataset.Settings{dataset.Width},
			software, settingColumns(dataset.Precision)[0], medianColumn, intervalColumn,
			ratioColumn("Time ratio", func(r *record.Record) float64 { return r.Seconds }),
			memoryColumn,
			ratioColumn("Memory ratio", func(r *record.Record) float64 { return float64(r.ResidentBytes()) }),
			productsColumn,
			column{"Library", document.Prose, func(r *record.Record) string { return r.Library }})
		figure := timeFigure(work, nil)
		figure.Chart.Series = backendSeries(records, lineSettings.Without(dataset.Solver), timeAtWidth)
		return document.Part{Tables: []document.Table{table}, Figures: []document.Figure{figure}}
	}
}
