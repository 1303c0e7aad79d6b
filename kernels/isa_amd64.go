package kernels

import "github.com/klauspost/cpuid/v2"

// ISAs lists the instruction sets of this architecture, best first.
func ISAs() []ISA { return isasOf(&cpuid.CPU) }

func isasOf(cpu *cpuid.CPUInfo) []ISA {
	avx2 := cpu.Supports(cpuid.AVX2, cpuid.FMA3)
	return []ISA{
		{"avx512", "AVX-512F", avx2 && cpu.Supports(cpuid.AVX512F), avx512Float64, avx512Float32, avx512Blocks.multiply},
		{"avx2", "AVX2 and FMA", avx2, avx2Float64, avx2Float32, avx2Blocks.multiply},
	}
}
