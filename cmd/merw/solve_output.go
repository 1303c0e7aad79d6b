package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/machine"
	"github.com/merw-bench/merw/internal/refusal"
)

// solveOutput prints results or plans, one after the other.
type solveOutput struct {
	w      io.Writer
	format string
	models []merw.Ising
	rows   int
}

func newSolveOutput(w io.Writer, format string, models []merw.Ising) (*solveOutput, error) {
	switch format {
	case "":
		format = "text"
	case "jsonl":
		format = "json"
	case "text", "csv", "json":
	default:
		return nil, refusal.Errorf("unknown format %q: use text, csv or json", format)
	}
	return &solveOutput{w: w, format: format, models: models}, nil
}

// column is a value as CSV has it, and how a text table shows it, if it does.
type column struct {
	name   string
	value  any // nil where it does not apply
	format string
	width  int
}

func (o *solveOutput) modelColumns(m merw.Ising) []column {
	shownUnless := func(usual func(merw.Ising) bool) string {
		if o.format == "text" && !slices.ContainsFunc(o.models, func(m merw.Ising) bool { return !usual(m) }) {
			return ""
		}
		return "%.6g"
	}
	return []column{
		{"width", m.Width, "%d", 5}, {"jh", m.Jh, "%.6g", 9}, {"jv", m.Jv, "%.6g", 9},
		{"mu", m.Mu, shownUnless(func(m merw.Ising) bool { return m.Mu == 0 }), 8},
		{"beta", m.Beta, shownUnless(func(m merw.Ising) bool { return m.Beta == 1 }), 8},
		{name: "boundary", value: m.Boundary},
	}
}

func (o *solveOutput) result(m merw.Ising, r *merw.Result) error {
	if o.format == "json" {
		return json.NewEncoder(o.w).Encode(struct {
			merw.Ising
			PeakResidentBytes int64 `json:"peak_resident_bytes,omitempty"`
			*merw.Result
		}{m, machine.PeakResident(), r})
	}
	if o.format == "text" && len(o.models) == 1 {
		return writeSolution(o.w, m, r)
	}
	var logLambdaError, energyError, entropyError any
	if exact := r.Exact.Kaufman; exact != nil {
		logLambdaError = exact.LogLambdaError
	}
	if exact := r.Exact.Onsager; exact != nil {
		energyError, entropyError = exact.EnergyError, exact.EntropyError
	}
	return o.row(append(o.modelColumns(m), []column{
		{name: "before", value: r.Before}, {name: "after", value: r.After},
		{"log_lambda", r.LogLambda, "%.12f", 16}, {"energy", r.Energy, "%.10f", 13},
		{"entropy", r.Entropy, "%.10f", 12}, {"magnetization", r.Magnetization, "%.10f", 13},
		{"kaufman_error", logLambdaError, "%.1e", 8}, {"energy_error", energyError, "%.1e", 8}, {"entropy_error", entropyError, "%.1e", 8},
		{name: "residual", value: r.Residual}, {"matvecs", r.Matvecs, "%d", 5}, {"seconds", r.Seconds, "%.3g", 8},
		{name: "peak_bytes", value: r.PeakBytes}, {name: "backend", value: r.Backend},
		{name: "solver", value: r.Solver}, {name: "precision", value: r.Precision},
	}...))
}

func (o *solveOutput) plan(m merw.Ising, p merw.Plan, estimate time.Duration) error {
	if o.format == "json" {
		return json.NewEncoder(o.w).Encode(struct {
			merw.Ising
			merw.Plan
			EstimatedSeconds float64 `json:"estimated_seconds"`
		}{m, p, estimate.Seconds()})
	}
	if o.format == "text" && len(o.models) == 1 {
		return writePlan(o.w, m, p, estimate)
	}
	return o.row(append(o.modelColumns(m), []column{
		{"backend", p.Backend, "%s", 7}, {"solver", p.Solver, "%s", 7}, {"precision", p.Precision, "%s", 3},
		{"symmetry", p.Symmetry, "%t", 5}, {"vectors", p.Vectors, "%d", 1}, {"planned_bytes", p.PlannedBytes, "%d", 13},
		{name: "planned_device_bytes", value: p.PlannedDeviceBytes}, {"estimated_seconds", estimate.Seconds(), "%.2g", 8},
	}...))
}

func (o *solveOutput) row(columns []column) error {
	o.rows++
	var names, values []string
	var cells []cell
	for _, c := range columns {
		value, text := "", "-"
		if c.value != nil {
			value, text = fmt.Sprint(c.value), fmt.Sprintf(c.format, c.value)
		}
		names, values = append(names, c.name), append(values, value)
		if c.format != "" {
			cells = append(cells, cell{c.name, c.width, text})
		}
	}
	if o.format == "text" {
		return writeRow(o.w, cells, o.rows == 1)
	}
	if o.rows == 1 {
		return csv.NewWriter(o.w).WriteAll([][]string{names, values})
	}
	return csv.NewWriter(o.w).WriteAll([][]string{values})
}
