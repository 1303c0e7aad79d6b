// Package all registers the built-in backends. Packages merw and bench import it.
package all

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/blas"
	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/dense"
	"github.com/merw-bench/merw/backends/mpi"
	"github.com/merw-bench/merw/backends/opencl"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/backends/simd"
)

func init() {
	for _, backend := range []backends.Backend{simd.New(), purego.New(), blas.New(), cuda.New(), opencl.New(), mpi.New(), dense.New()} {
		backends.Register(backend)
	}
}
