package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func timed(run string, width int, seconds float64) record.Record {
	return reporttest.Timed(run, record.Matvec, "simd", width, seconds)
}

func sampled(width int, samples ...float64) record.Record {
	r := timed("r", width, 1)
	r.Score = record.NewScore(samples)
	return r
}

func TestVerdictsAndGate(t *testing.T) {
	type records = []record.Record
	steady, broken := timed("r1", 10, 1), reporttest.Failed(timed("r2", 10, 1), "wrong answer")
	for name, c := range map[string]struct {
		before, after    records
		verdicts         []Verdict
		failure, warning string
	}{
		"same":              {records{steady}, records{steady}, []Verdict{Noise}, "", ""},
		"faster":            {records{steady}, records{timed("r2", 10, 0.5)}, []Verdict{Faster}, "", ""},
		"at the limit":      {records{steady}, records{timed("r2", 10, 1.1)}, []Verdict{Slower}, "", ""},
		"past the limit":    {records{steady}, records{timed("r2", 10, 1.2)}, []Verdict{Slower}, "worst by 20.0%", ""},
		"large but noisy":   {records{sampled(10, 1, 2, 3, 4, 5)}, records{sampled(10, 1.5, 2.5, 4.5, 5.5, 6)}, []Verdict{Noise}, "", ""},
		"four samples":      {records{sampled(10, 1, 2, 3, 4)}, records{sampled(10, 5, 6, 7, 8)}, []Verdict{Slower}, "slowed", ""},
		"three samples":     {records{sampled(10, 1, 2, 3)}, records{sampled(10, 5, 6, 7)}, []Verdict{TooFew}, "could test no case", "1 of them past"},
		"nine against one":  {records{steady}, records{sampled(10, 7)}, []Verdict{TooFew}, "could test no case", "too few"},
		"p of exactly 0.05": {records{sampled(10, steps(39, 1, 1)...)}, records{sampled(10, 40)}, []Verdict{Slower}, "slowed", ""},
		"tied and noisy":    {records{sampled(10, 11, 10, 12, 11, 11, 10)}, records{sampled(10, 12, 12, 11, 12, 11, 12, 12)}, []Verdict{Noise}, "", ""},
		"tied and slower":   {records{sampled(10, 1, 1, 1, 1)}, records{sampled(10, 2, 2, 2, 2)}, []Verdict{Slower}, "slowed", ""},
		"all equal":         {records{sampled(10, 1, 1, 1, 1)}, records{sampled(10, 1, 1, 1, 1)}, []Verdict{Noise}, "", ""},
		"one case untested": {records{steady, sampled(12, 1)}, records{steady, sampled(12, 1)}, []Verdict{Noise, TooFew}, "", "0 of them past"},
		"turned invalid":    {records{steady}, records{steady, broken}, []Verdict{Invalid}, "wrong answer", ""},
		"mended":            {records{broken}, records{steady}, []Verdict{WasInvalid}, "could test no case", ""},
		"old failure":       {records{steady, broken}, records{steady}, []Verdict{Noise}, "", ""},
		"cases differ":      {records{steady, timed("r1", 12, 1)}, records{steady, timed("r2", 14, 1)}, []Verdict{Noise, OnlyOld, OnlyNew}, "", "lacks 1 case"},
	} {
		t.Run(name, func(t *testing.T) {
			comparison, err := Sides(Side{Records: c.before}, Side{Records: c.after})
			if err != nil {
				t.Fatal(err)
			}
			var verdicts []Verdict
			for _, row := range comparison.Rows {
				verdicts = append(verdicts, row.Verdict)
			}
			if !slices.Equal(verdicts, c.verdicts) {
				t.Errorf("verdicts %q, want %q", verdicts, c.verdicts)
			}
			var warning string
			err = comparison.Gate(0.1, func(text string) { warning += text })
			if (err == nil) != (c.failure == "") || !strings.Contains(fmt.Sprint(err), c.failure) || errors.Is(err, refusal.Err) {
				t.Errorf("the gate gave %v, want %q", err, c.failure)
			}
			if (warning == "") != (c.warning == "") || !strings.Contains(warning, c.warning) {
				t.Errorf("warning %q, want %q", warning, c.warning)
			}
		})
	}
}

func TestChoosingSides(t *testing.T) {
	records := func() []record.Record {
		arm := timed("r2", 10, 2*1024e-9)
		arm.Machine.Label, arm.Variant, arm.Threads = "arm", "neon", 8
		return append(reporttest.EverySuite("x86", "r1"), arm)
	}
	for _, c := range []struct {
		before, after Side
		want          string
	}{
		{Side{Machine: "x86", Backend: "purego"}, Side{Machine: "x86", Backend: "SIMD/avx2"}, "purego → simd/avx2  6.14 µs  1.54 µs  -75.0%"},
		{Side{Run: "r1", Backend: "simd/avx512"}, Side{Run: "r2"}, "simd/avx512 → simd/neon  2 → 8    1.02 µs  2.05 µs  +100.0%"},
		{Side{Machine: "x86", Backend: "numpy"}, Side{Machine: "x86", Backend: "qsim"}, "slower: 6"},
		{Side{}, Side{}, `2 machines, not 1: give --old-machine one of "arm", "x86"`},
		{Side{Machine: "arm"}, Side{Machine: "y"}, `--new-machine "y" matches no record`},
		{Side{Machine: "x86", Backend: "purego"}, Side{Machine: "x86", Backend: "simd"}, `give --new-backend one of "simd/avx512", "simd/avx2"`},
		{Side{Machine: "x86"}, Side{Machine: "arm"}, "no case is on both sides"},
	} {
		c.before.Records, c.after.Records = records(), records()
		var text strings.Builder
		comparison, err := Sides(c.before, c.after)
		if errors.Is(err, refusal.Err) {
			text.WriteString(err.Error())
		} else if err := comparison.WriteText(&text); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(strings.Fields(text.String()), " "); !strings.Contains(got, strings.Join(strings.Fields(c.want), " ")) {
			t.Errorf("no %q in:\n%s", c.want, &text)
		}
	}
}

func TestMachinesWithOtherKernelsAndThreadsMatch(t *testing.T) {
	before, after := timed("r1", 10, 1), timed("r2", 10, 2)
	before.Variant, after.Variant, after.Threads = "avx2", "neon", 8
	if _, err := Sides(Side{Records: []record.Record{before}}, Side{Records: []record.Record{after}}); err == nil {
		t.Error("on one machine, different cases were compared")
	}
	after.Machine.Label = "other"
	comparison, err := Sides(Side{Records: []record.Record{before}}, Side{Records: []record.Record{after}})
	if err != nil || comparison.Rows[0].Verdict != Slower {
		t.Errorf("comparison %v, error %v", comparison, err)
	}
}

func TestReductionsAreNeverMixedUnawares(t *testing.T) {
	job := func(backend, reduction string) []record.Record {
		r := reporttest.Timed("r", record.Solve, backend, 20, 1)
		r.Reduction = reduction
		return []record.Record{r}
	}
	released := Side{Records: job("simd", "")}
	if _, err := Sides(released, Side{Records: job("simd", "sublattice")}); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), "--reduction flip") {
		t.Errorf("got %v, want a refusal that names the reduction", err)
	}
	if c, err := Sides(released, Side{Records: job("simd", "flip")}); err != nil || len(c.Rows) != 1 {
		t.Errorf("got %+v, %v", c, err)
	}
	var text strings.Builder
	c, err := Sides(Side{Records: job("cuda", "flip"), Backend: "cuda"}, Side{Records: job("simd", "sublattice"), Backend: "simd"})
	if err != nil || c.WriteText(&text) != nil || !strings.Contains(text.String(), "flip → sublattice") {
		t.Errorf("got %q, %v", text.String(), err)
	}
}
