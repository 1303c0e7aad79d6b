//go:build cuda

// Package standin lets tests steer and inspect the stand-in for NVIDIA's driver, whose source is in
// the driver folder. Only tests import it.
package standin

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>

static long long *variable(const char *name) {
  void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  long long *(*find)(const char *) = library ? dlsym(library, "standInVariable") : NULL;
  return find ? find(name) : NULL;
}
*/
import "C"

import "unsafe"

// Variable is a setting or a counter. driver/variables.h says what each means.
type Variable string

// The settings.
const (
	Version        Variable = "VERSION"
	InitError      Variable = "INIT_ERROR"
	Devices        Variable = "DEVICES"
	Capability     Variable = "CAPABILITY"
	Memory         Variable = "MEMORY"
	FailAllocation Variable = "FAIL_ALLOCATION"
	FailKernel     Variable = "FAIL_KERNEL"
	FailCall       Variable = "FAIL_CALL"
	LastBlockOnly  Variable = "LAST_BLOCK_ONLY"
)

// The state and the counters.
const (
	Fault           Variable = "FAULT"
	Queued          Variable = "QUEUED"
	Allocated       Variable = "ALLOCATED"
	Contexts        Variable = "CONTEXTS"
	Waits           Variable = "WAITS"
	Launches        Variable = "LAUNCHES"
	BytesUploaded   Variable = "BYTES_UPLOADED"
	BytesDownloaded Variable = "BYTES_DOWNLOADED"
)

func (v Variable) address() *C.longlong {
	name := C.CString(string(v))
	defer C.free(unsafe.Pointer(name))
	address := C.variable(name)
	if address == nil {
		panic("the driver is not a stand-in with the variable " + v)
	}
	return address
}

// Get returns the value.
func (v Variable) Get() int64 { return int64(*v.address()) }

// Set changes the value. No driver call may be under way.
func (v Variable) Set(value int64) { *v.address() = C.longlong(value) }

// Env is the name of the environment variable that gives the first value in a new process.
func (v Variable) Env() string { return "MERW_STAND_IN_" + string(v) }
