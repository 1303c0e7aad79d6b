// Package report turns benchmark records into tables and plots. It builds one document, a section
// for each suite, and renders that in each format. The output depends on nothing but the records.
package report

import (
	"fmt"
	"slices"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

// Limits that keep a report of very many records readable and quick. The CSV has none.
const (
	maxRows            = 500 // of a table
	maxPlottedMachines = 20
	maxFigures         = 8 // of one machine in one section
)

// builder is what the sections draw on.
type builder struct {
	*dataset.Dataset
	runs   map[runProblem][]*record.Record
	stems  map[[2]string]string // by machine and model, for the names of plots
	plotOf map[string]bool      // by machine
}

type runProblem struct {
	machine, run string
	problem      record.Case
}

func newBuilder(data *dataset.Dataset) *builder {
	b := &builder{Dataset: data, runs: map[runProblem][]*record.Record{}, stems: map[[2]string]string{}, plotOf: map[string]bool{}}
	for _, r := range data.All {
		if r.Valid {
			key := runProblem{r.Machine.Label, r.Run, ratioProblem(r.Case)}
			b.runs[key] = append(b.runs[key], r)
		}
	}
	taken := map[string]bool{}
	for _, r := range dataset.Firsts(data.Standing, machineAndModel) {
		stem := plain.Slug(partTitle(r))
		if taken[stem] {
			stem = plain.DistinctSlug(r.Machine.Label + "\n" + r.Model)
		}
		taken[stem], b.stems[machineAndModel(r)] = true, stem
		if len(b.plotOf) < maxPlottedMachines {
			b.plotOf[r.Machine.Label] = true
		}
	}
	return b
}

func machineAndModel(r *record.Record) [2]string { return [2]string{r.Machine.Label, r.Model} }

func partTitle(r *record.Record) string {
	if r.Model == record.Ising || r.Model == "" {
		return r.Machine.Label
	}
	return r.Machine.Label + ": " + r.Model
}

// ratioProblem is equal for the cases that make a ratio. The table of the peers names each row's reduction
// and budget, and sets them all against the fastest.
func ratioProblem(c record.Case) record.Case {
	if c.Suite == record.PeerSolve {
		c.Reduction, c.MaxMemoryBytes = "", 0
	}
	if c.Suite == record.PeerPlane {
		c.Bond = 0
	}
	return dataset.Problem(c)
}

// fastestBeside returns the score of the fastest accepted record for the problem in the run of r, or
// a zero one. Every ratio comes from here, since times of different runs do not make one.
func (b *builder) fastestBeside(r *record.Record, problem record.Case, accept func(record.Case) bool) (fastest record.Score) {
	for _, other := range b.runs[runProblem{r.Machine.Label, r.Run, ratioProblem(problem)}] {
		if accept(other.Case) && (fastest.Seconds == 0 || other.Seconds < fastest.Seconds) {
			fastest = other.Score
		}
	}
	return fastest
}

func (b *builder) suite(name string) []*record.Record {
	return dataset.Filter(b.Standing, func(r *record.Record) bool { return r.Suite == name })
}

// Summary is the report without its tables of detail.
func Summary(data *dataset.Dataset) *document.Document {
	d := newBuilder(data).document()
	for _, section := range d.Sections {
		for i, part := range section.Parts {
			section.Parts[i].Tables = slices.DeleteFunc(part.Tables, func(t document.Table) bool { return t.Detail })
		}
	}
	return d
}

func (b *builder) document() *document.Document {
	d := &document.Document{Title: "merw benchmark results", Paragraphs: b.introduction()}
	for _, s := range slices.Concat(sections, appendix) {
		if parts := b.parts(s); len(parts) > 0 {
			d.Sections = append(d.Sections, document.Section{Title: s.title, Method: s.method, Parts: parts})
		}
	}
	return d
}

func (b *builder) parts(s section) (parts []document.Part) {
	if s.whole != nil {
		return s.whole(b)
	}
	for _, records := range dataset.GroupBy(b.suite(s.suite), machineAndModel) {
		part := s.part(b, records)
		part.Title, part.Figures = partTitle(records[0]), b.finishFigures(records[0], part.Figures)
		if len(part.Tables)+len(part.Figures) > 0 {
			parts = append(parts, part)
		}
	}
	return parts
}

// finishFigures drops the figures that have nothing to show, and names the others after the
// machine and suite of r.
func (b *builder) finishFigures(r *record.Record, figures []document.Figure) (finished []document.Figure) {
	if !b.plotOf[r.Machine.Label] {
		return nil
	}
	for _, f := range figures {
		var cut bool
		if f.Chart, cut = f.Chart.Drawable(); len(f.Chart.Series) == 0 {
			continue
		}
		if len(finished) == maxFigures {
			finished[maxFigures-1].Caption += " Further plots are left out."
			break
		}
		if cut {
			f.Caption += " Only part of the data is drawn."
		}
		f.Name = fmt.Sprintf("%s_%s_%s", b.stems[machineAndModel(r)], r.Suite, f.Name)
		finished = append(finished, f)
	}
	return finished
}

func (b *builder) introduction() []string {
	machines := len(dataset.Distinct(b.All, dataset.Label))
	runs := len(dataset.GroupBy(b.All, func(r *record.Record) [2]string { return [2]string{r.Machine.Label, r.Run} }))
	counts := fmt.Sprintf("%s from %s on %s. Invalid rows left out: %d.",
		plain.Count(len(b.All), "record"), plain.Count(runs, "run"), plain.Count(machines, "machine"), len(b.Invalid))
	if superseded := len(b.All) - len(b.Standing) - len(b.Invalid); superseded > 0 {
		counts += fmt.Sprintf(" Rows replaced by a later run: %d.", superseded)
	}
	if machines > maxPlottedMachines {
		counts += fmt.Sprintf(" Only the first %d machines have plots.", maxPlottedMachines)
	}
	return []string{counts, "A time is a median, with its 95% confidence interval. " + fewSamples +
		" marks too few samples for that: the interval is then their range. A ratio is always of two figures from one run."}
}
