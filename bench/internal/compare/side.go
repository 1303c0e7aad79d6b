package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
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

func byCase(records []*record.Record) [][]*record.Record {
	return dataset.GroupBy(records, func(r *record.Record) record.Case { return r.Case })
}

// baselines has the latest valid record of each case, or an invalid one where there is no other.
func baselines(records []*record.Record) (chosen []*record.Record) {
	for _, history := range byCase(records) {
		if valid := dataset.Filter(history, func(r *record.Record) bool { return r.Valid }); len(valid) > 0 {
			history = valid
		}
		chosen = append(chosen, history[len(history)-1])
	}
	return chosen
}

// candidates has the latest record of each case, valid or not: an earlier success must not hide a
// failure.
func candidates(records []*record.Record) (chosen []*record.Record) {
	for _, history := range byCase(records) {
		chosen = append(chosen, history[len(history)-1])
	}
	return chosen
}

// pair lacks one record where the other has no counterpart.
type pair struct{ before, after *record.Record }

func (p pair) either() *record.Record { return cmp.Or(p.before, p.after) }

// match pairs the records whose keys are equal and unique on both sides. Each key gets the records
// that those before it left over.
func match(before, after []*record.Record, keys ...func(record.Case) record.Case) (pairs []pair) {
	paired := map[*record.Record]bool{}
	for _, key := range keys {
		index := func(records []*record.Record) map[record.Case][]*record.Record {
			byKey := map[record.Case][]*record.Record{}
			for _, r := range records {
				byKey[key(r.Case)] = append(byKey[key(r.Case)], r)
			}
			return byKey
		}
		olds, news := index(before), index(after)
		for _, r := range before {
			if k := key(r.Case); len(olds[k]) == 1 && len(news[k]) == 1 {
				pairs = append(pairs, pair{r, news[k][0]})
				paired[r], paired[news[k][0]] = true, true
			}
		}
		left := func(r *record.Record) bool { return !paired[r] }
		before, after = dataset.Filter(before, left), dataset.Filter(after, left)
	}
	for _, r := range before {
		pairs = append(pairs, pair{before: r})
	}
	for _, r := range after {
		pairs = append(pairs, pair{after: r})
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return dataset.CompareCases(a.either().Case, b.either().Case) })
	return pairs
}

// withoutHardware is a case without what a machine decides.
func withoutHardware(c record.Case) record.Case {
	if c.Variant = ""; c.Suite != record.Threads {
		c.Threads = 0
	}
	return c
}

func withoutThreads(c record.Case) record.Case {
	c.Threads = withoutHardware(c).Threads
	return c
}
