package kernels

import (
	"slices"
	"testing"

	"github.com/klauspost/cpuid/v2"
)

func TestSupportFollowsTheCPU(t *testing.T) {
	for _, c := range []struct {
		features []cpuid.FeatureID
		want     []string
	}{
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3, cpuid.AVX512F}, []string{"avx512", "avx2"}},
		{[]cpuid.FeatureID{cpuid.AVX2, cpuid.FMA3}, []string{"avx2"}},
		{[]cpuid.FeatureID{cpuid.AVX2}, nil},
		{nil, nil},
	} {
		var cpu cpuid.CPUInfo
		cpu.Enable(c.features...)
		var got []string
		for _, isa := range isasOf(&cpu) {
			if isa.Supported {
				got = append(got, isa.Name)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.features, got, c.want)
		}
	}
}
