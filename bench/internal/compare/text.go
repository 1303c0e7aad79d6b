package compare

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/console"
)

// WriteText writes a table for each suite, and a count of the verdicts. Cases of only one side are
// just counted.
func (c *Comparison) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "old: %s\nnew: %s\n", console.Line(c.OldMachine, 200), console.Line(c.NewMachine, 200))
	shown := c.with(Slower, Faster, Noise, TooFew, Invalid, WasInvalid)
	for _, rows := range dataset.GroupBy(shown, func(row Row) string { return row.either().Suite }) {
		writeSuite(out, rows)
	}
	var counts []string
	for _, verdict := range []Verdict{Slower, Faster, Noise, TooFew, Invalid, WasInvalid, OnlyOld, OnlyNew} {
		if n := len(c.with(verdict)); n > 0 {
			counts = append(counts, fmt.Sprintf("%s: %d", verdict, n))
		}
	}
	fmt.Fprintf(out, "\n%s\n", strings.Join(counts, ", "))
	if note := c.reductionNote(); note != "" {
		fmt.Fprintln(out, note)
	}
	return out.Flush()
}

func (row Row) either() *Measurement { return cmp.Or(row.Old, row.New) }

func writeSuite(w io.Writer, rows []Row) {
	var cases []*record.Record
	for _, row := range rows {
		cases = append(cases, &record.Record{Case: row.either().Case}, &record.Record{Case: cmp.Or(row.New, row.Old).Case})
	}
	leading := dataset.Settings{dataset.Width, dataset.Backend}
	shared, varying := dataset.AllSettings.Without(leading...).Split(cases)
	settings := slices.Concat(leading, varying)
	fmt.Fprintf(w, "\n%s\n", console.Line(cases[0].Suite+" ("+shared.Describe(cases[0].Case)+")", 200))
	for _, s := range settings {
		fmt.Fprint(w, s.Heading, "\t")
	}
	fmt.Fprintln(w, "Old\tNew\tChange\tp\tSamples\tVerdict")
	for _, row := range rows {
		before, after := row.either(), cmp.Or(row.New, row.Old)
		for _, s := range settings {
			cell := s.Cell(before.Case)
			if other := s.Cell(after.Case); other != cell {
				cell += " → " + other
			}
			fmt.Fprint(w, console.Line(cell, 100), "\t")
		}
		before, after = cmp.Or(row.Old, &Measurement{}), cmp.Or(row.New, &Measurement{})
		change, p := plain.Absent, plain.Absent
		if row.Change != nil {
			change, p = fmt.Sprintf("%+.1f%%", 100**row.Change), fmt.Sprintf("%.3f", *row.P)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%d+%d\t%s\n", plain.Seconds(before.Seconds), plain.Seconds(after.Seconds), change, p, before.Samples, after.Samples, row.Verdict)
	}
}
