package cluster

import (
	"bytes"
	"encoding/gob"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

type operation int

const (
	leaveJob operation = iota
	describeRank
	openSpace
	closeSpace
	newVector
	read
	write
	fill
	scale
	combine
	add
	dot
	sketch
	compile
	apply
	step
	pairs
	finishPairs
)

// command is an operation with the arguments that it uses.
type command struct {
	Operation operation
	Space     int
	Division  *division
	ISA       string
	// Step holds the vectors of most operations. Each is an int, its place in the order of allocation.
	eigen.Step
	Terms  []eigen.Term
	Spares []eigen.Vector
	Factor float64
	Offset int64
	Count  int
	Slot   int // where the ranks keep the operator
	Gates  backends.Operator
	Window backends.Window
}

// reply is what a rank answers when it has done a command.
type reply struct {
	Failure string
	Seat    Seat
}

// line carries commands one way and replies the other, between rank 0 and another.
type line struct {
	network  Network
	rank     int // at the far end
	out, in  bytes.Buffer
	received []byte
	encoder  *gob.Encoder
	decoder  *gob.Decoder
}

func newLine(network Network, rank int) *line {
	l := &line{network: network, rank: rank}
	l.encoder, l.decoder = gob.NewEncoder(&l.out), gob.NewDecoder(&l.in)
	return l
}

func (l *line) send(message any) {
	l.out.Reset()
	if err := l.encoder.Encode(message); err != nil {
		l.network.Abort(err)
	}
	l.network.Tell(l.rank, l.out.Bytes())
}

func (l *line) receive(message any) {
	if l.rank == 0 {
		l.received = l.network.AwaitCommand(l.received)
	} else {
		l.received = l.network.Listen(l.rank, l.received)
	}
	l.in.Write(l.received)
	if err := l.decoder.Decode(message); err != nil {
		l.network.Abort(err)
	}
}
