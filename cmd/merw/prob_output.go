package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/console"
)

func writeAnswers(w io.Writer, r request, a *merw.Answers) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%v\n", r)
	if letters := strings.Split(a.Alphabet, ""); a.Patterns != nil && len(r.symbols()) == len(letters) && !slices.Equal(letters, r.symbols()) {
		for i := range letters {
			letters[i] += " is " + strconv.Quote(r.symbols()[i])
		}
		fmt.Fprintf(&text, "in a pattern, %s\n", strings.Join(letters, ", "))
	}
	writePatterns(&text, a.Patterns)
	writeCorrelations(&text, a)
	switch gap := a.Solution.Gap; {
	case gap == nil:
	case r.plane() && gap.CorrelationLength == nil:
		text.WriteString("\ncorrelation length cannot be resolved\n")
	case r.plane():
		fmt.Fprintf(&text, "\ncorrelation length %.6g ± %.1e rows\n", *gap.CorrelationLength, *a.Solution.Plane.CorrelationLengthError)
	case math.IsNaN(gap.LogLambda):
		text.WriteString("\ncorrelation length too small to resolve\n")
	case gap.CorrelationLength == nil:
		text.WriteString("\ncorrelation length too large to resolve\n")
	default:
		fmt.Fprintf(&text, "\ncorrelation length %.12g rows\n", *gap.CorrelationLength)
	}
	if a.Vertical != nil {
		writeVertical(&text, a, r.symbols())
	}
	s := a.Solution
	work := plural(s.Matvecs-s.ResumedMatvecs, r.work())
	if !r.plane() {
		work += fmt.Sprintf(" to solve and %d to answer", a.AnswerMatvecs)
	}
	fmt.Fprintf(&text, "\n%s\n%s, %s, %s\n", describePlan(s.Plan), work, console.Seconds(s.Seconds), console.Bytes(s.PeakBytes))
	_, err := io.WriteString(w, text.String())
	return err
}

// addRow adds a row to a table in memory, where writing cannot fail.
func addRow(text *strings.Builder, first bool, cells ...console.Cell) {
	if first {
		text.WriteString("\n")
	}
	_ = console.WriteRow(text, cells, first)
}

// shortPattern is a pattern without spaces, cut to fit a column.
func shortPattern(p merw.Probability) string {
	const longest = 32
	runes := []rune(strings.Join(strings.Fields(p.Pattern), ""))
	if len(runes) > longest {
		return string(runes[:longest-3]) + "..."
	}
	return string(runes)
}

// smallestProbability is where a float64 is about to lose digits.
const smallestProbability = 1e-300

// formatProbability goes by the logarithm where the number itself has underflowed.
func formatProbability(p merw.Probability) string {
	switch {
	case p.LogProbability == nil:
		return "0"
	case p.UpperBound:
		return fmt.Sprintf("<%.0e", p.Probability)
	case p.Probability >= smallestProbability:
		return fmt.Sprintf("%.10g", p.Probability)
	}
	digits := *p.LogProbability / math.Ln10
	return fmt.Sprintf("%.7ge%.0f", math.Pow(10, digits-math.Floor(digits)), math.Floor(digits))
}

func writePatterns(text *strings.Builder, patterns []merw.Probability) {
	width := 0
	for _, p := range patterns {
		width = max(width, len([]rune(shortPattern(p))))
	}
	for i, p := range patterns {
		logarithm := "forbidden"
		if p.UpperBound {
			logarithm = "too rare to resolve"
		} else if p.LogProbability != nil {
			logarithm = fmt.Sprintf("%.10f", *p.LogProbability)
		}
		addRow(text, i == 0, console.Cell{"pattern", -width, shortPattern(p)}, console.Cell{"column", 0, strconv.Itoa(p.Column)},
			console.Cell{"probability", 16, formatProbability(p)}, console.Cell{"ln probability", 19, logarithm})
	}
}

func writeCorrelations(text *strings.Builder, a *merw.Answers) {
	for distance := range a.Along {
		var cells []console.Cell
		for _, c := range correlationColumns(a, distance) {
			if c.value != nil {
				cells = append(cells, console.Cell{strings.ReplaceAll(c.name, "_", ", "), c.width, fmt.Sprintf(c.format, c.value)})
			}
		}
		addRow(text, distance == 0, cells...)
	}
}

func correlationColumns(a *merw.Answers, distance int) []column {
	var across [2]any
	if distance < len(a.Across) {
		across = [2]any{a.Across[distance].Product, a.Across[distance].Connected}
	}
	return []column{
		{"distance", distance, "%d", 1},
		{"along", a.Along[distance].Product, "%.10f", 13}, {"along_connected", a.Along[distance].Connected, "%.9e", 17},
		{"across", across[0], "%.10f", 13}, {"across_connected", across[1], "%.9e", 17},
	}
}

// exactEntropy is the closed form that applies, if one does, with the error of the horizontal model.
func exactEntropy(exact merw.Exact) (name string, entropy float64, horizontalError *float64) {
	switch {
	case exact.Onsager != nil:
		return "Onsager", exact.Onsager.Entropy, &exact.Onsager.EntropyError
	case exact.Baxter != nil:
		return "Baxter", exact.Baxter.Capacity, &exact.Baxter.EntropyError
	}
	return "", 0, nil
}

func writeVertical(text *strings.Builder, a *merw.Answers, symbols []string) {
	row := func(first bool, name, context string, entropy float64, miss *float64) {
		cells := []console.Cell{{"scanning model", -1, name}, {"context", 7, context}, {"entropy (bits)", 16, fmt.Sprintf("%.14f", entropy)}}
		if miss != nil {
			cells = append(cells, console.Cell{"error", 8, fmt.Sprintf("%.1e", *miss)})
		}
		addRow(text, first, cells...)
	}
	v, h := a.Vertical, a.Solution
	name, entropy, horizontalError := exactEntropy(h.Exact)
	row(true, "vertical", fmt.Sprint(v.Before, "+", v.After), v.Entropy, v.EntropyError)
	row(false, "horizontal", fmt.Sprint(h.Before, "+", h.After), h.Entropy, horizontalError)
	if name != "" {
		row(false, name, "", entropy, nil)
	}
	text.WriteString("\nThe vertical model takes the columns of the strip for its rows.")
	writeScanningModel(text, &merw.Result{Plan: merw.Plan{Before: v.Before, After: v.After}, Table: v.Table}, symbols)
}

// writeAnswerRows gives a strip one row of a table, or one for each distance.
func writeAnswerRows(out *solveOutput, r request, a *merw.Answers) error {
	columns := out.settingColumns(r)
	for _, p := range a.Patterns {
		c := column{"Pr(" + shortPattern(p) + ")", p.Probability, "%.10g", 16}
		if p.UpperBound || p.Probability < smallestProbability {
			c.value, c.format = formatProbability(p), "%s"
		}
		columns = append(columns, c)
	}
	if v, h := a.Vertical, a.Solution; v != nil {
		_, _, horizontalError := exactEntropy(h.Exact)
		columns = append(columns, []column{
			{"before", v.Before, "%d", 1}, {"after", v.After, "%d", 1},
			{"vertical_entropy", v.Entropy, "%.12f", 1}, {"vertical_error", optional(v.EntropyError), "%.1e", 1},
			{"horizontal_context", fmt.Sprint(h.Before, "+", h.After), "%s", 1},
			{"horizontal_entropy", h.Entropy, "%.12f", 1}, {"horizontal_error", optional(horizontalError), "%.1e", 1},
		}...)
	}
	if gap := a.Solution.Gap; gap != nil {
		columns = append(columns, column{"correlation_length", optional(gap.CorrelationLength), "%.9g", 12})
	}
	if a.Along == nil {
		return out.row(columns)
	}
	for distance := range a.Along {
		if err := out.row(slices.Concat(columns, correlationColumns(a, distance))); err != nil {
			return err
		}
	}
	return nil
}
