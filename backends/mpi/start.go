//go:build mpi

package mpi

/*
#include <mpi.h>
#include <sys/syscall.h>
#include <unistd.h>

static void place_in_world(int *rank, int *size) {
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
}

static long long from_rank_0(long long value) {
	MPI_Bcast(&value, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD);
	return value;
}

// reads_other_processes reports whether the system call behind Open MPI's single copies is allowed.
static int reads_other_processes(void) {
#ifdef SYS_process_vm_readv
	return syscall(SYS_process_vm_readv, (long)getpid(), NULL, 0L, NULL, 0L, 0L) == 0;
#else
	return 0;
#endif
}

// These are set before Go starts, in unbind_linux.c.
int merw_bound_processors, merw_launcher_processors;
*/
import "C"

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"
)

// start initializes MPI on a thread that is set aside for all its calls, so that MPI_THREAD_FUNNELED is enough.
// The patience of rank 0 holds for all.
func start(patience time.Duration) *world {
	// Where a container forbids single copies, Open MPI 4 would print an error for each message.
	if C.reads_other_processes() == 0 {
		setDefault("OMPI_MCA_btl_vader_single_copy_mechanism", "none")
	}
	// MPI surveys the host with hwloc, which would load OpenCL's drivers. Those built on LLVM take over Go's signals.
	setDefault("HWLOC_COMPONENTS", "-opencl")
	mapThroughC()
	w := &world{thread: make(chan func())}
	go func() {
		runtime.LockOSThread()
		for work := range w.thread {
			work()
		}
	}()
	w.Funnel(func() {
		var level, rank, size C.int
		C.MPI_Init_thread(nil, nil, C.MPI_THREAD_FUNNELED, &level)
		C.place_in_world(&rank, &size)
		if w.rank, w.size = int(rank), int(size); level < C.MPI_THREAD_FUNNELED {
			w.Abort(fmt.Errorf("%s allows no other thread beside its own: use an MPI with MPI_THREAD_FUNNELED", libraryVersion()))
		}
		w.patience, w.window = time.Duration(C.from_rank_0(C.longlong(patience))), openWindow(w.size)
	})
	return w
}

func setDefault(variable, value string) {
	if _, chosen := os.LookupEnv(variable); !chosen {
		_ = os.Setenv(variable, value) // the name is valid
	}
}

func (w *world) finalize() {
	w.Funnel(func() {
		w.window.close()
		w.staging.free()
		C.MPI_Finalize()
	})
}

// libraryVersion may come from any thread, and needs no MPI_Init. It drops the details of the build, which may name a host.
func libraryVersion() string {
	var text [C.MPI_MAX_LIBRARY_VERSION_STRING]C.char
	var length C.int
	C.MPI_Get_library_version(&text[0], &length)
	version := C.GoString(&text[0]) + "\n"
	return strings.Join(strings.Fields(version[:strings.IndexAny(version, ",\n")]), " ")
}

// bindingWarning is empty unless Open MPI has left most of a host idle, and it is unknown whether the user chose that.
func bindingWarning() string {
	if C.merw_bound_processors == 0 {
		return ""
	}
	host, _ := os.Hostname()
	return fmt.Sprintf("each rank on %s is bound to %d of its %d processors: to use them all, pass mpirun --bind-to none, or --map-by package --bind-to package",
		host, C.merw_bound_processors, C.merw_launcher_processors)
}
