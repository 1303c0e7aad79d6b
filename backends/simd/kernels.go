package simd

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
)

// Kernels returns the kernels of a config that Probe has accepted.
func (b Backend) Kernels(config backends.Config) host.Kernels {
	isa, _ := b.choose(config.ISA)
	return hostKernels(isa)
}
