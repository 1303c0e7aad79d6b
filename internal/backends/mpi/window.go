//go:build mpi

package mpi

/*
#include <mpi.h>

// open_window gives ranks 0 and 1 shared memory of the lesser size that they ask for, if they are on
// one host and the library can. Every rank must call it. It returns that size, or 0.
static MPI_Aint open_window(int rank, MPI_Aint bytes, MPI_Win *window) {
	MPI_Comm first, neighbours;
	int size;
	void *own;
	MPI_Comm_split(MPI_COMM_WORLD, rank < 2 ? 0 : MPI_UNDEFINED, rank, &first);
	if (first == MPI_COMM_NULL) return 0;
	MPI_Comm_split_type(first, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &neighbours);
	MPI_Comm_size(neighbours, &size);
	MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_AINT, MPI_MIN, neighbours);
	MPI_Comm_set_errhandler(neighbours, MPI_ERRORS_RETURN);
	if (size == 2 && bytes > 0 && MPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, neighbours, &own, window) == MPI_SUCCESS)
		MPI_Win_lock_all(MPI_MODE_NOCHECK, *window);
	else
		bytes = 0;
	MPI_Comm_free(&neighbours);
	MPI_Comm_free(&first);
	return bytes;
}

static char *window_of(MPI_Win window, int rank) {
	MPI_Aint bytes;
	int unit;
	char *start;
	MPI_Win_shared_query(window, rank, &bytes, &unit, &start);
	return start;
}
*/
import "C"

import (
	"syscall"
	"unsafe"

	"github.com/merw-bench/merw/internal/machine"
)

// window is the memory that ranks 0 and 1 share, if they do.
type window struct {
	handle    C.MPI_Win
	mailboxes [2][]byte
}

func openWindow(rank int) (w window) {
	const (
		bytesPerThread = 5 << 20 // only what a product uses is ever touched
		cacheLine      = 128
	)
	bytes := machine.Threads() * bytesPerThread
	// A window that does not fit fails on one rank only, and a container has little /dev/shm.
	var shm syscall.Statfs_t
	if syscall.Statfs("/dev/shm", &shm) == nil {
		bytes = int(min(uint64(bytes), shm.Bavail*uint64(shm.Bsize)/4))
	}
	var handle C.MPI_Win
	bytes = int(C.open_window(C.int(rank), C.MPI_Aint(bytes&^(cacheLine-1)), &handle))
	for rank := 0; rank < len(w.mailboxes) && bytes > 0; rank++ {
		start := unsafe.Pointer(C.window_of(handle, C.int(rank)))
		w.handle, w.mailboxes[rank] = handle, unsafe.Slice((*byte)(start), bytes)[-uintptr(start)%cacheLine:]
	}
	return w
}

func (w *window) Mailboxes() [2][]byte { return w.mailboxes }

// sync orders this rank's use of the mailboxes with its messages.
func (w *window) sync() {
	if w.mailboxes[0] != nil {
		C.MPI_Win_sync(w.handle)
	}
}

func (w *window) close() {
	if handle := w.handle; w.mailboxes[0] != nil {
		C.MPI_Win_unlock_all(handle)
		C.MPI_Win_free(&handle)
	}
}
