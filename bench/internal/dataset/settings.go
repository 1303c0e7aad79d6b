package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/model"
)

// Setting is one part of a case, as text.
type Setting struct {
	Heading string
	Numeric bool
	phrase  string // the value in running text, as a format
	value   func(record.Case) string
}

// The settings. A value is empty where it does not apply.
var (
	Model = Setting{"Model", false, "%s", func(c record.Case) string { return c.Model }}
	Width = Setting{"Width", true, "width %s", func(c record.Case) string { return strings.TrimPrefix(c.Place(), "width ") }}
	Bond  = Setting{"χ", true, "χ = %s", func(c record.Case) string {
		switch {
		case c.Bond > 0:
			return strconv.Itoa(c.Bond)
		case c.OnPlane():
			return "auto"
		}
		return ""
	}}
	Backend   = Setting{"Backend", false, "%s", Series}
	Precision = Setting{"Type", false, "%s", func(c record.Case) string { return c.Precision }}
	Solver    = Setting{"Solver", false, "solver %s", func(c record.Case) string { return c.Solver }}
	Reduction = Setting{"Reduction", false, "reduction %s", func(c record.Case) string { return c.Reduction }}
	Threads   = Setting{"Threads", true, "threads = %s", func(c record.Case) string { return strconv.Itoa(c.Threads) }}
	Coupling  = Setting{"J", true, "J = %s", func(c record.Case) string {
		switch {
		case c.Model == record.HardSquares:
			return ""
		case c.J == model.CriticalCoupling, c.J != 0 && math.Abs(c.J-record.CriticalJ[c.Model]) < 1e-15:
			return "critical"
		}
		return fmt.Sprint(c.J)
	}}
	Field   = Setting{"μ", true, "μ = %s", func(c record.Case) string { return fmt.Sprint(c.Mu) }}
	Context = Setting{"Context", true, "context %s", func(c record.Case) string {
		if c.Before == 0 && c.After == 0 {
			return ""
		}
		return fmt.Sprintf("%d+%d", c.Before, c.After)
	}}
	Goal = Setting{"Energy within", true, "energy within %s", func(c record.Case) string {
		if c.EnergyTolerance == 0 {
			return ""
		}
		return plain.Scientific(c.EnergyTolerance)
	}}
	Budget = Setting{"Budget", true, "budget %s", func(c record.Case) string {
		if c.MaxMemoryBytes == 0 {
			return ""
		}
		return plain.Bytes(c.MaxMemoryBytes)
	}}
)

// Cell is the value for a table.
func (s Setting) Cell(c record.Case) string { return cmp.Or(s.value(c), plain.Absent) }

// Settings is a choice of settings.
type Settings []Setting

// AllSettings make up a case within a suite.
var AllSettings = Settings{Model, Width, Bond, Backend, Precision, Solver, Reduction, Threads, Coupling, Field, Context, Goal, Budget}

// Without leaves some settings out.
func (s Settings) Without(omitted ...Setting) Settings {
	return slices.DeleteFunc(slices.Clone(s), func(kept Setting) bool {
		return slices.ContainsFunc(omitted, func(o Setting) bool { return o.Heading == kept.Heading })
	})
}

// Split parts the settings that all the records share from those that tell them apart.
func (s Settings) Split(records []*record.Record) (shared, varying Settings) {
	if len(records) == 0 {
		return nil, nil
	}
	for _, setting := range s {
		first := setting.value(records[0].Case)
		if slices.ContainsFunc(records, func(r *record.Record) bool { return setting.value(r.Case) != first }) {
			varying = append(varying, setting)
		} else {
			shared = append(shared, setting)
		}
	}
	return shared, varying
}

// Describe gives the values in words, as in "f64, J = 0.3".
func (s Settings) Describe(c record.Case) string {
	var phrases []string
	for _, setting := range s {
		if value := setting.value(c); value != "" {
			phrases = append(phrases, fmt.Sprintf(setting.phrase, value))
		}
	}
	return strings.Join(phrases, ", ")
}

// Of describes a record.
func (s Settings) Of(r *record.Record) string { return s.Describe(r.Case) }
