//go:build !amd64 && !arm64

package kernels

// ISAs lists the instruction sets of this architecture, which has no assembly kernels.
func ISAs() []ISA { return nil }
