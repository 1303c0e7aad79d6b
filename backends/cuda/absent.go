//go:build !cuda

package cuda

import (
	"github.com/merw-bench/merw/backends/internal/gpu"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func find(int) (gpu.Device, error) {
	return nil, refusal.Errorf("backend cuda is not in this build: run make on Linux with an NVIDIA driver and a C compiler installed")
}

func release() {}
