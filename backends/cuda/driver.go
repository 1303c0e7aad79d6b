//go:build cuda

package cuda

// #cgo LDFLAGS: -ldl
// #include <cuda.h>
// const char *openDriver(void);
// CUresult startDriver(void);
import "C"

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// startDriver loads and initializes the driver, once, and returns its version.
var startDriver = sync.OnceValues(func() (int, error) {
	runtime.LockOSThread() // the loader's message belongs to the thread
	defer runtime.UnlockOSThread()
	if reason := C.openDriver(); reason != nil {
		return 0, refusal.Errorf("backend cuda found no NVIDIA driver (%s): install one for CUDA %s or later",
			C.GoString(reason), releaseName(kernels.MinDriver))
	}
	result, version := C.startDriver(), cu.Version()
	switch {
	case result == C.CUDA_ERROR_NO_DEVICE:
		return 0, errNoDevice
	case result != C.CUDA_SUCCESS:
		text := new(*C.char)
		C.cuGetErrorString(result, text)
		return 0, refusal.Errorf("backend cuda cannot start the driver (error %d, %s): check it with nvidia-smi",
			result, cmp.Or(C.GoString(*text), "unknown"))
	case version < kernels.MinDriver:
		return 0, refusal.Errorf("backend cuda found a driver for CUDA %s and needs %s or later: update the driver",
			releaseName(version), releaseName(kernels.MinDriver))
	}
	return version, nil
})

var errNoDevice = refusal.Errorf("backend cuda found a driver but no GPU: check nvidia-smi and CUDA_VISIBLE_DEVICES")

// releaseName formats a version as the driver encodes it.
func releaseName(version int) string { return fmt.Sprintf("%d.%d", version/1000, version%1000/10) }
