//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/merw-bench/merw/backends/internal/gpu"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// queue is a gpu.Queue. It has kernel objects of its own, since two threads must not set the arguments of one.
type queue struct {
	device          *device
	handle, program uintptr
	kernels         map[string]uintptr
	sizes           map[gpu.Buffer]int64
}

func (*queue) Within(work func()) error {
	work()
	return nil
}

func (q *queue) Allocate(bytes int64) (gpu.Buffer, error) {
	handle, err := clCreateBuffer.create(q.device.context, clMemReadWrite, uintptr(bytes), 0)
	if err == nil {
		q.sizes[gpu.Buffer(handle)] = bytes
		q.device.allocated.Add(bytes)
	}
	return gpu.Buffer(handle), err
}

func (q *queue) Free(buffer gpu.Buffer) error {
	q.device.allocated.Add(-q.sizes[buffer])
	delete(q.sizes, buffer)
	return clReleaseMemObject.call(uintptr(buffer))
}

func (q *queue) Upload(dst gpu.Buffer, offset int64, src []byte) error {
	return clEnqueueWriteBuffer.call(q.handle, uintptr(dst), clTrue, uintptr(offset), uintptr(len(src)), uintptr(unsafe.Pointer(&src[0])), 0, 0, 0)
}

func (q *queue) Download(dst []byte, src gpu.Buffer, offset int64) error {
	return clEnqueueReadBuffer.call(q.handle, uintptr(src), clTrue, uintptr(offset), uintptr(len(dst)), uintptr(unsafe.Pointer(&dst[0])), 0, 0, 0)
}

func (q *queue) Launch(name string, blocks int64, arguments []gpu.Argument) (err error) {
	kernel := q.kernels[name]
	if kernel == 0 {
		if kernel, err = clCreateKernel.create(q.program, uintptr(unsafe.Pointer(terminated(name)))); err != nil {
			return fmt.Errorf("kernel %s: %w", name, err)
		}
		q.kernels[name] = kernel
	}
	for i := range arguments {
		if err := clSetKernelArg.call(kernel, uintptr(i), uintptr(arguments[i].Bytes), uintptr(unsafe.Pointer(&arguments[i].Bits))); err != nil {
			return fmt.Errorf("argument %d of kernel %s: %w", i, name, err)
		}
	}
	global, local := uintptr(blocks*kernels.Threads), uintptr(kernels.Threads)
	if err := clEnqueueNDRangeKernel.call(q.handle, kernel, 1, 0, uintptr(unsafe.Pointer(&global)), uintptr(unsafe.Pointer(&local)), 0, 0, 0); err != nil {
		return fmt.Errorf("kernel %s: %w", name, err)
	}
	return nil
}

func (q *queue) Wait() error { return clFinish.call(q.handle) }

func (q *queue) Close() (err error) {
	for _, kernel := range q.kernels {
		err = cmp.Or(err, clReleaseKernel.call(kernel))
	}
	err = cmp.Or(err, clReleaseCommandQueue.call(q.handle))
	q.device.setUp.Lock()
	defer q.device.setUp.Unlock()
	q.device.queues--
	return err
}
