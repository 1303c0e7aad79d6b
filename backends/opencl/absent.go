//go:build !opencl || !(linux || darwin || windows) || !(amd64 || arm64)

package opencl

import (
	"github.com/merw-bench/merw/backends/internal/gpu"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func find(int) (gpu.Device, error) {
	return nil, refusal.Errorf("backend opencl is not in this build: run make on Linux, macOS or Windows, for amd64 or arm64")
}

func release() {}
