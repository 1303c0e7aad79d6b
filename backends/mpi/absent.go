//go:build !mpi

package mpi

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf("backend mpi is not in this build: install a C compiler and Open MPI (Debian: libopenmpi-dev openmpi-bin), then run make build")

// Join does nothing in this build.
func Join() (leave func()) { return func() {} }

// Ranks is 0 in this build.
func Ranks() int { return 0 }

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) { return backends.Info{}, errAbsent }

// Footprint implements backends.Backend.
func (Backend) Footprint(backends.Config, int, lattice.Window) backends.Footprint {
	return backends.Footprint{}
}

// Open implements backends.Backend.
func (Backend) Open(backends.Config) (backends.Space, error) { return nil, errAbsent }
