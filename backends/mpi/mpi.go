// Package mpi is the backend that spreads each vector over the ranks of an MPI job. It is the binding
// to the library, behind the build tag mpi; package cluster does the rest.
package mpi

// Backend runs on the ranks that Join found, or else on this process alone.
type Backend struct{}

// Name implements backends.Backend.
func (Backend) Name() string { return "mpi" }
