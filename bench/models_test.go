package bench

import (
	"errors"
	"io"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
)

func TestEveryModelPassesItsCheckAndAWrongResultDoesNot(t *testing.T) {
	for name, widths := range map[string][]int{record.HardSquares: {2, 3, 4, 9, 20}, record.Potts: {2, 3, 4, 9}, record.BlumeCapel: {9}, record.Cubic: {4}} {
		m := findModel(name)
		for _, width := range widths {
			c := record.Case{Model: name, J: record.CriticalJ[name], Width: width}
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
			if width >= 9 && (failure(wrongLambda) == "" || name == record.Potts && failure(wrongEnergy) == "") {
				t.Errorf("%s at width %d: a wrong result passes", name, width)
			}
		}
	}
}

func TestModelIsNeverSilentlyReplaced(t *testing.T) {
	for suite, name := range map[string]string{record.Matvec: record.Potts, record.Solve: "clock"} {
		run := newSettings(t, suite, 6)
		run.Models = []string{name}
		if err := Run(t.Context(), run, io.Discard); !errors.Is(err, merw.ErrRefused) {
			t.Errorf("%s in %s: got %v, want a refusal", name, suite, err)
		}
	}
	run := newSettings(t, record.Solve, 6)
	run.Models = []string{record.Potts}
	if records := mustRun(t, run); len(records) != 1 || records[0].Model != record.Potts {
		t.Errorf("got %+v", records)
	}
}
