//go:build !blas

package blas

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf("backend blas is not in this build: install a C compiler and OpenBLAS (Debian: libopenblas-dev), then run make build")

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) { return backends.Info{}, errAbsent }

// Footprint implements backends.Backend.
func (Backend) Footprint(backends.Config, int, lattice.Window) backends.Footprint {
	return backends.Footprint{}
}

// Open implements backends.Backend.
func (Backend) Open(backends.Config) (backends.Space, error) { return nil, errAbsent }
