package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

func (s *session) allocate(bytes int64) Buffer {
	if s.err != nil {
		return null
	}
	buffer, err := s.queue.Allocate(bytes)
	if errors.Is(err, ErrOutOfMemory) {
		s.err = refusal.Errorf("%v cannot allocate %s more (%w): %s", s.device, humanize.IBytes(uint64(bytes)), err, makeRoom)
	}
	if s.check(err); s.err != nil {
		return null
	}
	s.allocations[buffer] = bytes
	s.held += bytes
	s.peak = max(s.peak, s.held)
	return buffer
}

func (s *session) free(buffer Buffer) error {
	s.held -= s.allocations[buffer]
	delete(s.allocations, buffer)
	return s.queue.Free(buffer)
}

func (s *session) Usage() backends.Usage { return backends.Usage{PeakBytes: s.peak} }

// Close frees all it can. A failed kernel makes every later call fail alike, and Err has told of that.
func (s *session) Close() (err error) {
	if s.queue == nil {
		return nil
	}
	errWithin := s.queue.Within(func() {
		if s.err != nil { // the failed operation may have left kernels behind
			err = s.queue.Wait()
		}
		for buffer := range s.allocations {
			err = cmp.Or(err, s.free(buffer))
		}
	})
	err, s.queue = cmp.Or(err, errWithin, s.queue.Close()), nil
	if s.err != nil {
		return nil
	}
	s.err = fmt.Errorf("backend %s was used after Close", s.backend)
	if err != nil {
		return fmt.Errorf("%v failed while freeing memory (%w): check its driver", s.device, err)
	}
	return nil
}

// scratch is device memory for intermediate values. It grows as needed.
type scratch struct {
	buffer Buffer
	bytes  int64
}

// reserve returns at least so many bytes of it. If it has to grow, it loses its contents.
func (s *session) reserve(room *scratch, bytes int64) Buffer {
	if bytes <= room.bytes {
		return room.buffer
	}
	if room.buffer != null {
		if s.wait(); s.err == nil {
			s.check(s.free(room.buffer))
		}
	}
	*room = scratch{s.allocate(bytes), bytes}
	return room.buffer
}

// stagingBytes is the host memory through which float32 numbers are converted.
const stagingBytes = 1 << 16

// upload copies numbers to the device in the session's precision, from an entry of dst on.
func (s *session) upload(dst Buffer, entry int64, src []float64) {
	if s.precision == eigen.Float64 {
		copyIn(s, dst, entry, src)
		return
	}
	for part := range slices.Chunk(src, len(s.staging)) {
		copyIn(s, dst, entry, s.staging[:kernels.Convert(s.staging, part)])
		entry += int64(len(part))
	}
}

// download is the reverse of upload.
func (s *session) download(dst []float64, src Buffer, entry int64) {
	if s.precision == eigen.Float64 {
		copyOut(s, dst, src, entry)
		return
	}
	for part := range slices.Chunk(dst, len(s.staging)) {
		copyOut(s, s.staging[:len(part)], src, entry)
		kernels.Convert(part, s.staging)
		entry += int64(len(part))
	}
}

// copyIn and copyOut take their turn after the kernels queued so far.
func copyIn[T any](s *session, dst Buffer, entry int64, src []T) {
	if s.err == nil && len(src) > 0 {
		s.busy = true
		s.check(s.queue.Upload(dst, entry*int64(unsafe.Sizeof(src[0])), asBytes(src)))
	}
}

func copyOut[T any](s *session, dst []T, src Buffer, entry int64) {
	if s.err == nil && len(dst) > 0 {
		s.busy = false
		s.check(s.queue.Download(asBytes(dst), src, entry*int64(unsafe.Sizeof(dst[0]))))
	}
}

// keep puts a list on the device until the session ends.
func keep[T any](s *session, list []T) Buffer {
	buffer := s.allocate(int64(len(asBytes(list))))
	copyIn(s, buffer, 0, list)
	return buffer
}

// asBytes relies on host and device having the same order of bytes.
func asBytes[T any](list []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(list[0])))
}

// reals is numbers as the device stores them.
func (s *session) reals(numbers []float64) []byte {
	if s.precision == eigen.Float64 {
		return asBytes(numbers)
	}
	narrow := make([]float32, len(numbers))
	kernels.Convert(narrow, numbers)
	return asBytes(narrow)
}
