package main

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// solveOutput prints results or plans, one after the other.
type solveOutput struct {
	w        io.Writer
	warn     func(string)
	format   string
	requests []request
	rows     int
	levels   int // how many were asked for
}

// column is a value as CSV has it, and how a text table shows it, if it does.
type column struct {
	name   string
	value  any // nil where it does not apply
	format string
	width  int
}

// settingColumns leaves out of a text table what is the same in every row, but for the width and
// the couplings.
func (o *solveOutput) settingColumns(r request) (columns []column) {
	for i, s := range r.settings {
		c := column{s.name, s.value, "%.6g", 9}
		if _, whole := s.value.(int); whole {
			c.format, c.width = "%d", 2
		} else if word, isWord := s.value.(string); isWord {
			c.format, c.width = "%s", len(word)
		}
		if slices.Contains([]string{"mu", "beta", "boundary"}, s.name) && o.format == "text" &&
			!slices.ContainsFunc(o.requests, func(other request) bool { return other.settings[i] != s }) {
			c.format = ""
		}
		columns = append(columns, c)
	}
	return columns
}

// jsonLine merges the model's name and the parts into one object on one line.
func jsonLine(r request, parts ...any) ([]byte, error) {
	var members [][]byte
	for _, part := range append([]any{map[string]string{"model": r.name}}, parts...) {
		object, err := json.Marshal(part)
		if err != nil {
			return nil, err
		}
		if _, isModel := part.(merw.Model); isModel && r.plane() {
			object = bytes.Replace(object, fmt.Append(nil, `"width":`, merw.Infinite), fmt.Appendf(nil, `"width":%q`, infinite), 1)
		}
		members = append(members, object[1:len(object)-1])
		if _, isModel := part.(merw.Model); isModel {
			for _, s := range r.settings {
				if s.name == temperatureFlag { // the model has only its inverse
					members = append(members, fmt.Appendf(nil, "%q:%v", s.name, s.value))
				}
			}
		}
	}
	return fmt.Appendf(nil, "{%s}\n", bytes.Join(members, []byte(","))), nil
}

func writeJSONLine(w io.Writer, r request, parts ...any) error {
	line, err := jsonLine(r, parts...)
	if err == nil {
		_, err = w.Write(line)
	}
	return err
}

// writeWithTable fills the empty table of a line piece by piece: its whole text could outgrow the memory plan.
func writeWithTable(w io.Writer, line []byte, table merw.Table) error {
	const key, pieceLength = `"table":[`, 1 << 12
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	if head, tail, found := bytes.Cut(line, []byte(key)); found && len(table) > 0 {
		_, _ = out.Write(head)
		separator := key
		for piece := range slices.Chunk(table, pieceLength) {
			text, _ := piece.MarshalJSON()
			_, _ = out.WriteString(separator)
			_, _ = out.Write(text[1 : len(text)-1])
			separator = ","
		}
		line = tail
	}
	_, _ = out.Write(line)
	return out.Flush()
}

// optional is the value of a column that may have none.
func optional(value *float64) any {
	if value == nil {
		return nil
	}
	return *value
}

// known is nil for NaN.
func known(value float64) *float64 {
	if math.IsNaN(value) {
		return nil
	}
	return &value
}

// warnUnresolved says which values of a result are null, and why. In a table it names the row.
func (o *solveOutput) warnUnresolved(r request, result *merw.Result) {
	for _, line := range result.Unresolved {
		if len(o.requests) > 1 {
			line = fmt.Sprintf("%v: %s", r, line)
		}
		o.warn(line)
	}
}

// resultJSON has the keys of the plane in the place of log_lambda.
type resultJSON struct {
	LogLambda *float64 `json:"log_lambda,omitempty"`
	*merw.Plane
	merw.Result
}

func newResultJSON(r *merw.Result) resultJSON {
	shown := resultJSON{Plane: r.Plane, Result: *r}
	if shown.Result.Plane = nil; r.Plane == nil {
		shown.LogLambda = &r.LogLambda
	}
	return shown
}

// planeColumns are for a table that has the plane in any row.
func (o *solveOutput) planeColumns(request request, r *merw.Result) []column {
	if !o.requests[len(o.requests)-1].plane() {
		return nil
	}
	p, bond := r.Plane, any(r.Bond)
	if p == nil {
		p, bond = &merw.Plane{LogZ: r.LogLambda / float64(request.strip().Width)}, nil
	}
	return []column{
		{"log_z", p.LogZ, "%.12f", 15}, {"log_z_error", optional(p.LogZError), "%.1e", 7}, {"estimated_energy_error", optional(p.EnergyError), "%.1e", 7},
		{"spontaneous_magnetization", optional(p.SpontaneousMagnetization), "%.10f", 12}, {"bond", bond, "%d", 3},
	}
}

func (o *solveOutput) result(request request, r *merw.Result) error {
	o.warnUnresolved(request, r)
	if o.format == "json" {
		short := *r
		short.Table = nil
		line, err := jsonLine(request, request.model, map[string]int64{"peak_resident_bytes": machine.PeakResident()}, newResultJSON(&short))
		if err != nil {
			return err
		}
		return writeWithTable(o.w, line, r.Table)
	}
	if o.format == "text" && len(o.requests) == 1 {
		return writeSolution(o.w, request, r)
	}
	columns := append(o.settingColumns(request), []column{
		{name: "before", value: r.Before}, {name: "after", value: r.After},
		{"log_lambda", optional(newResultJSON(r).LogLambda), "%.12f", 16}, {"energy", r.Energy, "%.10f", 13},
		{"entropy", r.Entropy, "%.10f", 12}, {"magnetization", r.Magnetization, "%.10f", 13},
	}...)
	columns = slices.Concat(columns, o.planeColumns(request, r), angleColumns(r), errorColumns(request.name, r.Exact))
	if t := r.Thermo; t != nil {
		columns = append(columns, []column{
			{"free_energy", t.FreeEnergy, "%.10f", 13}, {"thermo_entropy", t.Entropy, "%.10f", 12},
			{"specific_heat", optional(t.SpecificHeat), "%.7g", 12}, {"susceptibility", optional(t.Susceptibility), "%.7g", 12},
		}...)
	}
	if g := r.Gap; g != nil {
		columns = append(columns, column{name: "next_log_lambda", value: optional(known(g.LogLambda))},
			column{"correlation_length", optional(g.CorrelationLength), "%.9g", 12})
	}
	columns = append(columns, levelColumns(o.levels, r.Levels)...)
	return o.row(append(columns, []column{
		{name: "residual", value: r.Residual}, {"matvecs", r.Matvecs, "%d", 5}, {"seconds", r.Seconds, "%.3g", 8},
		{name: "peak_bytes", value: r.PeakBytes}, {name: "backend", value: r.Backend},
		{name: "solver", value: r.Solver}, {name: "precision", value: r.Precision}, {name: "reduction", value: r.Reduction},
	}...))
}

// errorColumns depend only on the model, so that every row of a table has the same ones.
func errorColumns(model string, exact merw.Exact) (columns []column) {
	values := map[string]any{}
	if exact.Kaufman != nil {
		values["kaufman_error"] = exact.Kaufman.LogLambdaError
	}
	if exact.Onsager != nil {
		values["energy_error"], values["entropy_error"] = exact.Onsager.EnergyError, exact.Onsager.EntropyError
	}
	if exact.Baxter != nil {
		values["capacity_error"], values["entropy_error"] = exact.Baxter.CapacityError, exact.Baxter.EntropyError
	}
	for _, name := range map[string][]string{
		"ising": {"kaufman_error", "energy_error", "entropy_error"}, "hard-squares": {"capacity_error", "entropy_error"},
	}[model] {
		columns = append(columns, column{name, values[name], "%.1e", 8})
	}
	return columns
}

func (o *solveOutput) plan(r request, p merw.Plan, estimate time.Duration) error {
	if o.format == "json" {
		return writeJSONLine(o.w, r, r.model, p, map[string]float64{"estimated_seconds": estimate.Seconds()})
	}
	if o.format == "text" && len(o.requests) == 1 {
		return writePlan(o.w, r, p, estimate)
	}
	return o.row(append(o.settingColumns(r), []column{
		{"backend", p.Backend, "%s", 7}, {"solver", p.Solver, "%s", 7}, {"precision", p.Precision, "%s", 3},
		{"symmetry", p.Symmetry, "%t", 5}, {"vectors", p.Vectors, "%d", 1}, {"planned_bytes", p.PlannedBytes, "%d", 13},
		{name: "planned_device_bytes", value: p.PlannedDeviceBytes}, {"estimated_seconds", estimate.Seconds(), "%.2g", 8},
		{"reduction", p.Reduction, "%s", 10},
	}...))
}

func (o *solveOutput) row(columns []column) error {
	o.rows++
	var names, values []string
	var cells []console.Cell
	for _, c := range columns {
		value, text := "", "-"
		if c.value != nil {
			value, text = fmt.Sprint(c.value), fmt.Sprintf(c.format, c.value)
		}
		if digits, negative := strings.CutPrefix(text, "-0."); negative && strings.Trim(digits, "0") == "" {
			text = text[1:] // rounding gave it the sign
		}
		names, values = append(names, c.name), append(values, value)
		if c.format != "" {
			cells = append(cells, console.Cell{c.name, c.width, text})
		}
	}
	if o.format == "text" {
		return console.WriteRow(o.w, cells, o.rows == 1)
	}
	if o.rows == 1 {
		return csv.NewWriter(o.w).WriteAll([][]string{names, values})
	}
	return csv.NewWriter(o.w).WriteAll([][]string{values})
}
