//go:build opencl && (amd64 || arm64)

package opencl

import "golang.org/x/sys/windows"

// openLibrary returns what finds the address of a function.
func openLibrary() (func(name string) (uintptr, error), error) {
	library, err := windows.LoadLibraryEx("OpenCL.dll", 0, windows.LOAD_LIBRARY_SEARCH_SYSTEM32)
	return func(name string) (uintptr, error) { return windows.GetProcAddress(library, name) }, err
}
