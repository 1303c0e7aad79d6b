//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/dustin/go-humanize"
	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// null is what a kernel gets for a vector or table that is absent.
const null cu.DevicePtr = 0

func (s *session) allocate(bytes int64) cu.DevicePtr {
	if s.err != nil {
		return null
	}
	address, err := cu.MemAlloc(bytes)
	if errors.Is(err, cu.OutOfMemory) {
		var free int64
		if free, _, err = cu.MemInfo(); err == nil {
			s.err = refusal.Errorf("GPU %d cannot allocate %s with %s free: lower --width or end other work on the GPU",
				s.gpu.ordinal, humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(free)))
		}
	}
	if s.check(err); s.err != nil {
		return null
	}
	s.allocations[address] = bytes
	s.held += bytes
	s.peak = max(s.peak, s.held)
	return address
}

func (s *session) free(address cu.DevicePtr) error {
	s.held -= s.allocations[address]
	delete(s.allocations, address)
	return cu.MemFree(address)
}

func (s *session) Usage() backends.Usage { return backends.Usage{PeakBytes: s.peak} }

var errClosed = errors.New("backend cuda was used after Close")

// Close frees all it can. A failed kernel makes every later call fail alike, and Err has told of that.
func (s *session) Close() error {
	err := s.gpu.with(func() (err error) {
		for address := range s.allocations {
			err = cmp.Or(err, s.free(address))
		}
		return err
	})
	if s.err != nil {
		return nil
	}
	s.err = errClosed
	if err != nil {
		return fmt.Errorf("GPU %d failed while freeing memory (%w): check it with nvidia-smi", s.gpu.ordinal, err)
	}
	return nil
}

// buffer is device memory for intermediate values. It grows as needed.
type buffer struct {
	address cu.DevicePtr
	bytes   int64
}

// reserve returns at least so many bytes of the buffer, with unspecified contents. No queued kernel
// may be using it.
func (s *session) reserve(b *buffer, bytes int64) cu.DevicePtr {
	if bytes > b.bytes && s.err == nil {
		if b.address != null {
			s.check(s.free(b.address))
		}
		*b = buffer{s.allocate(bytes), bytes}
	}
	return b.address
}

// at is the address of a number in a vector or table.
func (s *session) at(base cu.DevicePtr, index int64) cu.DevicePtr {
	return base + cu.DevicePtr(index*s.precision.Bytes())
}

// stagingBytes is the host memory through which float32 numbers are converted.
const stagingBytes = 1 << 16

// upload copies numbers to the device, in the session's precision.
func (s *session) upload(dst cu.DevicePtr, src []float64) {
	if s.precision == eigen.Float64 {
		copyIn(s, dst, src)
		return
	}
	for part := range slices.Chunk(src, stagingBytes/4) {
		copyIn(s, dst, s.staging[:kernels.Convert(s.staging, part)])
		dst = s.at(dst, int64(len(part)))
	}
}

// download is the reverse of upload.
func (s *session) download(dst []float64, src cu.DevicePtr) {
	if s.precision == eigen.Float64 {
		copyOut(s, dst, src)
		return
	}
	for part := range slices.Chunk(dst, stagingBytes/4) {
		copyOut(s, s.staging[:len(part)], src)
		kernels.Convert(part, s.staging)
		src = s.at(src, int64(len(part)))
	}
}

// copyIn and copyOut take their turn after the kernels queued so far.
func copyIn[T any](s *session, dst cu.DevicePtr, src []T) {
	if s.err == nil && len(src) > 0 {
		s.check(cu.MemcpyHtoD(dst, unsafe.Pointer(&src[0]), int64(len(src))*int64(unsafe.Sizeof(src[0]))))
	}
}

func copyOut[T any](s *session, dst []T, src cu.DevicePtr) {
	if s.err == nil && len(dst) > 0 {
		s.check(cu.MemcpyDtoH(unsafe.Pointer(&dst[0]), src, int64(len(dst))*int64(unsafe.Sizeof(dst[0]))))
	}
}
