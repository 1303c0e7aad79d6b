// Package simd is the backend on assembly kernels, chosen at run time.
package simd

import (
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// Backend picks its instruction set from the features of CPU.
type Backend struct{ CPU *cpuid.CPUInfo }

// Name implements backends.Backend.
func (Backend) Name() string { return "simd" }

// Supported lists the instruction sets that can run, best first.
func (b Backend) Supported() (names []string) {
	for _, isa := range kernels.ISAs(b.CPU) {
		if isa.Supported {
			names = append(names, isa.Name)
		}
	}
	return names
}

func (b Backend) choose(name string) (kernels.ISA, error) {
	isas, supported := kernels.ISAs(b.CPU), b.Supported()
	switch {
	case len(isas) == 0:
		return kernels.ISA{}, refusal.Errorf("backend simd has no kernels for %s: use --backend purego", runtime.GOARCH)
	case len(supported) == 0:
		return kernels.ISA{}, refusal.Errorf("backend simd needs %s, which this CPU lacks: use --backend purego", isas[len(isas)-1].Needs)
	case name == "":
		name = supported[0]
	}
	remedy := "use --isa " + strings.Join(supported, " or ")
	index := slices.IndexFunc(isas, func(isa kernels.ISA) bool { return isa.Name == name })
	if index < 0 {
		return kernels.ISA{}, refusal.Errorf("instruction set %q is not one of %s: %s", name, runtime.GOARCH, remedy)
	}
	if !isas[index].Supported {
		return kernels.ISA{}, refusal.Errorf("instruction set %s needs %s, which this CPU lacks: %s", name, isas[index].Needs, remedy)
	}
	return isas[index], nil
}

func hostKernels(isa kernels.ISA) host.Kernels {
	return host.Kernels{
		Float64: func() kernels.Set[float64] { return isa.Float64 },
		Float32: func() kernels.Set[float32] { return isa.Float32 },
	}
}

// Probe implements backends.Backend.
func (b Backend) Probe(config backends.Config) (backends.Info, error) {
	isa, err := b.choose(config.ISA)
	return backends.Info{Variant: isa.Name}, err
}

// Footprint implements backends.Backend.
func (b Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	isa, err := b.choose(config.ISA)
	if err != nil {
		return backends.Footprint{}
	}
	return hostKernels(isa).Footprint(config, vectors, window)
}

// Open implements backends.Backend.
func (b Backend) Open(config backends.Config) (backends.Space, error) {
	isa, err := b.choose(config.ISA)
	if err != nil {
		return nil, err
	}
	return hostKernels(isa).Open(config), nil
}
