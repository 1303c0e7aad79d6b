package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Side is one half of a comparison: records, and a choice among them. An empty choice takes all.
type Side struct {
	Records      []record.Record
	Run, Machine string
	// Backend is a name such as simd, or one with its variant such as simd/avx2.
	Backend string
}

// choose returns the records of one machine, in the order of a dataset. The name is old or new.
func (s Side) choose(name string) ([]*record.Record, error) {
	records := dataset.New(s.Records).All
	backend := func(r *record.Record) string { return r.Backend }
	withVariant := func(r *record.Record) string { return r.Backend + "/" + r.Variant }
	for _, choice := range []struct {
		flag, wanted string
		names        []func(*record.Record) string
	}{
		{"machine", s.Machine, []func(*record.Record) string{dataset.Label}},
		{"run", s.Run, []func(*record.Record) string{func(r *record.Record) string { return r.Run }}},
		{"backend", s.Backend, []func(*record.Record) string{series, backend, withVariant}},
	} {
		if choice.wanted == "" {
			continue
		}
		chosen := dataset.Filter(records, func(r *record.Record) bool {
			return slices.ContainsFunc(choice.names, func(nameOf func(*record.Record) string) bool {
				return nameOf(r) == choice.wanted || choice.flag == "backend" && strings.EqualFold(nameOf(r), choice.wanted)
			})
		})
		if len(chosen) == 0 {
			return nil, refusal.Errorf("--%s-%s %q matches no record: use one of %s", name, choice.flag, choice.wanted, list(records, choice.names[0]))
		}
		records = chosen
	}
	if machines := dataset.Distinct(records, dataset.Label); len(machines) != 1 {
		return nil, refusal.Errorf("the %s side has %d machines, not 1: give --%s-machine one of %s", name, len(machines), name, list(records, dataset.Label))
	}
	return records, nil
}

func series(r *record.Record) string { return dataset.Series(r.Case) }

func list(records []*record.Record, name func(*record.Record) string) string {
	return console.Line(`"`+strings.Join(dataset.Distinct(records, name), `", "`)+`"`, 400)
}

// latest has a row for the last record of each case. On the old side a valid one comes first. On
// the new side it does not, since an earlier success must not hide a failure.
func latest(records []*record.Record, old bool) (rows []Row) {
	for _, history := range dataset.GroupBy(records, func(r *record.Record) record.Case { return r.Case }) {
		if valid := dataset.Filter(history, func(r *record.Record) bool { return r.Valid }); old && len(valid) > 0 {
			history = valid
		}
		row := Row{New: newMeasurement(history[len(history)-1])}
		if old {
			row = Row{Old: row.New}
		}
		rows = append(rows, row)
	}
	return rows
}

// match joins an old row and a new one where they alone have a key. Each key gets the rows that those
// before it left over.
func match(single []Row, keys ...func(record.Case) record.Case) (rows []Row) {
	for _, key := range keys {
		groups := dataset.GroupBy(single, func(row Row) record.Case { return key(row.either().Case) })
		single = nil
		for _, g := range groups {
			if len(g) == 2 && (g[0].Old == nil) != (g[1].Old == nil) {
				rows = append(rows, Row{Old: cmp.Or(g[0].Old, g[1].Old), New: cmp.Or(g[0].New, g[1].New)})
			} else {
				single = append(single, g...)
			}
		}
	}
	rows = append(rows, single...)
	slices.SortStableFunc(rows, func(a, b Row) int { return dataset.CompareCases(a.either().Case, b.either().Case) })
	return rows
}

// withoutHardware is a case without what a machine decides.
func withoutHardware(c record.Case) record.Case {
	if c.Variant = ""; c.Suite != record.Threads {
		c.Threads = 0
	}
	return c
}

func withoutReduction(c record.Case) record.Case {
	c.Reduction = ""
	return c
}

func withoutThreads(c record.Case) record.Case {
	c.Threads = withoutHardware(c).Threads
	return c
}
