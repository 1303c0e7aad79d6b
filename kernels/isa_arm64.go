package kernels

// ISAs lists the instruction sets of this architecture. Go itself requires NEON.
func ISAs() []ISA {
	return []ISA{{"neon", "NEON", true, neonFloat64, neonFloat32, neonBlocks.multiply}}
}
