package simd

import (
	"errors"
	"testing"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestChoiceFollowsTheCPU(t *testing.T) {
	for _, c := range []struct {
		features     []cpuid.FeatureID
		forced, want string
	}{
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3, cpuid.AVX512F}, "", "avx512"},
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3, cpuid.AVX512F}, "avx2", "avx2"},
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3}, "", "avx2"},
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3}, "avx512", ""},
		{[]cpuid.FeatureID{cpuid.AVX2}, "", ""},
		{nil, "avx2", ""},
	} {
		var cpu cpuid.CPUInfo
		cpu.Enable(c.features...)
		info, err := Backend{CPU: &cpu}.Probe(backends.Config{ISA: c.forced})
		if info.Variant != c.want || errors.Is(err, refusal.Err) != (c.want == "") {
			t.Errorf("%v, forcing %q: got %q, %v; want %q", c.features, c.forced, info.Variant, err, c.want)
		}
	}
}
