// Package cuda keeps the vectors on an NVIDIA GPU. It needs the build tag cuda; without it the
// backend refuses to run.
package cuda

import "github.com/merw-bench/merw/backends"

// New returns the backend. It refuses every request unless the build has the tag cuda.
func New() backends.Backend { return backend{} }

type backend struct{}

func (backend) Traits() backends.Traits {
	return backends.Traits{Name: "cuda", MaxSymbols: 2, Float32: true}
}
