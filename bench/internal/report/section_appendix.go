package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

var machineFacts = []struct {
	name string
	fact func(*record.Record) string
}{
	{"Processor", func(r *record.Record) string { return r.Machine.CPU }},
	{"Threads", func(r *record.Record) string { return plain.Whole(r.Machine.Threads) }},
	{"Memory", func(r *record.Record) string { return plain.Bytes(r.Machine.MemoryBytes) }},
	{"Caches", func(r *record.Record) string {
		m := r.Machine
		return fmt.Sprintf("L1 %s, L2 %s, L3 %s", plain.Bytes(int64(m.L1Bytes)), plain.Bytes(int64(m.L2Bytes)), plain.Bytes(int64(m.L3Bytes)))
	}},
	{"System", func(r *record.Record) string {
		system := r.Machine.OS + "/" + r.Machine.Arch
		if r.Machine.Virtual {
			system += ", virtual"
		}
		return system
	}},
	{"Devices", func(r *record.Record) string {
		if !r.OnDevice() {
			return ""
		}
		return fmt.Sprintf("%s (%s)", r.Variant, r.DeviceKind)
	}},
	{"Libraries", func(r *record.Record) string {
		if r.Library == "" || dataset.IsPeer(r.Case) {
			return ""
		}
		return dataset.Series(r.Case) + ": " + r.Library
	}},
	{"merw", func(r *record.Record) string {
		version := r.Build.Version
		if commit := r.Build.Commit[:min(len(r.Build.Commit), 12)]; !strings.Contains(version, commit) {
			version += " at " + commit
		}
		if r.Build.Dirty && !strings.Contains(version, "dirty") {
			version += " with uncommitted changes"
		}
		return version
	}},
	{"Go", func(r *record.Record) string { return r.Build.Go }},
	{"Measured on", func(r *record.Record) string { return r.Time.UTC().Format(time.DateOnly) }},
}

func machineParts(b *builder) (parts []document.Part) {
	for _, records := range dataset.GroupBy(b.All, dataset.Label) {
		table := document.Table{Columns: []document.Column{{Heading: "Property", Kind: document.Name}, {Heading: "Value", Kind: document.Prose}}}
		for _, row := range machineFacts {
			if values := dataset.Distinct(records, row.fact); len(values) > 0 {
				slices.Sort(values)
				table.Rows = append(table.Rows, []string{row.name, strings.Join(values, "; ")})
			}
		}
		parts = append(parts, document.Part{Title: records[0].Machine.Label, Tables: []document.Table{table}})
	}
	return parts
}

func otherParts(b *builder) (parts []document.Part) {
	others := dataset.Filter(b.Standing, func(r *record.Record) bool {
		return !slices.ContainsFunc(sections, func(s section) bool { return s.suite == r.Suite })
	})
	for _, machine := range dataset.GroupBy(others, dataset.Label) {
		part := document.Part{Title: machine[0].Machine.Label}
		for _, records := range dataset.GroupBy(machine, func(r *record.Record) string { return r.Suite }) {
			part.Tables = append(part.Tables, caseTable("Suite "+records[0].Suite, records, dataset.AllSettings,
				dataset.Settings{dataset.Width, dataset.Backend}, medianColumn, intervalColumn, memoryColumn))
		}
		parts = append(parts, part)
	}
	return parts
}

func invalidParts(b *builder) []document.Part {
	if len(b.Invalid) == 0 {
		return nil
	}
	return []document.Part{{Tables: []document.Table{newTable("Rows left out.", b.Invalid, []column{
		machineColumn,
		{"Run", document.Name, func(r *record.Record) string { return r.Run }},
		{"Case", document.Prose, func(r *record.Record) string { return r.Suite + ": " + dataset.AllSettings.Describe(r.Case) }},
		{"Failure", document.Prose, func(r *record.Record) string { return r.Failure }},
	})}}}
}
