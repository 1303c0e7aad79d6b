// Package cluster spreads a Space over several processes, whatever carries their messages.
//
// Each rank keeps a run of the entries of every vector, its share, in a CPU space. Rank 0 runs the program.
// Its Space sends each operation to the other ranks, which wait in Serve, and then all do it on their own shares.
//
// Whole rows of two symbols are divided by their topmost sites (rows.go). Groups and sublattices are
// divided by a cpu.Cut (strips.go).
package cluster

import (
	"math/bits"
	"slices"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/kernels"
)

// Channels is how many sets of transfers can be waited for separately.
const Channels = 3

// Network is one rank's access to the others. It ends the job if a transfer fails, or a rank stays silent
// for too long. Rank 0 uses it only within Funnel, and any other rank only on the goroutine of Serve.
type Network interface {
	Rank() int
	Size() int
	// Funnel runs the work on the one thread that may use the network, after any that came before.
	Funnel(work func())
	// Send and Receive start a transfer. Those between two ranks are matched in order, whatever their
	// channels. The data comes from package hostmem, and is left alone until Wait.
	Send(channel, rank int, data []byte)
	Receive(channel, rank int, data []byte)
	// Wait returns when every transfer started on the channel has finished.
	Wait(channel int)
	// Tell sends a short message from any memory, and may wait for the rank to listen.
	Tell(rank int, message []byte)
	// Listen returns the next message from the rank, in the buffer if it fits. It leaves the
	// processor to others while it waits. AwaitCommand listens to rank 0, however long that takes.
	Listen(rank int, buffer []byte) []byte
	AwaitCommand(buffer []byte) []byte
	// SharedMemory is memory of the rank that all ranks can read and write. It is nil unless they share a host.
	SharedMemory(rank int) []byte
	// Meet returns once the rank has called it too. Each then sees what the other wrote to any SharedMemory.
	Meet(rank int)
	// Abort reports the error and ends every rank.
	Abort(error)
}

// maxMessageNumbers bounds what is passed to Tell.
const maxMessageNumbers = 1 << 16

func bytesOf[T kernels.Float](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*kernels.Size[T]())
}

func numbersOf[T kernels.Float](x []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/kernels.Size[T]())
}

// team is the ranks that share a space, as one of them sees it.
type team struct {
	network    Network
	rank, size int
	message    []float64
	spent      time.Duration // on moving data and waiting for it
}

func (t *team) spendSince(began time.Time) { t.spent += time.Since(began) }

// sum adds to the values of rank 0 those of the other ranks. It goes along a binary tree, so the
// order of the additions depends only on the number of ranks.
func (t *team) sum(values ...float64) []float64 {
	for piece := range slices.Chunk(values, maxMessageNumbers) {
		for step := 1; step < t.size; step *= 2 {
			if t.rank&step != 0 {
				t.network.Tell(t.rank-step, bytesOf(piece))
				break
			} else if t.rank+step < t.size {
				t.network.Listen(t.rank+step, bytesOf(t.message))
				floats.Add(piece, t.message[:len(piece)])
			}
		}
	}
	return values
}

// Total leaves the sum on every rank. It comes back down the same tree.
func (t *team) Total(values []float64) {
	for piece := range slices.Chunk(t.sum(values...), maxMessageNumbers) {
		step := 1 << bits.Len(uint(t.size))
		if t.rank > 0 {
			step = t.rank & -t.rank
			t.network.Listen(t.rank-step, bytesOf(piece))
		}
		for step /= 2; step > 0; step /= 2 {
			if t.rank+step < t.size {
				t.network.Tell(t.rank+step, bytesOf(piece))
			}
		}
	}
}
