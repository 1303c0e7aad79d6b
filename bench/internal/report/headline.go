package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

// Headline is the product by backend at a few widths, with one of the figures of Summary, on the
// machine that measured the most products. It is empty if none did.
func Headline(data *dataset.Dataset) document.Part {
	b := newBuilder(data)
	machines := dataset.GroupBy(b.suite(record.Matvec), machineAndModel)
	if len(machines) == 0 {
		return document.Part{}
	}
	records := largest(machines)
	alike := largest(dataset.GroupBy(records, lineSettings.Without(dataset.Backend).Of))
	widths := headlineWidths(alike)
	table := b.backendsByWidth("product", dataset.Filter(alike, func(r *record.Record) bool { return slices.Contains(widths, r.Width) }))[0]
	table.Caption = "Measured on " + partTitle(records[0]) + ". " + table.Caption
	if slices.ContainsFunc(slices.Concat(table.Rows...), func(cell string) bool { return strings.Contains(cell, fewSamples) }) {
		table.Caption += " " + fewSamples + " marks the range of too few samples for a 95% interval."
	}
	return document.Part{Tables: []document.Table{table}, Figures: b.finishFigures(records[0], []document.Figure{timeFigure("product", records, lineSettings)})}
}

func largest(groups [][]*record.Record) []*record.Record {
	return slices.MaxFunc(groups, func(a, b []*record.Record) int { return cmp.Compare(len(a), len(b)) })
}

// headlineWidths are the paper's widest strip, one that fits in cache, one that does not, and the
// widest measured. The next widest stand in for those that are missing.
func headlineWidths(records []*record.Record) (widths []int) {
	const count = 4
	var measured []int
	for _, r := range records {
		measured = append(measured, r.Width)
	}
	slices.Sort(measured)
	slices.Reverse(measured)
	for _, width := range append([]int{14, 20, 26}, measured...) {
		if len(widths) < count && slices.Contains(measured, width) && !slices.Contains(widths, width) {
			widths = append(widths, width)
		}
	}
	return widths
}
