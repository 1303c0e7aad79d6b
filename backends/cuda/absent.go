//go:build !cuda

package cuda

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf(
	"backend cuda is not in this build: run make on Linux with an NVIDIA driver and a C compiler installed")

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) { return backends.Info{}, errAbsent }

// Footprint implements backends.Backend.
func (Backend) Footprint(backends.Config, int, lattice.Window) backends.Footprint {
	return backends.Footprint{}
}

// Open implements backends.Backend.
func (Backend) Open(backends.Config) (backends.Space, error) { return nil, errAbsent }
