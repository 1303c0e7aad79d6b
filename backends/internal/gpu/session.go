package gpu

import (
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// session is one space's use of a device. It keeps the first error, after which it calls the driver
// only to free memory. Its methods that reach the driver must run inside do.
type session struct {
	backend   string
	device    Device
	queue     Queue // nil once closed
	precision eigen.Precision
	operation string
	busy      bool // the device may be at work
	err       error

	allocations map[Buffer]int64
	held, peak  int64
	staging     []float32
	arena       arena
}

func newSession(backend string, device Device, queue Queue, precision eigen.Precision) *session {
	return &session{
		backend: backend, device: device, queue: queue, precision: precision,
		allocations: map[Buffer]int64{}, staging: make([]float32, stagingBytes/4), held: stagingBytes,
	}
}

// do runs an operation, and waits until the device has finished it.
func (s *session) do(operation string, work func()) {
	if s.err != nil {
		return
	}
	s.operation = operation
	s.check(s.queue.Within(func() {
		work()
		s.wait()
	}))
}

func (s *session) wait() {
	if s.busy && s.err == nil {
		s.check(s.queue.Wait())
	}
	s.busy = false
}

func (s *session) check(err error) {
	switch {
	case err == nil || s.err != nil:
	case errors.Is(err, ErrOutOfMemory): // a driver may put off an allocation until its first use
		s.err = refusal.Errorf("%v has no room for %s while %s: %s", s.device, humanize.IBytes(uint64(s.held)), s.operation, makeRoom)
	default:
		s.err = fmt.Errorf("%v failed while %s (%w): run merw verify --backend %s, or use another backend", s.device, s.operation, err, s.backend)
	}
}

const makeRoom = "lower --width or end other work on the device"

func (s *session) Err() error { return s.err }

// launch queues a kernel. In its terms an int is an int, an int64 an Index, a float64 a Real, and a bool 0 or 1.
// A list stands for its members.
func (s *session) launch(kernel string, blocks int64, values ...any) {
	if s.err == nil {
		s.busy = true
		s.check(s.queue.Launch(kernel, blocks, s.appendArguments(make([]Argument, 0, 32), values)))
	}
}

func (s *session) appendArguments(arguments []Argument, values []any) []Argument {
	for _, value := range values {
		argument := Argument{Bytes: 4}
		switch value := value.(type) {
		case []any:
			arguments = s.appendArguments(arguments, value)
			continue
		case Buffer:
			argument = Argument{uint64(value), int(unsafe.Sizeof(value))}
		case int64:
			argument = Argument{uint64(value), 8}
		case int:
			argument.Bits = uint64(uint32(value))
		case bool:
			if value {
				argument.Bits = 1
			}
		case float64:
			argument = s.real(value)
		default:
			panic(fmt.Sprintf("gpu: a kernel's argument has type %T", value))
		}
		arguments = append(arguments, argument)
	}
	return arguments
}

// real is a number in the session's precision.
func (s *session) real(value float64) Argument {
	if s.precision == eigen.Float32 {
		return Argument{uint64(math.Float32bits(float32(value))), 4}
	}
	return Argument{math.Float64bits(value), 8}
}

// maxBlocks bounds the grid of a streaming kernel, and so the partial sums of a reduction.
const maxBlocks = 1 << 14

// streamBlocks is the grid of a kernel that streams over so many entries. It does not depend on the
// device, and so neither does the order of a sum.
func streamBlocks(entries int64) int64 { return shareBlocks(entries / kernels.Batch) }

// shareBlocks is the grid of a kernel whose threads take entries one at a time.
func shareBlocks(entries int64) int64 {
	return min(max(1, ceilDiv(entries, kernels.Threads)), maxBlocks)
}
