// Package blas is the backend that mixes groups of sites by matrix products in a CBLAS library.
// It needs the build tag blas.
package blas

// Backend runs on the CBLAS that the binary was linked with.
type Backend struct{}

// Name implements backends.Backend.
func (Backend) Name() string { return "blas" }
