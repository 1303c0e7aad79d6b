package report

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/chart"
)

var (
	ranksColumn         = numberColumn("Ranks", func(r *record.Record) string { return plain.Whole(r.Ranks) })
	communicationColumn = numberColumn("Communication", func(r *record.Record) string { return plain.Seconds(r.CommunicationSeconds) })
	// rankSettings leave out what changes with the ranks.
	rankSettings = partSettings.Without(dataset.Backend, dataset.Threads)
)

// scalingKind is a way to grow a job.
type scalingKind struct {
	name, title string
	// size is the base-2 logarithm of the entries that stay the same, and sizeName describes it.
	size     func(*record.Record) int
	sizeName string
}

var scalingKinds = []scalingKind{
	{"strong", "Strong scaling", func(r *record.Record) int { return r.Width }, "width %d"},
	{"weak", "Weak scaling", func(r *record.Record) int { return r.Width + 1 - bits.Len(uint(r.Ranks)) }, "share of 2^%d"},
}

func scalingPart(b *builder, records []*record.Record) (part document.Part) {
	for _, kind := range scalingKinds {
		if lines := kind.lines(records); len(lines) > 0 {
			part.Tables, part.Figures = append(part.Tables, kind.table(b, lines)), append(part.Figures, kind.figure(lines))
		}
	}
	for _, stored := range dataset.GroupBy(records, func(r *record.Record) string { return r.Reduction }) {
		part.Tables = append(part.Tables, costTables(stored)...)
	}
	return part
}

// costTables lists the cases of one storage, and projects their cost model if they give one.
func costTables(records []*record.Record) (tables []document.Table) {
	caption, columns := "Every case", []column{medianColumn, intervalColumn, communicationColumn, sweepsColumn, memoryColumn}
	model, fitted := fitCostModel(records)
	if fitted {
		caption += fmt.Sprintf(", with the error of a cost model in which a thread mixes one site at %s GB/s and a rank sends %s GB/s",
			plain.Number(model.mixRate/1e9), plain.Number(model.sendRate/1e9))
		columns = append(columns, numberColumn("Model", model.miss))
	}
	tables = append(tables, caseTable(caption, records, partSettings, dataset.Settings{dataset.Width, dataset.Backend, dataset.Threads}, columns...))
	if fitted {
		tables = append(tables, model.projection())
	}
	return tables
}

// lines gathers the records of one run that differ only as the kind lets them, fewest ranks first.
func (k scalingKind) lines(records []*record.Record) [][]*record.Record {
	type key struct {
		run string
		record.Case
	}
	onRanks := dataset.Filter(records, func(r *record.Record) bool { return r.Ranks > 0 })
	lines := dataset.GroupBy(onRanks, func(r *record.Record) key {
		c := r.Case
		c.Width, c.Threads, c.Ranks = k.size(r), c.Threads/c.Ranks, 0
		return key{r.Run, c}
	})
	return slices.DeleteFunc(lines, func(line []*record.Record) bool { return len(line) < 2 })
}

func (k scalingKind) table(b *builder, lines [][]*record.Record) document.Table {
	rate := func(r *record.Record) float64 { return jobOf(r.Case).vectorBytes / float64(r.Ranks) / r.Seconds }
	efficiency := map[*record.Record]float64{}
	for _, line := range lines {
		for _, r := range line {
			efficiency[r] = rate(r) / rate(line[0])
		}
	}
	return caseTable(k.title, slices.Concat(lines...), rankSettings, dataset.Settings{dataset.Width},
		ranksColumn, medianColumn, communicationColumn,
		numberColumn("Efficiency", func(r *record.Record) string { return fmt.Sprintf("%.0f%%", 100*efficiency[r]) }),
		numberColumn("Against one process", func(r *record.Record) string {
			return plain.Ratio(r.Seconds / b.fastestBeside(r, r.Case, func(c record.Case) bool { return c.Ranks == 0 }).Seconds)
		}))
}

func (k scalingKind) figure(lines [][]*record.Record) document.Figure {
	c := chart.Chart{X: chart.Axis{Label: "ranks", Whole: true}, Y: chart.Axis{Label: "time per product (s)", Log: true}}
	for i, line := range lines {
		name := fmt.Sprintf(k.sizeName, k.size(line[0]))
		if line[0].Reduction != "" {
			name += ", " + line[0].Reduction
		}
		total := chart.Series{Name: name, Style: chart.NthStyle(i), Points: points(line, func(r *record.Record) chart.Point {
			return chart.Point{X: float64(r.Ranks), Y: r.Seconds, Low: r.SecondsLow, High: r.SecondsHigh}
		})}
		communication := chart.Series{Name: total.Name + ", communication", Style: total.Style, Points: points(line, func(r *record.Record) chart.Point {
			return chart.Point{X: float64(r.Ranks), Y: r.CommunicationSeconds}
		})}
		communication.Hollow, communication.Dash = true, total.Dash+1
		c.X.Log = c.X.Log || line[len(line)-1].Ranks > 8 // a short logarithmic axis has ticks between whole numbers
		c.Series = append(c.Series, total, communication)
	}
	return document.Figure{Name: k.name, Caption: k.title + ": time per product against ranks. Bars are intervals.", Chart: c}
}
