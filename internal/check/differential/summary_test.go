package differential_test

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
)

type verdicts []*verdict

func (all verdicts) where(holds func(*verdict) bool) verdicts {
	return slices.DeleteFunc(slices.Clone(all), func(v *verdict) bool { return !holds(v) })
}

func (all verdicts) with(among ...outcome) verdicts {
	return all.where(func(v *verdict) bool { return v.has(among...) })
}

// grouped visits the verdicts under each of their keys, in the keys' order.
func (all verdicts) grouped(keys func(*verdict) []string, visit func(key string, group verdicts)) {
	groups := map[string]verdicts{}
	for _, v := range all {
		for _, key := range keys(v) {
			groups[key] = append(groups[key], v)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		visit(key, groups[key])
	}
}

func (all verdicts) summary() string {
	var text strings.Builder
	for _, write := range []func(io.Writer){all.writeCounts, all.writeReasons, all.writeErrors} {
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table)
		write(table)
		table.Flush()
	}
	return text.String()
}

func (all verdicts) writeCounts(w io.Writer) {
	fmt.Fprint(w, "family\t\tcases\ttight")
	for _, o := range outcomes {
		fmt.Fprint(w, "\t", o)
	}
	line := func(key string, group verdicts) {
		fmt.Fprint(w, "\n", key, "\t", len(group), "\t", len(group.where(func(v *verdict) bool { return v.trial.tight })))
		for _, o := range outcomes {
			fmt.Fprint(w, "\t", len(group.with(o)))
		}
	}
	all.grouped(func(v *verdict) []string { return []string{v.trial.family + "\t" + v.trial.options.Precision} }, line)
	all.grouped(func(v *verdict) []string {
		return []string{"all\t" + v.trial.options.Precision, "all, " + v.trial.options.Solver + "\t"}
	}, line)
	line("all\t", all)
	fmt.Fprintln(w)
}

func (all verdicts) writeReasons(w io.Writer) {
	fmt.Fprintln(w, "outcome\treason\t\tcases\tsuch as -case")
	for _, o := range outcomes {
		all.grouped(func(v *verdict) (reasons []string) {
			for _, f := range v.findings {
				if f.outcome == o {
					reasons = append(reasons, f.reason+"\t"+v.trial.options.Precision)
				}
			}
			return reasons
		}, func(reason string, group verdicts) {
			fmt.Fprintf(w, "%s\t%s\t%d\t%v\n", o, reason, len(group), sequence(min(4, len(group)), func(i int) int { return group[i].trial.index }))
		})
	}
}

func (all verdicts) writeErrors(w io.Writer) {
	fmt.Fprintln(w, "quantity\t\tcases\tworst error ÷ tolerance\tat -case")
	all.grouped(func(v *verdict) (quantities []string) {
		for quantity := range v.errors {
			quantities = append(quantities, quantity+"\t"+v.trial.options.Precision)
		}
		return quantities
	}, func(key string, group verdicts) {
		quantity, _, _ := strings.Cut(key, "\t")
		worst := group[0]
		for _, v := range group {
			if v.errors[quantity] > worst.errors[quantity] {
				worst = v
			}
		}
		fmt.Fprintf(w, "%s\t%d\t%.2g\t%d\n", key, len(group), worst.errors[quantity], worst.trial.index)
	})
}
