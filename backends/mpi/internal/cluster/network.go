// Package cluster spreads a Space over several processes, whatever carries their messages.
//
// The topmost stored sites number the ranks, and each rank keeps its share of a vector in an ordinary
// CPU space on the other sites. Rank 0 runs the program. Its Space sends each operation to the other
// ranks, which wait in Serve, and then all do it on their own shares.
package cluster

import (
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/kernels"
)

// Network is one rank's access to the others. It ends the job if a transfer fails.
type Network interface {
	Rank() int
	Size() int
	// Send and Receive start a transfer on channel 0 or 1. Those between two ranks on one channel are
	// matched in order. The data lies outside the Go heap, and is left alone until Wait.
	Send(channel, rank int, data []byte)
	Receive(channel, rank int, data []byte)
	// Wait returns when every transfer started on the channel has finished.
	Wait(channel int)
	// Tell sends a short message, and may wait for the rank to listen.
	Tell(rank int, message []byte)
	// Listen returns the next message from the rank, in the buffer if it fits. It leaves the
	// processor to others while it waits.
	Listen(rank int, buffer []byte) []byte
	// Abort reports the error and ends every rank.
	Abort(error)
}

// maxMessageNumbers bounds what is passed to Tell.
const maxMessageNumbers = 1 << 16

func bytesOf[T kernels.Float](x []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*kernels.Size[T]())
}

// total adds to the values of rank 0 those of the other ranks. It goes along a binary tree, so the
// order of the additions depends only on the number of ranks.
func (s *share[T]) total(values ...float64) []float64 {
	for piece := range slices.Chunk(values, maxMessageNumbers) {
		for step := 1; step < s.Ranks; step *= 2 {
			if s.rank&step != 0 {
				s.network.Tell(s.rank-step, bytesOf(piece))
				break
			}
			s.network.Listen(s.rank+step, bytesOf(s.message))
			floats.Add(piece, s.message[:len(piece)])
		}
	}
	return values
}
