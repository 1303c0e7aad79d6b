//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"runtime"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/merw-bench/merw/backends/internal/gpu"
)

// function is one of the library's. All their parameters are integers or pointers.
type function struct {
	name    string
	address uintptr
}

var functions []*function

func declare(name string) *function {
	functions = append(functions, &function{name: name})
	return functions[len(functions)-1]
}

// All that the backend calls, from OpenCL 1.2.
var (
	clGetPlatformIDs          = declare("clGetPlatformIDs")
	clGetPlatformInfo         = declare("clGetPlatformInfo")
	clGetDeviceIDs            = declare("clGetDeviceIDs")
	clGetDeviceInfo           = declare("clGetDeviceInfo")
	clCreateContext           = declare("clCreateContext")
	clReleaseContext          = declare("clReleaseContext")
	clCreateProgramWithSource = declare("clCreateProgramWithSource")
	clBuildProgram            = declare("clBuildProgram")
	clGetProgramBuildInfo     = declare("clGetProgramBuildInfo")
	clReleaseProgram          = declare("clReleaseProgram")
	clCreateKernel            = declare("clCreateKernel")
	clSetKernelArg            = declare("clSetKernelArg")
	clReleaseKernel           = declare("clReleaseKernel")
	clCreateCommandQueue      = declare("clCreateCommandQueue")
	clReleaseCommandQueue     = declare("clReleaseCommandQueue")
	clCreateBuffer            = declare("clCreateBuffer")
	clReleaseMemObject        = declare("clReleaseMemObject")
	clEnqueueWriteBuffer      = declare("clEnqueueWriteBuffer")
	clEnqueueReadBuffer       = declare("clEnqueueReadBuffer")
	clEnqueueNDRangeKernel    = declare("clEnqueueNDRangeKernel")
	clFinish                  = declare("clFinish")
)

// Constants of CL/cl.h.
const (
	clTrue         = 1
	clMemReadWrite = 1

	clDeviceTypeCPU         = 1 << 1
	clDeviceTypeGPU         = 1 << 2
	clDeviceTypeAccelerator = 1 << 3
	clDeviceTypeAll         = 0xFFFFFFFF

	clPlatformName            = 0x0902
	clDeviceType              = 0x1000
	clDeviceMaxWorkGroupSize  = 0x1004
	clDeviceMaxMemAllocSize   = 0x1010
	clDeviceGlobalMemSize     = 0x101F
	clDeviceLocalMemSize      = 0x1023
	clDeviceEndianLittle      = 0x1026
	clDeviceAvailable         = 0x1027
	clDeviceCompilerAvailable = 0x1028
	clDeviceName              = 0x102B
	clDriverVersion           = 0x102D
	clDeviceVersion           = 0x102F
	clDeviceExtensions        = 0x1030
	clDeviceHostUnifiedMemory = 0x1035
	clContextPlatform         = 0x1084
	clProgramBuildLog         = 0x1183

	clMemObjectAllocationFailure = -4
	clOutOfHostMemory            = -6
	clInvalidBufferSize          = -61
)

func loadFunctions() error {
	lookUp, err := openLibrary()
	for i := 0; err == nil && i < len(functions); i++ {
		functions[i].address, err = lookUp(functions[i].name)
	}
	return err
}

// call serves a function that returns a status. A pointer must be converted within the list of arguments.
//
//go:uintptrescapes
func (f *function) call(arguments ...uintptr) error {
	status, _, _ := purego.SyscallN(f.address, arguments...)
	return f.check(int32(status))
}

// create serves one that returns a handle, and has a pointer to the status as one more argument.
//
//go:uintptrescapes
func (f *function) create(arguments ...uintptr) (uintptr, error) {
	status := new(int32)
	var pinner runtime.Pinner
	pinner.Pin(status)
	defer pinner.Unpin()
	handle, _, _ := purego.SyscallN(f.address, append(arguments, uintptr(unsafe.Pointer(status)))...)
	return handle, f.check(*status)
}

func (f *function) check(status int32) error {
	switch status {
	case 0:
		return nil
	case clMemObjectAllocationFailure, clOutOfHostMemory, clInvalidBufferSize:
		return fmt.Errorf("%w: error %d of %s", gpu.ErrOutOfMemory, status, f.name)
	}
	return fmt.Errorf("error %d of %s", status, f.name)
}

// info asks one of the functions that take a handle, the name of a property, and room for its value. The
// value is empty if that fails.
func (f *function) info(handle, property uintptr) []byte {
	var size uintptr
	if f.call(handle, property, 0, 0, uintptr(unsafe.Pointer(&size))) != nil || size == 0 {
		return nil
	}
	value := make([]byte, size)
	if f.call(handle, property, size, uintptr(unsafe.Pointer(&value[0])), 0) != nil {
		return nil
	}
	return value
}

func text(value []byte) string {
	value, _, _ = bytes.Cut(value, []byte{0})
	return strings.Join(strings.Fields(string(value)), " ")
}

func number(value []byte) int64 {
	return int64(binary.LittleEndian.Uint64(append(value, make([]byte, 8)...)))
}

// terminated is a string as C has it.
func terminated(s string) *byte { return &append([]byte(s), 0)[0] }
