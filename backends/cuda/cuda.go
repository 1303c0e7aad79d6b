// Package cuda keeps the vectors on an NVIDIA GPU. It needs the build tag cuda; without it the
// backend refuses to run.
package cuda

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/gpu"
)

// New returns the backend. It refuses every request unless the build has the tag cuda.
func New() backends.Backend { return &gpu.Backend{Name: "cuda", Find: find, Release: release} }
