package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

// column is a heading, and the cell of each record under it.
type column struct {
	heading string
	kind    document.Kind
	cell    func(*record.Record) string
}

func numberColumn(heading string, cell func(*record.Record) string) column {
	return column{heading, document.Number, cell}
}

// Columns that several sections use.
var (
	machineColumn  = column{"Machine", document.Name, dataset.Label}
	medianColumn   = numberColumn("Time", func(r *record.Record) string { return plain.Seconds(r.Seconds) })
	intervalColumn = numberColumn("Interval", interval)
	sweepsColumn   = numberColumn("Sweeps", func(r *record.Record) string { return plain.Number(r.Sweeps) })
	memoryColumn   = numberColumn("Memory", func(r *record.Record) string { return plain.Bytes(r.ResidentBytes()) })
	productsColumn = solutionColumn("Products", func(s *record.Solution) string { return plain.Whole(s.Matvecs) })
)

func solutionColumn(heading string, cell func(*record.Solution) string) column {
	return numberColumn(heading, func(r *record.Record) string {
		if r.Solution == nil {
			return plain.Absent
		}
		return cell(r.Solution)
	})
}

func settingColumns(settings ...dataset.Setting) (columns []column) {
	for _, s := range settings {
		kind := document.Name
		if s.Numeric {
			kind = document.Number
		}
		columns = append(columns, column{s.Heading, kind, func(r *record.Record) string { return s.Cell(r.Case) }})
	}
	return columns
}

// caseTable has a row for each record. Of the settings, the leading ones are always columns. The
// others are columns where they differ between rows, and otherwise go into the caption.
func caseTable(caption string, records []*record.Record, settings, leading dataset.Settings, figures ...column) document.Table {
	shared, varying := settings.Without(leading...).Split(records)
	columns := append(settingColumns(leading...), settingColumns(varying...)...)
	return newTable(withSettings(caption, shared, records), records, append(columns, figures...))
}

// withSettings ends a caption with the settings that its records share.
func withSettings(caption string, shared dataset.Settings, records []*record.Record) string {
	if len(shared) == 0 {
		return caption
	}
	return strings.TrimSuffix(caption, ".") + " (" + shared.Describe(records[0].Case) + ")."
}

// newTable leaves out the columns in which no record has a figure.
func newTable(caption string, records []*record.Record, columns []column) document.Table {
	if len(records) > maxRows {
		caption += fmt.Sprintf(" The first %d of %d rows: the CSV has them all.", maxRows, len(records))
		records = records[:maxRows]
	}
	table := document.Table{Caption: caption, Rows: make([][]string, len(records))}
	for _, c := range columns {
		cells, measured := make([]string, len(records)), false
		for i, r := range records {
			cells[i] = c.cell(r)
			measured = measured || cells[i] != plain.Absent && cells[i] != ""
		}
		if measured {
			table.Columns = append(table.Columns, document.Column{Heading: c.heading, Kind: c.kind})
			for i, cell := range cells {
				table.Rows[i] = append(table.Rows[i], cell)
			}
		}
	}
	return table
}

// partSettings are the settings left to show under the title of a part.
var partSettings = dataset.AllSettings.Without(dataset.Model)

const fewSamples = "†"

// spread is how far the interval reaches below and above the median, in percent.
func spread(r *record.Record) (below, above float64, mark string, known bool) {
	if r.Confidence < 0.95 {
		mark = fewSamples
	}
	known = 0 < r.SecondsLow && r.SecondsLow <= r.Seconds && r.Seconds <= r.SecondsHigh
	return 100 * (1 - r.SecondsLow/r.Seconds), 100 * (r.SecondsHigh/r.Seconds - 1), mark, known
}

func interval(r *record.Record) string {
	below, above, mark, known := spread(r)
	if !known {
		return plain.Absent
	}
	return fmt.Sprintf("−%.0f%% +%.0f%%%s", below, above, mark)
}

// timeWithSpread gives the longer side of the interval.
func timeWithSpread(r *record.Record) string {
	below, above, mark, known := spread(r)
	if !known {
		return plain.Seconds(r.Seconds)
	}
	return fmt.Sprintf("%s ±%.0f%%%s", plain.Seconds(r.Seconds), max(below, above), mark)
}

func compareTimes(a, b *record.Record) int { return cmp.Compare(a.Seconds, b.Seconds) }
