// Package dataset gathers the records of many files, orders them, and decides which of them stand.
package dataset

import (
	"cmp"
	"math"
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

// New points into the records. It drops exact copies, fills in what older records lack, and marks the Pareto fronts anew.
func New(records []record.Record) *Dataset {
	all := make([]*record.Record, len(records))
	for i := range records {
		records[i].Pareto, records[i].Reduction = false, cmp.Or(records[i].Reduction, releasedReduction(records[i].Case))
		if records[i].Backend == "cuda" { // the only backend with a device before records had its kind
			records[i].DeviceKind = cmp.Or(records[i].DeviceKind, record.GPU)
		}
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

// markPareto marks the least memory for each total error, among the results for one model on one machine.
func (d *Dataset) markPareto() {
	candidates := Filter(d.Standing, func(r *record.Record) bool {
		return r.Suite == record.Memory && r.Errors != nil && r.ResidentBytes() > 0
	})
	slices.SortStableFunc(candidates, func(a, b *record.Record) int {
		return cmp.Or(cmp.Compare(a.ResidentBytes(), b.ResidentBytes()), cmp.Compare(a.Errors.Total, b.Errors.Total))
	})
	for _, rivals := range GroupBy(candidates, func(r *record.Record) [4]any { return [4]any{r.Machine.Label, r.Model, r.Mu, r.J} }) {
		smallest := math.Inf(1)
		for _, r := range rivals {
			// More memory for a gain in the third digit is not a choice worth marking.
			if r.Errors.Total < 0.99*smallest {
				r.Pareto, smallest = true, r.Errors.Total
			}
		}
	}
}

// Filter returns the items to keep, in a new slice.
func Filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// GroupBy gathers the items with equal keys. Groups come in the order of their first items.
func GroupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		i, found := index[k]
		if !found {
			i, index[k] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// Firsts keeps the first item with each key.
func Firsts[T any, K comparable](items []T, key func(T) K) (firsts []T) {
	for _, group := range GroupBy(items, key) {
		firsts = append(firsts, group[0])
	}
	return firsts
}

// Distinct lists the different names of the records, in order of appearance, without the empty one.
func Distinct(records []*record.Record, name func(*record.Record) string) (names []string) {
	for _, r := range Firsts(records, name) {
		names = append(names, name(r))
	}
	return Filter(names, func(name string) bool { return name != "" })
}

// ByRun orders records from the earliest run to the latest.
func ByRun(a, b *record.Record) int { return cmp.Compare(a.Run, b.Run) }

// Label names the machine of a record.
func Label(r *record.Record) string { return r.Machine.Label }

// Samples returns the timings of a valid record, which are at least its median.
func Samples(r *record.Record) []float64 {
	if len(r.Samples) == 0 {
		return []float64{r.Seconds}
	}
	return r.Samples
}
