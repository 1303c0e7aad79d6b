package cluster

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/merw-bench/merw/backends"
)

// switchboard joins goroutines as MPI joins processes, and is as strict as MPI may be: nothing is
// buffered, so a send finishes only once it has been received.
type switchboard struct {
	size     int
	messages map[[2]int]chan []byte // by sender and receiver

	mutex     sync.Mutex
	unmatched map[route][]*transfer // all sends, or all receives
	sentBytes int
}

type route struct{ from, to, channel int }

type transfer struct {
	sending bool
	data    []byte
	done    chan struct{}
}

// endpoint is the Network of one rank.
type endpoint struct {
	*switchboard
	rank    int
	started [2][]*transfer
}

func (e *endpoint) Rank() int       { return e.rank }
func (e *endpoint) Size() int       { return e.size }
func (e *endpoint) Abort(err error) { panic(err) }

func (e *endpoint) Send(channel, rank int, data []byte) {
	e.start(route{e.rank, rank, channel}, true, data)
}

func (e *endpoint) Receive(channel, rank int, data []byte) {
	e.start(route{rank, e.rank, channel}, false, data)
}

func (e *endpoint) start(r route, sending bool, data []byte) {
	t := &transfer{sending, data, make(chan struct{})}
	e.started[r.channel] = append(e.started[r.channel], t)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	queue := e.unmatched[r]
	if len(queue) == 0 || queue[0].sending == sending {
		e.unmatched[r] = append(queue, t)
		return
	}
	send, receive := t, queue[0]
	if e.unmatched[r] = queue[1:]; !sending {
		send, receive = receive, send
	}
	if len(send.data) != len(receive.data) {
		panic(fmt.Sprintf("%+v: %d bytes are sent and %d expected", r, len(send.data), len(receive.data)))
	}
	if copied := copy(receive.data, send.data); r.from != r.to {
		e.sentBytes += copied
	}
	close(send.done)
	close(receive.done)
}

func (e *endpoint) Wait(channel int) {
	for _, t := range e.started[channel] {
		<-t.done
	}
	e.started[channel] = nil
}

func (e *endpoint) Tell(rank int, message []byte) {
	e.messages[[2]int{e.rank, rank}] <- slices.Clone(message)
}

func (e *endpoint) Listen(rank int, buffer []byte) []byte {
	return append(buffer[:0], <-e.messages[[2]int{rank, e.rank}]...)
}

// job is a Leader as a backend, with the switchboard under it.
type job struct {
	*Leader
	board *switchboard
}

var _ backends.Backend = job{}

func (job) Traits() backends.Traits {
	return backends.Traits{Name: "test", MaxSymbols: 2, Float32: true}
}

// startJob runs a rank in each seat until the test ends.
func startJob(t *testing.T, seats ...Seat) job {
	board := &switchboard{size: len(seats), messages: map[[2]int]chan []byte{}, unmatched: map[route][]*transfer{}}
	for from := range seats {
		for to := range seats {
			board.messages[[2]int{from, to}] = make(chan []byte)
		}
	}
	var serving sync.WaitGroup
	for rank := 1; rank < len(seats); rank++ {
		serving.Go(func() { Serve(&endpoint{switchboard: board, rank: rank}, func() Seat { return seats[rank] }) })
	}
	leader := Lead(&endpoint{switchboard: board}, func() Seat { return seats[0] })
	t.Cleanup(func() {
		leader.Dismiss()
		serving.Wait()
	})
	return job{leader, board}
}

// ownHosts seats each rank on a host of its own.
func ownHosts(ranks int) (seats []Seat) {
	for rank := range ranks {
		seats = append(seats, Seat{Host: fmt.Sprint(rank), Threads: 3, FreeBytes: 1 << 30})
	}
	return seats
}
