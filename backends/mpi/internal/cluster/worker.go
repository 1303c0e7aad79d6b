package cluster

import (
	"github.com/merw-bench/merw/backends"
)

// Serve does what rank 0 commands, on any other rank, until it is dismissed.
func Serve(network Network, seat func() Seat) {
	w, leader := &worker{network, seat, map[int]*share{}}, newLine(network, 0)
	message := make([]float64, maxMessageNumbers)
	for dismissed := false; !dismissed; {
		var c command
		leader.receive(&c)
		switch piece := message[:c.Count]; c.Operation {
		case read:
			w.shares[c.Space].transfer(&c, piece)
			network.Tell(0, bytesOf(piece))
		case write:
			network.Listen(0, bytesOf(piece))
			w.shares[c.Space].transfer(&c, piece)
		default:
			_, seat, err := w.do(&c)
			r := reply{Seat: seat}
			if err != nil {
				r.Failure = err.Error()
			}
			leader.send(r)
			dismissed = c.Operation == leaveJob
		}
	}
}

// worker holds the shares of one rank.
type worker struct {
	network Network
	seat    func() Seat
	shares  map[int]*share
}

func (w *worker) do(c *command) (sums []float64, seat Seat, err error) {
	switch s := w.shares[c.Space]; c.Operation {
	case leaveJob:
	case describeRank:
		seat = w.seat()
		_, err = (&division{Request: backends.Request{Config: backends.Config{ISA: c.ISA}}}).engine()
	case openSpace:
		if w.network.Rank() > 0 {
			err = c.Division.unpack()
		}
		if err == nil {
			w.shares[c.Space], err = openShare(c.Division, w.network)
		}
	case closeSpace:
		if delete(w.shares, c.Space); s != nil {
			err = s.Close()
		}
	default:
		sums, err = s.do(c)
	}
	return sums, seat, err
}
