package bench

import (
	"math"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/coding/field"
	fields "github.com/merw-bench/merw/internal/coding/sampler"
)

func passed(o outcome) bool { return o.failure() == "" }

func TestBiasCountsAgainstTheAccuracy(t *testing.T) {
	// One step has an error of 10, so with a bias of 3 it takes 100/(5² - 3²) steps to reach 5.
	settle := func(b errorBudget) record.Sampler {
		s := record.Sampler{Steps: 100, BiasError: 1, Accuracy: 5, Outcome: record.Biased}
		b.stepSeconds = 2
		b.settle(&s)
		return s
	}
	if s := settle(errorBudget{bias: -3, biasError: 0.5, startSteps: 1}); s.Outcome != record.Reached || s.Seconds != 2*7.25 || s.SecondsLow >= s.Seconds || s.SecondsHigh <= s.Seconds {
		t.Errorf("a small bias gives %+v", s)
	}
	if s := settle(errorBudget{bias: 3, biasError: 1.5}); s.Outcome != record.Reached || s.SecondsHigh != 0 {
		t.Errorf("a bias that may be too large gives %+v", s)
	}
	if s := settle(errorBudget{bias: -6}); s.Outcome != record.Biased || s.Seconds != 0 {
		t.Errorf("a large bias gives %+v", s)
	}
}

func TestChainsPassOnlyAtTheirOwnCoupling(t *testing.T) {
	for name, side := range map[string]int{record.Metropolis: 128, record.Wolff: 32} {
		c := record.Case{Backend: name, Width: side, J: 0.4}
		energies, seconds, err := runSteps(t.Context(), 4000, c.J, chainMethods[name].steady(side, c.J, 1))
		if o := judgeChain(c, energies[200:], seconds); err != nil || !passed(o) || o.Sampler.Outcome == record.Unresolved {
			t.Errorf("%s: %v, %+v", name, err, o)
		}
		if c.J = 0.405; passed(judgeChain(c, energies[200:], seconds)) {
			t.Errorf("%s passes at another J", name)
		}
		if c.J = 0.4; judgeChain(c, energies[:40], seconds).Sampler.Outcome != record.Unresolved {
			t.Errorf("%s is resolved by 40 steps", name)
		}
	}
	if passed(judgeChain(record.Case{Width: 128, J: 0.4}, []float64{-1, -1, -1}, 1)) {
		t.Error("a chain that stands still passes")
	}
}

func TestScansPassOnlyWithTheirOwnModel(t *testing.T) {
	p := &plan{}
	for _, sweeps := range []int{0, 10} {
		c := record.Case{Model: record.Ising, Backend: record.Scan, Width: 12, Before: 1, After: 1, J: 0.3, Threads: 1, Precision: "f64"}
		o, err := p.scanTrial(c, sweeps, 2e7).sample(t.Context())
		if err != nil || !passed(o) || o.Sampler.SolveSeconds == 0 || (math.Abs(o.Sampler.Bias) > 0.01) != (sweeps == 0) {
			t.Errorf("%d sweeps: %v, %+v", sweeps, err, o.Sampler)
		}
	}

	drawn, _, _ := solveAndLoad(t.Context(), merw.NewIsing(12, 0.3), merw.Options{})
	other, _, _ := solveAndLoad(t.Context(), merw.NewIsing(12, 0.31), merw.Options{})
	f, _ := field.New(field.Shape{Width: fieldSide, Height: fieldSide, States: 2})
	if err := fields.NewScanner(drawn).Draw(t.Context(), f, 1); err != nil {
		t.Fatal(err)
	}
	var scanned, swept outcome
	checkScanned(other, f, &scanned)
	checkSwept(0.31, f, &swept)
	if passed(scanned) || passed(swept) {
		t.Errorf("a field passes at another J: %+v, %+v", scanned, swept)
	}
}
