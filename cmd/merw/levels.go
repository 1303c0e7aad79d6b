package main

import (
	"fmt"
	"strings"

	"github.com/merw-bench/merw"
)

// writeLevels adds the table of a single solve, if it has levels.
func writeLevels(text *strings.Builder, levels []merw.Level) {
	if len(levels) == 0 {
		return
	}
	fmt.Fprintf(text, "\n%5s %18s %10s %13s  %s\n", "level", "ln |lambda|", "phase", "dimension", "sector")
	for i, level := range levels {
		phase, dimension, sector := fmt.Sprintf("%.6f", level.Phase), "-", level.Sector.String()
		if level.Sign != 0 {
			phase = map[int]string{1: "positive", -1: "negative"}[level.Sign]
		}
		if level.Dimension != nil {
			dimension = fmt.Sprintf("%.9f", *level.Dimension)
		}
		if level.Sector == nil {
			sector = "cannot be resolved"
		}
		fmt.Fprintln(text, strings.TrimRight(fmt.Sprintf("%5d %18.12f %10s %13s  %s", i, level.LogLambda, phase, dimension, sector), " "))
	}
}

// levelColumns has every level that was asked for but the first, so that all rows of a table have the same
// columns. A text table shows the dimensions, or on a bar the eigenvalues.
func levelColumns(asked int, levels []merw.Level) (columns []column) {
	logFormat, dimensionFormat := "", "%.8f"
	if len(levels) > 0 && levels[0].Dimension == nil {
		logFormat, dimensionFormat = "%.10f", ""
	}
	for i := 1; i < asked; i++ {
		var logLambda, phase, sector, dimension any
		if i < len(levels) {
			logLambda, phase, sector, dimension = levels[i].LogLambda, levels[i].Phase, levels[i].Sector.String(), optional(levels[i].Dimension)
		}
		columns = append(columns, column{fmt.Sprint("log_lambda_", i), logLambda, logFormat, 14}, column{name: fmt.Sprint("phase_", i), value: phase},
			column{name: fmt.Sprint("sector_", i), value: sector}, column{fmt.Sprint("dimension_", i), dimension, dimensionFormat, 11})
	}
	return columns
}
