// Package cluster spreads a Space over several processes, whatever carries their messages.
//
// Rank 0 runs the program. Its Space sends each operation to the other ranks, which wait in Serve,
// and then all do it on their own shares.
package cluster

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends/internal/host"
)

// Network is one rank's access to the others. It ends the job if a transfer fails.
type Network interface {
	Rank() int
	Size() int
	// Send, Receive and Wait are those of host.Link.
	Send(channel, rank int, data []byte)
	Receive(channel, rank int, data []byte)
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

// link is a host.Link among the first ranks of a network.
type link struct {
	Network
	ranks   int
	partial []float64
}

// Sum adds along a binary tree, so the order of the additions depends only on the number of ranks.
func (l *link) Sum(values []float64) {
	rank := l.Rank()
	for piece := range slices.Chunk(values, maxMessageNumbers) {
		l.partial = slices.Grow(l.partial[:0], len(piece))[:len(piece)]
		for step := 1; step < l.ranks; step *= 2 {
			if rank&step != 0 {
				l.Tell(rank-step, host.Bytes(piece))
				break
			}
			l.Listen(rank+step, host.Bytes(l.partial))
			floats.Add(piece, l.partial)
		}
	}
}

// meet returns on rank 0 when all ranks have called it.
func (l *link) meet() { l.Sum([]float64{0}) }
