package bench

import (
	"errors"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
)

func TestEveryModelPassesItsCheckAndAWrongResultDoesNot(t *testing.T) {
	for name, widths := range map[string][]int{hardSquares: {2, 3, 4, 9, 20}, potts: {2, 3, 4, 9}} {
		m := findModel(name)
		for _, width := range widths {
			c := m.of(record.Case{Width: width})
			result, err := merw.Solve(t.Context(), m.build(c), merw.Options{})
			if err != nil {
				t.Fatal(err)
			}
			failure := func(r merw.Result) string {
				var e entrant
				e.worst, e.err = judge(t.Context(), c, &r)
				return e.failure()
			}
			if got := failure(*result); got != "" {
				t.Errorf("%s at width %d: %s", name, width, got)
			}
			wrongLambda, wrongEnergy := *result, *result
			wrongLambda.LogLambda *= 1.001
			wrongEnergy.Energy += 1e-6
			if width >= 9 && (failure(wrongLambda) == "" || name == potts && failure(wrongEnergy) == "") {
				t.Errorf("%s at width %d: a wrong result passes", name, width)
			}
		}
	}
}

func TestModelIsNeverSilentlyReplaced(t *testing.T) {
	for suite, name := range map[string]string{record.Matvec: potts, record.Solve: "cubic"} {
		run, _ := newRun(t, suite, 6)
		run.Models = []string{name}
		if err := run.Do(t.Context()); !errors.Is(err, merw.ErrRefused) {
			t.Errorf("%s in %s: got %v, want a refusal", name, suite, err)
		}
	}
	run, observer := newRun(t, record.Solve, 6)
	run.Models = []string{potts}
	if err := run.Do(t.Context()); err != nil || len(observer.records) != 1 || observer.records[0].Model != potts {
		t.Errorf("got %v and %+v", err, observer.records)
	}
}
