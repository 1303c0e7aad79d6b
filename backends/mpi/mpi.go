// Package mpi is the backend that spreads each vector over the ranks of an MPI job. It is the binding
// to the library, behind the build tag mpi; package cluster does the rest.
package mpi

import "github.com/merw-bench/merw/backends"

// New returns the backend. It refuses every request unless the build has the tag mpi.
func New() backends.Backend { return backend{} }

type backend struct{}

func (backend) Traits() backends.Traits {
	return backends.Traits{Name: "mpi", Float32: true, Priority: priority(), Join: join}
}
