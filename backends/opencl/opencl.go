// Package opencl keeps the vectors on any device with OpenCL 1.2, such as a GPU of AMD, Apple, Intel or NVIDIA.
// It needs the build tag opencl, and no C compiler. Without the tag the backend refuses to run, and the
// program stays free of the dynamic loader.
package opencl

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/gpu"
)

// New returns the backend. It refuses every request unless the build has the tag opencl.
func New() backends.Backend { return &gpu.Backend{Name: "opencl", Find: find, Release: release} }
