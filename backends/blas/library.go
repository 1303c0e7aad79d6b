//go:build blas

package blas

/*
#cgo linux LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

// The OpenBLAS extensions are looked up at run time, so that any CBLAS links.
static const char *ask(const char *name) {
	const char *(*get)(void) = (const char *(*)(void))dlsym(RTLD_DEFAULT, name);
	return get ? get() : NULL;
}

static const char *openblas_config(void) { return ask("openblas_get_config"); }
static const char *openblas_kernel(void) { return ask("openblas_get_corename"); }

static void openblas_use_one_thread(void) {
	void (*set)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
	if (set) set(1);
}

static int openblas_threading(void) {
	int (*get)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_parallel");
	return get ? get() : -1;
}

static void *openmp_setter(void) { return dlsym(RTLD_DEFAULT, "omp_set_num_threads"); }
static void openmp_use_one_thread(void *setter) { ((void (*)(int))setter)(1); }

static const char *library_path(void) {
	Dl_info info;
	void *gemm = dlsym(RTLD_DEFAULT, "cblas_dgemm");
	return gemm && dladdr(gemm, &info) ? info.dli_fname : NULL;
}
*/
import "C"

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

// Answers of openblas_get_parallel.
const serialBuild, openMPBuild = 0, 2

// library is the CBLAS that this process has loaded.
type library struct {
	version, kernel string
	// seats bounds the matrix products under way at once, or is nil if any number may be.
	seats        chan struct{}
	openMPSetter unsafe.Pointer // of the thread count, if the library uses OpenMP
}

// loaded leaves the threading to merw, which calls the library from --threads workers on tiles that fit their caches.
var loaded = sync.OnceValue(func() *library {
	C.openblas_use_one_thread()
	config, threading := C.GoString(C.openblas_config()), int(C.openblas_threading())
	l := &library{version: "CBLAS", kernel: "cblas"}
	if words := strings.Fields(config); len(words) >= 2 {
		l.version, l.kernel = words[0]+" "+words[1], C.GoString(C.openblas_kernel())
	} else if path := C.GoString(C.library_path()); path != "" {
		l.version = filepath.Base(path)
	}
	if callers := safeCallers(config, threading); callers > 0 {
		l.seats = make(chan struct{}, callers)
	}
	switch threading {
	case serialBuild:
		l.version += " serial (one product at a time)"
	case openMPBuild:
		l.version, l.openMPSetter = l.version+" OpenMP", C.openmp_setter()
	}
	return l
})

// safeCallers is how many threads may be in a matrix product at once, or 0 for any number. Each product takes a
// buffer from OpenBLAS's allocator. A serial build may hand one to two callers, and does not tell whether it
// was built with the lock against that. The others end the process if callers far exceed their MAX_THREADS.
func safeCallers(config string, threading int) (callers int) {
	if threading == serialBuild {
		return 1
	}
	_, limit, _ := strings.Cut(config, "MAX_THREADS=")
	_, _ = fmt.Sscan(limit, &callers) // other libraries state no limit
	return callers
}

// onOneThread keeps a call from starting threads. OpenMP holds their number for each calling thread, and
// OpenBLAS prefers that to its own.
func (l *library) onOneThread(call func()) {
	if l.openMPSetter != nil {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		C.openmp_use_one_thread(l.openMPSetter)
	}
	call()
}
