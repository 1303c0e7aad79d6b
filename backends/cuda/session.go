//go:build cuda

package cuda

import (
	"fmt"
	"math"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// session is one space's use of a GPU. It keeps the first error, after which it calls the driver
// only to free memory. Its methods that reach the driver must run inside do.
type session struct {
	gpu       *gpu
	precision eigen.Precision
	kernels   map[string]cu.Function // by name, without the precision
	operation string
	err       error

	allocations map[cu.DevicePtr]int64
	held, peak  int64
	staging     []float32
}

// newSession loads the kernels of the precision.
func newSession(g *gpu, precision eigen.Precision) *session {
	s := &session{
		gpu: g, precision: precision, kernels: map[string]cu.Function{}, allocations: map[cu.DevicePtr]int64{},
		staging: make([]float32, stagingBytes/4), held: stagingBytes,
	}
	s.do("loading the kernels", func() {
		module, err := g.compiled()
		for _, name := range []string{"mix", "weigh", "scale", "combine", "dot", "total", "sketch", "gather", "contract"} {
			if err == nil {
				s.kernels[name], err = module.Function(name + "_" + string(precision))
			}
		}
		s.check(err)
	})
	return s
}

// do runs an operation with the context current, and waits until the device has finished it.
func (s *session) do(operation string, work func()) {
	if s.err != nil {
		return
	}
	s.operation = operation
	s.check(s.gpu.with(func() error {
		work()
		return cu.Synchronize()
	}))
}

func (s *session) check(err error) {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("GPU %d failed while %s (%w): run merw verify --backend cuda, or use another backend",
			s.gpu.ordinal, s.operation, err)
	}
}

func (s *session) Err() error { return s.err }

// launch queues a kernel. cu copies 8 bytes of every argument, whatever its type, so all are widened.
func (s *session) launch(kernel string, blocks int64, args ...any) {
	if s.err != nil {
		return
	}
	words, pointers := make([]uint64, len(args)), make([]unsafe.Pointer, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case cu.DevicePtr:
			words[i] = uint64(arg)
		case int:
			words[i] = uint64(arg)
		case int64:
			words[i] = uint64(arg)
		case float64:
			words[i] = math.Float64bits(arg)
		default:
			panic(fmt.Sprintf("cuda: kernel argument %d has type %T", i, arg))
		}
		pointers[i] = unsafe.Pointer(&words[i])
	}
	s.check(s.kernels[kernel].Launch(int(blocks), 1, 1, kernels.Threads, 1, 1, 0, cu.NoStream, pointers))
}

// maxBlocks bounds the grid of a streaming kernel, and so the partial sums of a reduction.
const maxBlocks = 1 << 14

// streamBlocks is the grid of a kernel that streams over so many entries. It does not depend on the
// GPU, and so neither does the order of a sum.
func streamBlocks(entries int64) int64 { return min(threadBlocks(entries/kernels.Batch), maxBlocks) }

// threadBlocks is the smallest grid that has so many threads.
func threadBlocks(threads int64) int64 { return max(1, (threads+kernels.Threads-1)/kernels.Threads) }
