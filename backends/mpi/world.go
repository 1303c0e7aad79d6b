//go:build mpi

package mpi

/*
#include <mpi.h>
#include <sched.h>

// The constants of MPI are macros, which cgo cannot always read.
static MPI_Comm world(void) { return MPI_COMM_WORLD; }
static MPI_Datatype byte_type(void) { return MPI_BYTE; }

static int on_main_thread(void) {
	int is_main;
	MPI_Is_thread_main(&is_main);
	return is_main;
}

// finish tests the requests in turn for up to a second, and returns how many have finished.
static int finish(int count, MPI_Request *requests) {
	const double spin = 500e-6; // after this, the rank that is awaited may need the processor
	int finished = 0;
	for (double start = MPI_Wtime(), waited = 0; finished < count && waited < 1; waited = MPI_Wtime() - start) {
		int done;
		MPI_Test(&requests[finished], &done, MPI_STATUS_IGNORE);
		if (done) finished++;
		else if (waited > spin) sched_yield();
	}
	return finished;
}

// waiting_bytes is the size of the next message from the rank, or -1 if none has come.
static int waiting_bytes(int rank, int tag) {
	int found, bytes = -1;
	MPI_Status status;
	MPI_Iprobe(rank, tag, MPI_COMM_WORLD, &found, &status);
	if (found) MPI_Get_count(&status, MPI_BYTE, &bytes);
	return bytes;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"
	"unsafe"

	"github.com/merw-bench/merw/backends/mpi/internal/cluster"
)

const (
	transferTag = iota
	messageTag
	meetingTag
)

// maxTransferBytes keeps a count within a C int.
const maxTransferBytes = 1 << 30

// world is a cluster.Network on MPI_COMM_WORLD. No call checks a return code: the default error
// handler ends the job.
type world struct {
	rank, size int
	// thread takes the work for the thread that started MPI. It is nil if MPI has not started.
	thread chan func()
	// patience is how long a rank may stay silent within an operation, or 0 for ever.
	patience time.Duration
	channels [cluster.Channels]pending
	messages pending
	staging  staging
	window   window
}

// pending is requests that have been started, with the rank at the far end of each.
type pending struct {
	requests []C.MPI_Request
	ranks    []int
}

func (p *pending) add(rank int) *C.MPI_Request {
	var request C.MPI_Request
	p.requests, p.ranks = append(p.requests, request), append(p.ranks, rank)
	return &p.requests[len(p.requests)-1]
}

func address(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

func (p *pending) send(tag, rank int, data []byte) {
	C.MPI_Isend(address(data), C.int(len(data)), C.byte_type(), C.int(rank), C.int(tag), C.world(), p.add(rank))
}

func (p *pending) receive(tag, rank int, data []byte) {
	C.MPI_Irecv(address(data), C.int(len(data)), C.byte_type(), C.int(rank), C.int(tag), C.world(), p.add(rank))
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

func (w *world) Funnel(work func()) {
	if w.thread == nil {
		work()
		return
	}
	done := make(chan struct{})
	w.thread <- func() {
		work()
		close(done)
	}
	<-done
}

func (w *world) Send(channel, rank int, data []byte) {
	for part := range slices.Chunk(data, maxTransferBytes) {
		w.channels[channel].send(transferTag, rank, part)
	}
}

func (w *world) Receive(channel, rank int, data []byte) {
	for part := range slices.Chunk(data, maxTransferBytes) {
		w.channels[channel].receive(transferTag, rank, part)
	}
}

func (w *world) Wait(channel int) { w.finish(&w.channels[channel]) }

// finish counts the seconds in which it polled, and not those of the clock, so that a job may be suspended.
func (w *world) finish(p *pending) {
	if C.on_main_thread() == 0 {
		w.Abort(errors.New("MPI was called from another thread than the one that started it"))
	}
	for finished, silence := 0, time.Duration(0); finished < len(p.requests); {
		more := int(C.finish(C.int(len(p.requests)-finished), &p.requests[finished]))
		if finished, silence = finished+more, silence+time.Second; more > 0 {
			silence = 0
		} else {
			w.bear(silence, p.ranks[finished])
		}
	}
	p.requests, p.ranks = p.requests[:0], p.ranks[:0]
}

// bear ends the job once the silence is too long. MPI itself may wait for ever on a link that is cut.
func (w *world) bear(silence time.Duration, rank int) {
	if w.patience > 0 && silence >= w.patience {
		w.Abort(fmt.Errorf("rank %d has been silent for %v: check its host and the network, or raise %s", rank, w.patience, patienceVariable))
	}
}

func (w *world) Tell(rank int, message []byte) {
	staged := w.staging.take(len(message))
	copy(staged, message)
	w.messages.send(messageTag, rank, staged)
	w.finish(&w.messages)
}

func (w *world) Listen(rank int, buffer []byte) []byte { return w.listen(rank, buffer, w.bear) }

func (w *world) AwaitCommand(buffer []byte) []byte {
	return w.listen(0, buffer, func(time.Duration, int) {})
}

// listen naps for a small part of the time it has already waited, so that neither a quick answer nor a
// slow one is much delayed.
func (w *world) listen(rank int, buffer []byte, bear func(silence time.Duration, rank int)) []byte {
	const (
		spin       = time.Millisecond
		longestNap = 10 * time.Millisecond
	)
	for start, napped := time.Now(), time.Duration(0); ; {
		if bytes := C.waiting_bytes(C.int(rank), messageTag); bytes >= 0 {
			staged := w.staging.take(int(bytes))
			w.messages.receive(messageTag, rank, staged)
			w.finish(&w.messages)
			return append(buffer[:0], staged...)
		}
		if waited := time.Since(start); waited < spin {
			C.sched_yield()
		} else {
			nap := min(waited/32, longestNap)
			time.Sleep(nap)
			napped += nap
			bear(napped, rank)
		}
	}
}

func (w *world) SharedMemory(rank int) []byte {
	if w.window.parts == nil {
		return nil
	}
	return w.window.parts[rank]
}

func (w *world) Meet(rank int) {
	C.MPI_Win_sync(w.window.handle)
	w.messages.receive(meetingTag, rank, nil)
	w.messages.send(meetingTag, rank, nil)
	w.finish(&w.messages)
	C.MPI_Win_sync(w.window.handle)
}

func (w *world) Abort(err error) {
	fmt.Fprintf(os.Stderr, "merw: rank %d: %v\n", w.rank, err)
	C.MPI_Abort(C.world(), 1)
	os.Exit(1)
}
