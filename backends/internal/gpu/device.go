// Package gpu is the engine of every backend that keeps its vectors on a device. It lays them out, and plans
// the launches of the kernels in kernels/gpu. The backend supplies only a [Device].
//
// A vector has every row, the half that the flip leaves, or the entries of sublattices. Two symbols are
// mixed by butterflies, any other matrices a few sites at a time, and those with links one at a time.
package gpu

import (
	"errors"

	"github.com/merw-bench/merw/eigen"
)

// Device is one that can run the kernels. It serves any goroutine, and its errors are refusals that say what to do.
type Device interface {
	// String names it briefly, as in "GPU 0".
	String() string
	Describe() (Description, error)
	// Open readies the kernels of a precision.
	Open(eigen.Precision) (Queue, error)
}

// Description is what a plan says of a Device.
type Description struct {
	Name, Kind, Driver string
	// LargestBuffer is 0 if only the free bytes limit it.
	FreeBytes, LargestBuffer int64
	Float32Only, StandIn     bool
}

// Queue runs commands on a Device in order, for one goroutine at a time.
type Queue interface {
	// Within calls work, which alone may call the methods below, but for Close.
	Within(work func()) error
	Allocate(bytes int64) (Buffer, error)
	// Free needs all commands that use the buffer to have finished.
	Free(Buffer) error
	// Upload is done with src when it returns. Neither it nor Download gets an empty slice.
	Upload(dst Buffer, offset int64, src []byte) error
	// Download waits for all commands.
	Download(dst []byte, src Buffer, offset int64) error
	// Launch queues a kernel on so many blocks, of as many threads as kernels/gpu says.
	Launch(kernel string, blocks int64, arguments []Argument) error
	Wait() error
	Close() error
}

// ErrOutOfMemory is matched by the error of any command for which a Device has no room.
var ErrOutOfMemory = errors.New("out of device memory")

// Buffer is a Queue's handle for device memory.
type Buffer uintptr

// null is what a kernel gets for a vector or table that is absent.
const null Buffer = 0

// Argument is the value of a kernel's parameter, in the lowest bytes of Bits.
type Argument struct {
	Bits  uint64
	Bytes int
}
