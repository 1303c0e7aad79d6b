package cluster

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// switchboard joins goroutines as MPI joins processes, and is as strict as MPI may be: nothing is
// buffered, so a send finishes only once it has been received.
type switchboard struct {
	size int
	// messages and meetings are by sender and receiver.
	messages map[[2]int]chan []byte
	meetings map[[2]int]chan struct{}
	shared   [][]byte // by rank, if all are on one host

	mutex     sync.Mutex
	unmatched map[route][]*transfer // all sends, or all receives
	sentBytes int
}

type route struct{ from, to int }

type transfer struct {
	sending bool
	data    []byte
	done    chan struct{}
}

// endpoint is the Network of one rank.
type endpoint struct {
	*switchboard
	rank    int
	started [Channels][]*transfer
	funnel  sync.Mutex
}

func (e *endpoint) Rank() int       { return e.rank }
func (e *endpoint) Size() int       { return e.size }
func (e *endpoint) Abort(err error) { panic(err) }

func (e *endpoint) Funnel(work func()) {
	e.funnel.Lock()
	defer e.funnel.Unlock()
	work()
}

func (e *endpoint) checkFunnel() {
	if e.rank == 0 && e.funnel.TryLock() {
		panic("rank 0 uses the network outside Funnel")
	}
}

// mappings has the memory that package hostmem holds, by its address.
var mappings sync.Map

func init() {
	address := func(memory []byte) uintptr { return uintptr(unsafe.Pointer(&memory[0])) }
	pages := hostmem.Pages
	hostmem.Pages.Map = func(size int) ([]byte, error) {
		memory, err := pages.Map(size)
		if err == nil {
			mappings.Store(address(memory), uintptr(size))
		}
		return memory, err
	}
	hostmem.Pages.Unmap = func(memory []byte) error {
		mappings.Delete(address(memory))
		return pages.Unmap(memory)
	}
}

// checkMapped holds transfers to the memory that the binding takes from C.
func checkMapped(data []byte) {
	first := uintptr(unsafe.Pointer(&data[0]))
	for start, size := range mappings.Range {
		if first >= start.(uintptr) && first+uintptr(len(data)) <= start.(uintptr)+size.(uintptr) {
			return
		}
	}
	panic("a transfer uses memory from outside package hostmem")
}

func (e *endpoint) SharedMemory(rank int) []byte { return e.shared[rank] }

func (e *endpoint) Meet(rank int) {
	e.checkFunnel()
	e.meetings[[2]int{e.rank, rank}] <- struct{}{}
	<-e.meetings[[2]int{rank, e.rank}]
}

func (e *endpoint) AwaitCommand(buffer []byte) []byte { return e.Listen(0, buffer) }

func (e *endpoint) Send(channel, rank int, data []byte) {
	e.start(channel, route{e.rank, rank}, true, data)
}

func (e *endpoint) Receive(channel, rank int, data []byte) {
	e.start(channel, route{rank, e.rank}, false, data)
}

func (e *endpoint) start(channel int, r route, sending bool, data []byte) {
	e.checkFunnel()
	if len(data) == 0 {
		return
	}
	checkMapped(data)
	t := &transfer{sending, data, make(chan struct{})}
	e.started[channel] = append(e.started[channel], t)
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
	e.checkFunnel()
	e.messages[[2]int{e.rank, rank}] <- slices.Clone(message)
}

func (e *endpoint) Listen(rank int, buffer []byte) []byte {
	e.checkFunnel()
	return append(buffer[:0], <-e.messages[[2]int{rank, e.rank}]...)
}

// job is a Leader as a backend, with the switchboard under it.
type job struct {
	*Leader
	board      *switchboard
	maxSymbols int
}

var _ backends.Backend = job{}

func (j job) Traits() backends.Traits {
	return backends.Traits{Name: "test", MaxSymbols: j.maxSymbols, Float32: true}
}

// startJob runs a rank in each seat until the test ends.
func startJob(t *testing.T, seats ...Seat) job {
	board := &switchboard{size: len(seats), messages: map[[2]int]chan []byte{}, meetings: map[[2]int]chan struct{}{}, unmatched: map[route][]*transfer{}}
	board.shared = make([][]byte, len(seats))
	for from := range seats {
		if !slices.ContainsFunc(seats, func(s Seat) bool { return s.Host != seats[0].Host }) {
			board.shared[from] = make([]byte, 64<<10)
		}
		for to := range seats {
			board.messages[[2]int{from, to}], board.meetings[[2]int{from, to}] = make(chan []byte), make(chan struct{}, 1)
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
	return job{Leader: leader, board: board}
}

// ownHosts seats each rank on a host of its own.
func ownHosts(ranks int) (seats []Seat) {
	for rank := range ranks {
		seats = append(seats, Seat{Host: fmt.Sprint(rank), Threads: 3, FreeBytes: 1 << 30})
	}
	return seats
}

// oneHost seats each rank on processors of its own.
func oneHost(ranks int) []Seat {
	seats := ownHosts(ranks)
	for i := range seats {
		seats[i].Host, seats[i].Processors = "", seats[i].Host
	}
	return seats
}
