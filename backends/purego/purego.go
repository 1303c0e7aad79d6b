// Package purego is the portable backend: the blocked, threaded product with arithmetic in plain Go.
package purego

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model/lattice"
)

// Backend runs everywhere.
type Backend struct{}

var portable = host.Kernels{Float64: host.NewPortable[float64], Float32: host.NewPortable[float32]}

// Name implements backends.Backend.
func (Backend) Name() string { return "purego" }

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) {
	return backends.Info{Variant: "go"}, nil
}

// Kernels returns the portable kernels.
func (Backend) Kernels(backends.Config) host.Kernels { return portable }

// Footprint implements backends.Backend.
func (Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	return portable.Footprint(config, vectors, window)
}

// Open implements backends.Backend.
func (Backend) Open(config backends.Config) (backends.Space, error) {
	return portable.Open(config), nil
}
