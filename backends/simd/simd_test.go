package simd

import (
	"errors"
	"testing"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestConformance(t *testing.T) {
	backend := Backend{CPU: &cpuid.CPU}
	if len(backend.Supported()) == 0 {
		t.Skip("this CPU has none of the instruction sets")
	}
	for _, isa := range backend.Supported() {
		t.Run(isa, func(t *testing.T) {
			wider := []int{21, 25}
			if testing.Short() {
				wider = wider[:1]
			}
			conformancetest.Run(t, backend, backends.Config{Threads: 2, ISA: isa}, 16, wider...)
		})
	}
}

func TestUnknownInstructionSetIsRefused(t *testing.T) {
	_, err := Backend{CPU: &cpuid.CPU}.Open(backends.Config{Width: 12, Threads: 1, ISA: "mmx"})
	if !errors.Is(err, refusal.Err) {
		t.Errorf("got %v, want a refusal", err)
	}
}
