package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/chart"
)

func accuracyPart(_ *builder, records []*record.Record) (part document.Part) {
	records = distinctResults(records)
	usual := usualContext(records)
	widest := slices.MaxFunc(records, func(a, b *record.Record) int { return cmp.Compare(a.Width, b.Width) }).Width
	byWidth := dataset.Filter(records, func(r *record.Record) bool { return r.Errors != nil && contextOf(r) == usual })
	byContext := dataset.Filter(records, func(r *record.Record) bool { return r.Errors != nil && r.Width == widest })
	if len(byWidth) > 0 {
		part.Tables = append(part.Tables, accuracyTable(byWidth))
		part.Figures = append(part.Figures, errorFigures("width", byWidth, dataset.Width, dataset.Context)...)
	}
	if len(byContext) > 0 {
		part.Figures = append(part.Figures, errorFigures("context", byContext, dataset.Context, dataset.Width)...)
	}
	part.Figures = append(part.Figures, modelChangeFigures(records)...)
	return part
}

func contextOf(r *record.Record) [2]int { return [2]int{r.Before, r.After} }

// resultOf is the part of a case that the result depends on, beyond rounding.
func resultOf(r *record.Record) record.Case {
	return record.Case{Width: r.Width, Bond: r.Bond, Precision: r.Precision, J: r.J, Mu: r.Mu, Before: r.Before, After: r.After}
}

// distinctResults keeps the latest record of each result, in order of width and context.
func distinctResults(records []*record.Record) (distinct []*record.Record) {
	for _, same := range dataset.GroupBy(records, resultOf) {
		distinct = append(distinct, slices.MaxFunc(same, dataset.ByRun))
	}
	slices.SortStableFunc(distinct, func(a, b *record.Record) int {
		return cmp.Or(cmp.Compare(a.SortedWidth(), b.SortedWidth()), cmp.Compare(a.Before, b.Before), cmp.Compare(a.After, b.After))
	})
	return distinct
}

// usualContext is the paper's 3+3, or the nearest that was measured.
func usualContext(records []*record.Record) [2]int {
	distance := func(r *record.Record) float64 { return math.Hypot(float64(r.Before-3), float64(r.After-3)) }
	return contextOf(slices.MinFunc(records, func(a, b *record.Record) int { return cmp.Compare(distance(a), distance(b)) }))
}

// resultSettings part the lines of a plot against J, where they vary.
var resultSettings = dataset.Settings{dataset.Precision, dataset.Field}

// accuracyTable has a row for each width, with the errors below, at and above the critical J.
func accuracyTable(records []*record.Record) document.Table {
	measured := map[record.Case]*record.Errors{}
	for _, r := range records {
		measured[resultOf(r)] = r.Errors
	}
	var samples []*record.Record
	for _, j := range []float64{0.2, model.CriticalCoupling, 0.6} {
		samples = append(samples, slices.MinFunc(records, func(a, b *record.Record) int { return cmp.Compare(math.Abs(a.J-j), math.Abs(b.J-j)) }))
	}
	samples = slices.CompactFunc(samples, func(a, b *record.Record) bool { return a.J == b.J })
	var columns []column
	for _, q := range quantities {
		for _, sample := range samples {
			columns = append(columns, numberColumn(q.heading+", "+dataset.Settings{dataset.Coupling}.Describe(sample.Case), func(r *record.Record) string {
				c := resultOf(r)
				if c.J = sample.J; measured[c] == nil {
					return plain.Absent
				}
				return plain.Scientific(q.errorOf(measured[c]))
			}))
		}
	}
	settings := append(dataset.Settings{dataset.Width, dataset.Bond, dataset.Context}, resultSettings...)
	return caseTable("Absolute errors per site, the entropy in bits", dataset.Firsts(records, settings.Of), settings, dataset.Settings{dataset.Width, dataset.Bond}, columns...)
}

var quantities = []struct {
	name, heading, unit string
	errorOf             func(*record.Errors) float64
}{
	{"entropy", "Entropy", "bits per site", func(e *record.Errors) float64 { return e.Entropy }},
	{"energy", "Energy", "kT per site", func(e *record.Errors) float64 { return e.Energy }},
}

var remarks = map[string]string{
	"energy-by-width":   " At the Ising model's critical J, a cylinder has the energy of the plane.",
	"energy-by-context": " The energy needs only nearest neighbours, so the lines coincide.",
}

// errorFigures has a line for each value of one setting, with the other fixed.
func errorFigures(by string, records []*record.Record, varied, fixed dataset.Setting) (figures []document.Figure) {
	_, varying := resultSettings.Split(records)
	naming := append(dataset.Settings{varied, dataset.Bond}, varying...)
	for _, q := range quantities {
		c := chartAgainstJ(fmt.Sprintf("%s error (%s)", q.name, q.unit), lines(records, naming.Of, func(r *record.Record) chart.Point {
			return chart.Point{X: r.J, Y: max(q.errorOf(r.Errors), roundingError)}
		}))
		caption := withSettings(fmt.Sprintf("Error of the %s by %s", q.name, by), dataset.Settings{fixed}, records) + remarks[q.name+"-by-"+by]
		figures = append(figures, figureAgainstJ(q.name+"-by-"+by, caption, c))
	}
	return figures
}

func chartAgainstJ(label string, series []chart.Series) chart.Chart {
	return chart.Chart{
		X: chart.Axis{Label: "coupling J (kT)"}, Y: chart.Axis{Label: label, Log: true}, Series: series,
		Rules: []chart.Rule{{Name: "critical J", At: model.CriticalCoupling, Vertical: true}},
	}
}

// figureAgainstJ explains what a reader could take for a fault of the chart.
func figureAgainstJ(name, caption string, c chart.Chart) document.Figure {
	if slices.ContainsFunc(c.Series, func(s chart.Series) bool {
		return slices.ContainsFunc(s.Points, func(p chart.Point) bool { return p.Y == roundingError })
	}) {
		caption += roundingNote
	}
	return document.Figure{Name: name, Caption: caption, Chart: c}
}

// modelChangeFigures shows how the scanning model changes from width w-1 to w: its largest change
// for all such pairs, and each of its parameters for the widest pair.
func modelChangeFigures(records []*record.Record) []document.Figure {
	tables := map[record.Case][]float64{}
	for _, r := range records {
		if r.Solution != nil && r.Before == r.After && (r.Before == 1 || r.Before == 2) && len(r.Solution.Table) == 1<<(2*r.Before) {
			tables[resultOf(r)] = r.Solution.Table
		}
	}
	changes := map[*record.Record][]float64{}
	for _, r := range records {
		narrower := resultOf(r)
		narrower.Width--
		if table, before := tables[resultOf(r)], tables[narrower]; table != nil && before != nil {
			for i := range table {
				changes[r] = append(changes[r], table[i]-before[i])
			}
		}
	}
	records = dataset.Filter(records, func(r *record.Record) bool { return changes[r] != nil })
	_, varying := resultSettings.Split(records)
	name := func(r *record.Record) string {
		return fmt.Sprintf("width %d to %d, %s", r.Width-1, r.Width, append(dataset.Settings{dataset.Context}, varying...).Describe(r.Case))
	}

	largest := chartAgainstJ("largest change of a probability", lines(records, name, func(r *record.Record) chart.Point {
		return chart.Point{X: r.J, Y: max(slices.Max(changes[r]), -slices.Min(changes[r]), roundingError)}
	}))
	widest := make([][]*record.Record, 2) // by context
	for _, line := range dataset.GroupBy(records, name) {
		widest[line[0].Before-1] = line
	}
	figures := []document.Figure{figureAgainstJ("model-change", "The largest change of the model's parameters between neighbouring widths.", largest)}
	for _, line := range widest {
		if line != nil {
			figures = append(figures, parameterFigure(name(line[0]), line, changes))
		}
	}
	return figures
}

func parameterFigure(pair string, line []*record.Record, changes map[*record.Record][]float64) document.Figure {
	first := line[0]
	caption := "The change of each parameter, Pr(+ given the spins before and after), from " + pair + "."
	entries := len(changes[first])
	if first.Mu == 0 {
		entries /= 2
		caption += " A context with all its spins flipped has the opposite change."
	}
	c := chartAgainstJ("change of the probability", nil)
	c.Y.Log = false // the beak at the critical J is lost among the decades
	for entry := range entries {
		name := fmt.Sprintf("before %s, after %s", spins(entry>>first.After, first.Before), spins(entry, first.After))
		c.Series = append(c.Series, chart.Series{Name: name, Style: chart.NthStyle(entry), Points: points(line, func(r *record.Record) chart.Point {
			return chart.Point{X: r.J, Y: changes[r][entry]}
		})})
	}
	return figureAgainstJ(fmt.Sprint("model-change-", first.Before), caption, c)
}

// spins writes the low bits as signs, the most significant first.
func spins(bits, count int) (text string) {
	for i := count - 1; i >= 0; i-- {
		text += []string{"−", "+"}[bits>>i&1]
	}
	return text
}
