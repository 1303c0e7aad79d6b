//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/merw-bench/merw/backends/internal/gpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// device is a gpu.Device.
type device struct {
	number       int
	platform, id uintptr
	// description has all of the device's memory as free.
	description gpu.Description
	sharesHost  bool   // its memory is the host's
	unfit       string // why it cannot run the kernels, if so
	allocated   atomic.Int64

	// The context and the programs are slow to set up, so they are kept until release.
	setUp    sync.Mutex
	context  uintptr
	programs map[eigen.Precision]uintptr
	queues   int
}

// listed is set once there may be devices to release.
var listed atomic.Bool

// devices lists those of all platforms, in the order of --device. It creates no context.
var devices = sync.OnceValues(func() (all []*device, err error) {
	const remedy = "install the OpenCL driver of your GPU, or PoCL for the CPU"
	if err := loadFunctions(); err != nil {
		return nil, refusal.Errorf("backend opencl found no OpenCL library (%w): %s", err, remedy)
	}
	// Either call fails where it has nothing to list.
	var platforms, ids [64]uintptr
	var platformCount, count uint32
	_ = clGetPlatformIDs.call(uintptr(len(platforms)), uintptr(unsafe.Pointer(&platforms)), uintptr(unsafe.Pointer(&platformCount)))
	for _, platform := range platforms[:min(int(platformCount), len(platforms))] {
		if clGetDeviceIDs.call(platform, clDeviceTypeAll, uintptr(len(ids)), uintptr(unsafe.Pointer(&ids)), uintptr(unsafe.Pointer(&count))) == nil {
			for _, id := range ids[:min(int(count), len(ids))] {
				all = append(all, inspect(platform, id))
			}
		}
	}
	if all == nil {
		return nil, refusal.Errorf("backend opencl found the OpenCL library but no device: check clinfo, and %s", remedy)
	}
	rank(all)
	listed.Store(true)
	return all, nil
})

var kinds = []string{"gpu", "accelerator", "cpu", "other"}

// rank numbers the devices that can run the kernels first, by kind, and those with memory of their own before others.
func rank(all []*device) {
	later := func(d *device) []int {
		ordinal := map[bool]int{true: 1}
		return []int{ordinal[d.unfit != ""], ordinal[d.description.StandIn], slices.Index(kinds, d.description.Kind), ordinal[d.sharesHost]}
	}
	slices.SortStableFunc(all, func(a, b *device) int { return slices.Compare(later(a), later(b)) })
	for i, d := range all {
		d.number = i
	}
}

func inspect(platform, id uintptr) *device {
	info := func(property uintptr) []byte { return clGetDeviceInfo.info(id, property) }
	platformName, kind := text(clGetPlatformInfo.info(platform, clPlatformName)), "other"
	switch bits := number(info(clDeviceType)); {
	case platformName == "Oclgrind": // a simulator, which claims to be of every kind
	case bits&clDeviceTypeGPU != 0:
		kind = "gpu"
	case bits&clDeviceTypeAccelerator != 0:
		kind = "accelerator"
	case bits&clDeviceTypeCPU != 0:
		kind = "cpu"
	}
	d := &device{platform: platform, id: id, sharesHost: number(info(clDeviceHostUnifiedMemory)) != 0, description: gpu.Description{
		Name: text(info(clDeviceName)), Kind: kind, Driver: platformName + " " + text(info(clDriverVersion)),
		FreeBytes: number(info(clDeviceGlobalMemSize)), LargestBuffer: number(info(clDeviceMaxMemAllocSize)),
		Float32Only: !slices.Contains(strings.Fields(text(info(clDeviceExtensions))), "cl_khr_fp64"), StandIn: platformName == "Oclgrind",
	}}
	sharedBytes := int64(8 << kernels.TileBits)
	if d.description.Float32Only {
		sharedBytes /= 2
	}
	switch version := text(info(clDeviceVersion)); {
	case number(info(clDeviceAvailable)) == 0 || number(info(clDeviceCompilerAvailable)) == 0:
		d.unfit = "is not available, or has no compiler"
	case version < "OpenCL 1.2":
		d.unfit = "has only " + version
	case number(info(clDeviceEndianLittle)) == 0:
		d.unfit = "is big-endian"
	case number(info(clDeviceMaxWorkGroupSize)) < kernels.Threads || number(info(clDeviceLocalMemSize)) < sharedBytes:
		d.unfit = fmt.Sprintf("has no work-groups of %d with %d bytes of local memory", kernels.Threads, sharedBytes)
	}
	return d
}

func find(number int) (gpu.Device, error) {
	all, err := devices()
	if err != nil {
		return nil, err
	}
	if number < 0 || number >= len(all) {
		var choices []string
		for _, d := range all {
			choices = append(choices, fmt.Sprintf("%d for %s (%s)", d.number, d.description.Name, d.description.Kind))
		}
		return nil, refusal.Errorf("there is no OpenCL device %d: give --device %s", number, strings.Join(choices, ", "))
	}
	if d := all[number]; d.unfit != "" {
		return nil, refusal.Errorf("%v (%s) %s: choose another with --device", d, d.description.Name, d.unfit)
	}
	return all[number], nil
}

func (d *device) String() string { return fmt.Sprint("OpenCL device ", d.number) }

// Describe has to estimate the free memory, since OpenCL does not tell. It leaves a sixteenth to the driver and a display.
func (d *device) Describe() (gpu.Description, error) {
	description := d.description
	description.FreeBytes -= description.FreeBytes/16 + d.allocated.Load()
	if d.sharesHost {
		description.FreeBytes = min(description.FreeBytes, machine.FreeMemory()/16*15)
	}
	return description, nil
}

func (d *device) Open(precision eigen.Precision) (gpu.Queue, error) {
	if precision != eigen.Float32 && d.description.Float32Only {
		return nil, refusal.Errorf("%v (%s) has no precision f64: use --precision f32", d, d.description.Name)
	}
	d.setUp.Lock()
	defer d.setUp.Unlock()
	q := &queue{device: d, kernels: map[string]uintptr{}, sizes: map[gpu.Buffer]int64{}}
	program, err := d.program(cmp.Or(precision, eigen.Float64))
	if q.program = program; err == nil {
		q.handle, err = clCreateCommandQueue.create(d.context, d.id, 0)
	}
	if err != nil {
		return nil, refusal.Errorf("backend opencl cannot use %s (%w): check it with clinfo, or choose another with --device", d.description.Name, err)
	}
	d.queues++
	return q, nil
}

// source is a variable for the test that breaks it.
var source = kernels.OpenCL

// program builds the kernels on first use.
func (d *device) program(precision eigen.Precision) (program uintptr, err error) {
	if d.context == 0 {
		properties := [...]uintptr{clContextPlatform, d.platform, 0}
		if d.context, err = clCreateContext.create(uintptr(unsafe.Pointer(&properties)), 1, uintptr(unsafe.Pointer(&d.id)), 0, 0); err != nil {
			return 0, err
		}
		d.programs = map[eigen.Precision]uintptr{}
	}
	if program = d.programs[precision]; program != 0 {
		return program, nil
	}
	options := "-cl-std=CL1.2 -D REAL=double"
	if precision == eigen.Float32 {
		options = "-cl-std=CL1.2 -D REAL=float -cl-denorms-are-zero"
	}
	if d.description.Float32Only {
		options += " -D NO_DOUBLE"
	}
	texts := [...]*byte{terminated(source())}
	if program, err = clCreateProgramWithSource.create(d.context, 1, uintptr(unsafe.Pointer(&texts)), 0); err != nil {
		return 0, err
	}
	if err := clBuildProgram.call(program, 1, uintptr(unsafe.Pointer(&d.id)), uintptr(unsafe.Pointer(terminated(options))), 0, 0); err != nil {
		log := make([]byte, 1<<20)
		_ = clGetProgramBuildInfo.call(program, d.id, clProgramBuildLog, uintptr(len(log)), uintptr(unsafe.Pointer(&log[0])), 0) // it stays empty
		_ = clReleaseProgram.call(program)
		return 0, fmt.Errorf("%w: %.1000s", err, text(log))
	}
	d.programs[precision] = program
	return program, nil
}

// release ignores errors, since the handles are of no more use either way.
func release() {
	if !listed.Load() {
		return
	}
	all, _ := devices()
	for _, d := range all {
		d.setUp.Lock()
		if d.context != 0 && d.queues == 0 {
			for _, program := range d.programs {
				_ = clReleaseProgram.call(program)
			}
			_ = clReleaseContext.call(d.context)
			d.context = 0
		}
		d.setUp.Unlock()
	}
}
