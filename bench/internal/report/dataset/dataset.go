// Package dataset gathers the records of many files, orders them, and decides which of them stand.
package dataset

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/merw-bench/merw/bench/internal/record"
)

// Dataset holds records in an order that does not depend on the order of the input: by machine,
// then by CompareCases, then from the earliest run to the latest.
type Dataset struct {
	All []*record.Record
	// Standing has the latest valid record of each case on each machine.
	Standing []*record.Record
	Invalid  []*record.Record
}

// New takes over the records. It drops exact copies, and marks the Pareto fronts anew.
func New(records []record.Record) *Dataset {
	all := make([]*record.Record, len(records))
	for i := range records {
		records[i].Pareto = false
		all[i] = &records[i]
	}
	order := func(a, b *record.Record) int {
		if c := cmp.Compare(a.Machine.Label, b.Machine.Label); c != 0 {
			return c
		}
		if a.Case != b.Case {
			return CompareCases(a.Case, b.Case)
		}
		return cmp.Or(cmp.Compare(a.Run, b.Run), a.Time.Compare(b.Time), cmp.Compare(a.Seconds, b.Seconds), cmp.Compare(a.Failure, b.Failure))
	}
	slices.SortStableFunc(all, order)
	d := &Dataset{All: slices.CompactFunc(all, func(a, b *record.Record) bool { return order(a, b) == 0 && reflect.DeepEqual(a, b) })}
	for _, r := range d.All {
		switch last := len(d.Standing) - 1; {
		case !r.Valid:
			d.Invalid = append(d.Invalid, r)
		case last >= 0 && d.Standing[last].Case == r.Case && d.Standing[last].Machine.Label == r.Machine.Label:
			d.Standing[last] = r
		default:
			d.Standing = append(d.Standing, r)
		}
	}
	d.markPareto()
	return d
}

func (d *Dataset) markPareto() {
	memory := Filter(d.Standing, func(r *record.Record) bool { return r.Suite == record.Memory })
	for _, rivals := range GroupBy(memory, func(r *record.Record) [3]any { return [3]any{r.Machine.Label, r.Model, r.Mu} }) {
		marked := make([]record.Record, len(rivals))
		for i, r := range rivals {
			marked[i] = *r
		}
		record.MarkPareto(marked)
		for i, r := range rivals {
			r.Pareto = marked[i].Pareto
		}
	}
}

// Filter returns the records to keep, in a new slice.
func Filter(records []*record.Record, keep func(*record.Record) bool) (kept []*record.Record) {
	for _, r := range records {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// GroupBy gathers the records with equal keys. Groups come in the order of their first records.
func GroupBy[K comparable](records []*record.Record, key func(*record.Record) K) (groups [][]*record.Record) {
	index := map[K]int{}
	for _, r := range records {
		k := key(r)
		i, found := index[k]
		if !found {
			i, index[k] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

// Distinct lists the different names of the records, in order of appearance, without the empty one.
func Distinct(records []*record.Record, name func(*record.Record) string) (names []string) {
	seen := map[string]bool{"": true}
	for _, r := range records {
		if text := name(r); !seen[text] {
			seen[text] = true
			names = append(names, text)
		}
	}
	return names
}

// Label names the machine of a record.
func Label(r *record.Record) string { return r.Machine.Label }

// Samples returns the timings of a valid record, which are at least its median.
func Samples(r *record.Record) []float64 {
	if len(r.Samples) == 0 {
		return []float64{r.Seconds}
	}
	return r.Samples
}
