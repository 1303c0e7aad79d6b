//go:build cuda

package cuda

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/dustin/go-humanize"
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/internal/gpu"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// queue is a gpu.Queue on the context's default stream. Its buffers are addresses on the device.
type queue struct {
	device  *device
	suffix  string // of the kernels' names
	kernels map[string]cu.Function
}

func (q *queue) Within(work func()) error { return q.device.within(work) }

func (*queue) Allocate(bytes int64) (gpu.Buffer, error) {
	address, err := cu.MemAlloc(bytes)
	if errors.Is(err, cu.OutOfMemory) {
		var free int64
		if free, _, err = cu.MemInfo(); err == nil {
			err = fmt.Errorf("%w, with %s free", gpu.ErrOutOfMemory, humanize.IBytes(uint64(free)))
		}
	}
	return gpu.Buffer(address), err
}

func (*queue) Free(buffer gpu.Buffer) error { return cu.MemFree(cu.DevicePtr(buffer)) }

func (*queue) Upload(dst gpu.Buffer, offset int64, src []byte) error {
	return cu.MemcpyHtoD(cu.DevicePtr(dst)+cu.DevicePtr(offset), unsafe.Pointer(&src[0]), int64(len(src)))
}

func (*queue) Download(dst []byte, src gpu.Buffer, offset int64) error {
	return cu.MemcpyDtoH(unsafe.Pointer(&dst[0]), cu.DevicePtr(src)+cu.DevicePtr(offset), int64(len(dst)))
}

// Launch hands over 8 bytes for each argument, as cu demands. The driver reads as many as the parameter has.
func (q *queue) Launch(name string, blocks int64, arguments []gpu.Argument) (err error) {
	kernel, known := q.kernels[name]
	if !known {
		if kernel, err = q.device.module.Function(name + q.suffix); err != nil {
			return fmt.Errorf("kernel %s: %w", name, err)
		}
		q.kernels[name] = kernel
	}
	pointers := make([]unsafe.Pointer, len(arguments))
	for i := range arguments {
		pointers[i] = unsafe.Pointer(&arguments[i].Bits)
	}
	return kernel.Launch(int(blocks), 1, 1, kernels.Threads, 1, 1, 0, cu.NoStream, pointers)
}

func (*queue) Wait() error { return cu.Synchronize() }

func (q *queue) Close() error {
	q.device.setUp.Lock()
	defer q.device.setUp.Unlock()
	q.device.queues--
	return nil
}
