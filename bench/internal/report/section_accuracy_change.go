package report

import (
	"fmt"
	"slices"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/chart"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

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

	largest := chartAgainstJ("largest change of a probability")
	widest := make([][]*record.Record, 2) // by context
	for i, line := range dataset.GroupBy(records, name) {
		largest.Series = append(largest.Series, chart.Series{Name: name(line[0]), Style: nthStyle(i), Points: points(line, func(r *record.Record) chart.Point {
			return chart.Point{X: r.J, Y: max(slices.Max(changes[r]), -slices.Min(changes[r]), roundingError)}
		})})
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
	c := chartAgainstJ("change of the probability")
	c.Y.Log = false // the beak at the critical J is lost among the decades
	for entry := range entries {
		name := fmt.Sprintf("before %s, after %s", spins(entry>>first.After, first.Before), spins(entry, first.After))
		c.Series = append(c.Series, chart.Series{Name: name, Style: nthStyle(entry), Points: points(line, func(r *record.Record) chart.Point {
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
