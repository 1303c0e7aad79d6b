// Package blas is the backend that mixes groups of sites by matrix products in a CBLAS library.
// It needs the build tag blas.
package blas

import "github.com/merw-bench/merw/backends"

// New returns the backend. It refuses every request unless the build has the tag blas.
func New() backends.Backend { return backend{} }

type backend struct{}

func (backend) Traits() backends.Traits {
	return backends.Traits{Name: "blas", Float32: true, UsesBLAS: true}
}
