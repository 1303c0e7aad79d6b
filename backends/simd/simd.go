// Package simd is the backend on assembly kernels, chosen at run time.
package simd

import (
	"runtime"
	"slices"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// New returns the backend for this machine's processor.
func New() backends.Backend { return backend{kernels.ISAs()} }

// backend has the instruction sets of the architecture, best first.
type backend struct{ isas []kernels.ISA }

func (b backend) Traits() backends.Traits {
	traits := backends.Traits{Name: "simd", Float32: true}
	for _, isa := range b.isas {
		if isa.Supported {
			traits.ISAs, traits.Priority = append(traits.ISAs, isa.Name), 2
		}
	}
	return traits
}

func (b backend) choose(name string) (kernels.ISA, error) {
	isas, supported := b.isas, b.Traits().ISAs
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

func (b backend) Plan(r backends.Request) (backends.Plan, error) {
	isa, err := b.choose(r.ISA)
	if err != nil {
		return backends.Plan{}, err
	}
	plan, err := cpu.On(isa).Plan(r)
	plan.Variant = isa.Name
	return plan, err
}

func (b backend) Open(r backends.Request) (backends.Space, error) {
	isa, err := b.choose(r.ISA)
	if err != nil {
		return nil, err
	}
	return cpu.On(isa).Open(r)
}

func (backend) TakesLinks() bool { return true }

func (b backend) DenseProduct(config backends.Config) kernels.DenseProduct {
	isa, _ := b.choose(config.ISA) // Plan has accepted it
	return isa.Dense
}
