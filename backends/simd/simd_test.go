package simd

import (
	"errors"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

func TestConformance(t *testing.T) {
	isas := New().Traits().ISAs
	if len(isas) == 0 {
		t.Skip("this CPU has none of the instruction sets")
	}
	widths := []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 21, 24}
	if testing.Short() { // as under an emulator
		widths = []int{2, 3, 5, 6, 7, 8, 9, 10, 11, 13, 16}
	}
	for _, isa := range isas {
		t.Run(isa, func(t *testing.T) {
			if err := conformance.Check(New(), backends.Config{Threads: 2, ISA: isa}, widths...); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestUnknownInstructionSetIsRefused(t *testing.T) {
	_, err := New().Open(backends.Request{Basis: backends.Basis{Sites: 12, Symbols: 2}, Config: backends.Config{Threads: 1, ISA: "mmx"}})
	if !errors.Is(err, refusal.Err) {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestChoiceFollowsTheCPU(t *testing.T) {
	for _, c := range []struct {
		wide, narrow bool
		forced, want string
	}{
		{true, true, "", "wide"},
		{true, true, "narrow", "narrow"},
		{false, true, "", "narrow"},
		{false, true, "wide", ""},
		{false, false, "", ""},
		{false, false, "narrow", ""},
	} {
		b := backend{[]kernels.ISA{{Name: "wide", Supported: c.wide}, {Name: "narrow", Supported: c.narrow}}}
		plan, err := b.Plan(backends.Request{Config: backends.Config{ISA: c.forced}})
		if plan.Variant != c.want || errors.Is(err, refusal.Err) != (c.want == "") {
			t.Errorf("%+v: got %q, %v", c, plan.Variant, err)
		}
	}
}
