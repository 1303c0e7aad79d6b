//go:build mpi

package mpi

/*
#include <mpi.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

// The constants of MPI are macros, which cgo cannot always read.
static MPI_Comm world(void) { return MPI_COMM_WORLD; }
static MPI_Datatype byte_type(void) { return MPI_BYTE; }
static void wait_all(int count, MPI_Request *requests) { MPI_Waitall(count, requests, MPI_STATUSES_IGNORE); }

// reads_other_processes reports whether the system call behind Open MPI's single copies is allowed.
static int reads_other_processes(void) {
#ifdef SYS_process_vm_readv
	return syscall(SYS_process_vm_readv, (long)getpid(), NULL, 0L, NULL, 0L, 0L) == 0;
#else
	return 0;
#endif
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
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
	"unsafe"
)

const (
	messageTag = 2 // channels use their own numbers as tags
	// maxTransferBytes keeps a count within a C int.
	maxTransferBytes = 1 << 30
)

// world is a cluster.Network on MPI_COMM_WORLD. No call checks a return code: the default error
// handler ends the job.
type world struct {
	rank, size int
	requests   [2][]C.MPI_Request // by channel
}

// initialize starts MPI. Goroutines move between threads, so it asks for calls from any one thread at
// a time. Only MPI_Finalize must come from the thread that began, which is set aside for that.
func initialize() (w *world, finalize func()) {
	// Where a container forbids single copies, Open MPI would print an error for each message.
	const copyMechanism = "OMPI_MCA_btl_vader_single_copy_mechanism"
	if _, chosen := os.LookupEnv(copyMechanism); !chosen && C.reads_other_processes() == 0 {
		_ = os.Setenv(copyMechanism, "none") // the name is valid
	}
	started, finishing, finished := make(chan C.int), make(chan struct{}), make(chan struct{})
	go func() {
		runtime.LockOSThread()
		var level C.int
		C.MPI_Init_thread(nil, nil, C.MPI_THREAD_SERIALIZED, &level)
		started <- level
		<-finishing
		C.MPI_Finalize()
		close(finished)
	}()
	level := <-started
	var rank, size C.int
	C.MPI_Comm_rank(C.world(), &rank)
	C.MPI_Comm_size(C.world(), &size)
	w = &world{rank: int(rank), size: int(size)}
	if level < C.MPI_THREAD_SERIALIZED {
		w.Abort(fmt.Errorf("%s has thread level %d, below MPI_THREAD_SERIALIZED: use an MPI built for threads", libraryVersion(), level))
	}
	return w, func() {
		close(finishing)
		<-finished
	}
}

// libraryVersion needs no MPI_Init. It drops the details of the build, which may name a host.
func libraryVersion() string {
	var text [C.MPI_MAX_LIBRARY_VERSION_STRING]C.char
	var length C.int
	C.MPI_Get_library_version(&text[0], &length)
	version := C.GoString(&text[0]) + "\n"
	return strings.Join(strings.Fields(version[:strings.IndexAny(version, ",\n")]), " ")
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

func address(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

func (w *world) newRequest(channel int) *C.MPI_Request {
	var request C.MPI_Request
	w.requests[channel] = append(w.requests[channel], request)
	return &w.requests[channel][len(w.requests[channel])-1]
}

func (w *world) Send(channel, rank int, data []byte) {
	for part := range slices.Chunk(data, maxTransferBytes) {
		C.MPI_Isend(address(part), C.int(len(part)), C.byte_type(), C.int(rank), C.int(channel), C.world(), w.newRequest(channel))
	}
}

func (w *world) Receive(channel, rank int, data []byte) {
	for part := range slices.Chunk(data, maxTransferBytes) {
		C.MPI_Irecv(address(part), C.int(len(part)), C.byte_type(), C.int(rank), C.int(channel), C.world(), w.newRequest(channel))
	}
}

func (w *world) Wait(channel int) {
	if requests := w.requests[channel]; len(requests) > 0 {
		C.wait_all(C.int(len(requests)), &requests[0])
		w.requests[channel] = requests[:0]
	}
}

func (w *world) Tell(rank int, message []byte) {
	C.MPI_Send(address(message), C.int(len(message)), C.byte_type(), C.int(rank), messageTag, C.world())
}

// Listen polls, because a blocking receive spins. It naps for a small part of the time it has
// already waited, so that neither a quick answer nor a slow one is much delayed.
func (w *world) Listen(rank int, buffer []byte) []byte {
	const (
		spin       = time.Millisecond
		longestNap = 10 * time.Millisecond
	)
	for start := time.Now(); ; {
		if bytes := C.waiting_bytes(C.int(rank), messageTag); bytes >= 0 {
			buffer = slices.Grow(buffer[:0], int(bytes))[:bytes]
			var status C.MPI_Status
			C.MPI_Recv(address(buffer), bytes, C.byte_type(), C.int(rank), messageTag, C.world(), &status)
			return buffer
		}
		if waited := time.Since(start); waited < spin {
			C.sched_yield()
		} else {
			time.Sleep(min(waited/32, longestNap))
		}
	}
}

func (w *world) Abort(err error) {
	fmt.Fprintf(os.Stderr, "merw: rank %d: %v\n", w.rank, err)
	C.MPI_Abort(C.world(), 1)
	os.Exit(1)
}
