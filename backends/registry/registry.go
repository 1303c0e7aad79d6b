// Package registry lists the backends.
package registry

import (
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/blas"
	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/dense"
	"github.com/merw-bench/merw/backends/mpi"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/backends/simd"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// SIMD is the assembly backend on this machine's CPU.
func SIMD() simd.Backend { return simd.Backend{CPU: &cpuid.CPU} }

// All lists every backend, whether or not it can run here.
func All() []backends.Backend {
	return []backends.Backend{SIMD(), purego.Backend{}, blas.Backend{}, cuda.Backend{}, mpi.Backend{}, dense.Backend{}}
}

// Names lists the names of all backends.
func Names() (names []string) {
	for _, backend := range All() {
		names = append(names, backend.Name())
	}
	return names
}

// Default is the fastest backend that needs no library.
func Default() backends.Backend {
	if len(SIMD().Supported()) > 0 {
		return SIMD()
	}
	return purego.Backend{}
}

// Find returns the backend of that name, or for "auto" the default one. In a job of several ranks
// "auto" is mpi, since any other would leave all ranks but one idle.
func Find(name string) (backends.Backend, error) {
	if name == "auto" {
		if mpi.Ranks() > 1 {
			return mpi.Backend{}, nil
		}
		return Default(), nil
	}
	for _, backend := range All() {
		if backend.Name() == name {
			return backend, nil
		}
	}
	return nil, refusal.Errorf("unknown backend %q: use auto, %s", name, strings.Join(Names(), ", "))
}
