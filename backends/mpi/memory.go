//go:build mpi

package mpi

/*
#include <mpi.h>
#include <sys/mman.h>
#include <sys/statvfs.h>

static void *map_pages(size_t size) {
	void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
	return pages == MAP_FAILED ? NULL : pages;
}

static void *allocate(size_t size) {
	void *memory;
	MPI_Alloc_mem(size, MPI_INFO_NULL, &memory);
	return memory;
}

// open_window gives each rank so many bytes that all can reach, if all are on one host and that has room.
static int open_window(int ranks, size_t size, MPI_Win *window) {
	MPI_Comm host;
	int on_host;
	MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
	MPI_Comm_size(host, &on_host);

	// Where this file system is full, the window would open and then fault.
	struct statvfs files;
	int usable = on_host == ranks && (statvfs("/dev/shm", &files) != 0 || files.f_bavail * files.f_frsize >= 2 * ranks * size);
	MPI_Allreduce(MPI_IN_PLACE, &usable, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
	if (usable) {
		MPI_Info info;
		void *own;
		MPI_Info_create(&info);
		MPI_Info_set(info, "alloc_shared_noncontig", "true"); // each part starts a page, near its rank
		MPI_Comm_set_errhandler(host, MPI_ERRORS_RETURN);
		usable = MPI_Win_allocate_shared(size, 1, info, host, &own, window) == MPI_SUCCESS;
		MPI_Info_free(&info);
		MPI_Allreduce(MPI_IN_PLACE, &usable, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
	}
	if (usable) MPI_Win_lock_all(MPI_MODE_NOCHECK, *window);
	MPI_Comm_free(&host);
	return usable;
}

static void *window_part(MPI_Win window, int rank) {
	MPI_Aint size;
	int unit;
	void *part;
	MPI_Win_shared_query(window, rank, &size, &unit, &part);
	return part;
}
*/
import "C"

import (
	"unsafe"

	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// A fast network pins the pages that it sends from, and its library remembers them by address until it
// sees them unmapped. It watches the C library for that, which Go's own system calls bypass. A new vector
// at the address of an old one would then be sent from the old pages. So MPI touches only memory from C.

// mapThroughC makes the C library the source of all vectors and buffers.
func mapThroughC() {
	hostmem.Pages.Map = func(size int) ([]byte, error) {
		pages, err := C.map_pages(C.size_t(size))
		if pages == nil {
			return nil, err
		}
		return unsafe.Slice((*byte)(pages), size), nil
	}
	hostmem.Pages.Unmap = func(pages []byte) error {
		if status, err := C.munmap(address(pages), C.size_t(len(pages))); status != 0 {
			return err
		}
		return nil
	}
}

// staging is MPI's own memory, through which messages pass to and from Go's heap.
type staging []byte

// take returns so many bytes of it.
func (s *staging) take(size int) []byte {
	if len(*s) < size {
		s.free()
		*s = unsafe.Slice((*byte)(C.allocate(C.size_t(2*size))), 2*size)
	}
	return (*s)[:size]
}

func (s *staging) free() {
	if *s != nil {
		C.MPI_Free_mem(address(*s))
		*s = nil
	}
}

// window is memory that the ranks of one host share.
type window struct {
	handle C.MPI_Win
	parts  [][]byte // by rank; nil if there is none
}

// windowBytes is the size of all parts together. It is small enough for a container's /dev/shm.
const windowBytes = 16 << 20

func openWindow(ranks int) (w window) {
	size := max(windowBytes/ranks&^0xffff, 1<<16)
	if ranks > 1 && C.open_window(C.int(ranks), C.size_t(size), &w.handle) != 0 { //nolint:gocritic // it sees the pointer check that cgo adds
		for rank := range ranks {
			w.parts = append(w.parts, unsafe.Slice((*byte)(C.window_part(w.handle, C.int(rank))), size))
		}
	}
	return w
}

func (w *window) close() {
	if handle := w.handle; w.parts != nil {
		C.MPI_Win_unlock_all(handle)
		C.MPI_Win_free(&handle) //nolint:gocritic // it sees the pointer check that cgo adds
	}
}
