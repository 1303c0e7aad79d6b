//go:build mpi

package mpi

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/mpi/internal/cluster"
	"github.com/merw-bench/merw/internal/model"
)

// leader has one rank until Join finds more. One rank sends nothing, so it needs no MPI_Init.
var leader = cluster.Lead(&world{size: 1}, seat)

// Ranks is the size of the job, which is 1 without a launcher.
func Ranks() int { return leader.Ranks() }

// Probe implements backends.Backend.
func (Backend) Probe(config backends.Config) (backends.Info, error) {
	info, err := leader.Probe(config)
	info.Library = libraryVersion()
	return info, err
}

// Footprint implements backends.Backend.
func (Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	return leader.Footprint(config, vectors, window)
}

// Open implements backends.Backend.
func (Backend) Open(config backends.Config) (backends.Space, error) { return leader.Open(config) }
