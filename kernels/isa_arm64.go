package kernels

import "github.com/klauspost/cpuid/v2"

// ISAs lists the instruction sets of this architecture. Go itself requires NEON.
func ISAs(*cpuid.CPUInfo) []ISA { return []ISA{{"neon", "NEON", true, neonFloat64, neonFloat32}} }
