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

static const char *library_path(void) {
	Dl_info info;
	void *gemm = dlsym(RTLD_DEFAULT, "cblas_dgemm");
	return gemm && dladdr(gemm, &info) ? info.dli_fname : NULL;
}
*/
import "C"

import (
	"path/filepath"
	"strings"
)

// prepareLibrary leaves the threading to merw, which calls the library from --threads workers on
// tiles that fit their caches. It returns the library's version and the kernel that it chose.
func prepareLibrary() (version, kernel string) {
	C.openblas_use_one_thread()
	if words := strings.Fields(C.GoString(C.openblas_config())); len(words) >= 2 {
		return words[0] + " " + words[1], C.GoString(C.openblas_kernel())
	}
	if path := C.GoString(C.library_path()); path != "" {
		return filepath.Base(path), "cblas"
	}
	return "CBLAS", "cblas"
}
