//go:build !amd64 && !arm64

package kernels

import "github.com/klauspost/cpuid/v2"

// ISAs lists the instruction sets of this architecture, which has no assembly kernels.
func ISAs(*cpuid.CPUInfo) []ISA { return nil }
