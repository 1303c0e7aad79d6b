package cluster

import (
	"bytes"
	"encoding/gob"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model"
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
	dot
	sketch
	weigh
	apply
	step
	pairs
)

// handle numbers the vectors of a space from 1. Zero is no vector.
type handle int

func handleOf(x backends.Vector) handle {
	if x == nil {
		return 0
	}
	return x.(handle)
}

// sum is a backends.Sum that can travel.
type sum [len(backends.Sum{})]struct {
	Scale  float64
	Vector handle
}

func sumOf(terms backends.Sum) (s sum) {
	for i, term := range terms {
		s[i].Scale, s[i].Vector = term.Scale, handleOf(term.Vector)
	}
	return s
}

// command is an operation with the arguments that it uses.
type command struct {
	Operation operation
	Space     int

	Config   backends.Config
	Caches   host.Caches
	Pairwise bool

	Dst, Src, Tally handle
	Sum, TallySum   sum
	WantDot         bool
	Factor          float64
	Offset          int64
	Count           int
	Weights         lattice.Diagonal
	Layer           lattice.Layer
	Window          lattice.Window
	Graph           *lattice.Graph // nil for the one sent last
}

// reply answers the operations that can fail without ending the job.
type reply struct {
	Failure string
	Refused bool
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
	l.received = l.network.Listen(l.rank, l.received)
	l.in.Write(l.received)
	if err := l.decoder.Decode(message); err != nil {
		l.network.Abort(err)
	}
}
