//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/internal/gpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// standInName starts the name of every device of the tests' stand-in driver.
const standInName = "merw stand-in"

// device is a gpu.Device.
type device struct {
	number      int
	handle      cu.Device
	description gpu.Description

	// The primary context and the kernels are slow to set up, so they are kept until release.
	setUp   sync.Mutex
	context cu.CUContext
	module  cu.Module
	queues  int
}

var devices = struct {
	sync.Mutex
	byNumber map[int]*device
}{byNumber: map[int]*device{}}

// find returns the device, or a refusal that says why it cannot run the kernels.
func find(number int) (gpu.Device, error) {
	devices.Lock()
	defer devices.Unlock()
	if devices.byNumber[number] == nil {
		d := &device{number: number}
		if err := d.inspect(); err != nil {
			return nil, err
		}
		devices.byNumber[number] = d
	}
	return devices.byNumber[number], nil
}

func (d *device) inspect() error {
	driver, err := startDriver()
	if err != nil {
		return err
	}
	count, err := cu.NumDevices()
	switch {
	case err != nil:
		return d.unusable(err)
	case count == 0:
		return errNoDevice
	case d.number < 0 || d.number >= count:
		return refusal.Errorf("there is no GPU %d: give --device a number from 0 to %d", d.number, count-1)
	}
	if d.handle, err = cu.GetDevice(d.number); err != nil {
		return d.unusable(err)
	}
	name, errName := d.handle.Name()
	major, errMajor := d.handle.Attribute(cu.ComputeCapabilityMajor)
	minor, errMinor := d.handle.Attribute(cu.ComputeCapabilityMinor)
	if err := cmp.Or(errName, errMajor, errMinor); err != nil {
		return d.unusable(err)
	}
	if 10*major+minor < kernels.MinCapability {
		return refusal.Errorf("%v (%s) has compute capability %d.%d and backend cuda needs %.1f: choose another with --device",
			d, name, major, minor, kernels.MinCapability/10.0)
	}
	d.description = gpu.Description{Name: name, Kind: "gpu", Driver: "driver for CUDA " + releaseName(driver), StandIn: strings.HasPrefix(name, standInName)}
	return nil
}

func (d *device) String() string { return fmt.Sprint("GPU ", d.number) }

func (d *device) unusable(err error) error {
	return refusal.Errorf("backend cuda cannot use %v (%w): check it with nvidia-smi, or choose another with --device", d, err)
}

// attached runs work in the device's context, which it takes if need be.
func (d *device) attached(work func() error) (err error) {
	d.setUp.Lock()
	defer d.setUp.Unlock()
	if d.context == (cu.CUContext{}) {
		context, err := d.handle.RetainPrimaryCtx()
		if err != nil {
			return d.unusable(err)
		}
		d.context = context
	}
	if errWithin := d.within(func() { err = work() }); err != nil || errWithin != nil {
		return d.unusable(cmp.Or(err, errWithin))
	}
	return nil
}

// within runs work while the context is current. That is a property of the OS thread, so the
// goroutine is pinned to one. cu's own Lock and Unlock would leave it pinned after an error.
func (d *device) within(work func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.SetCurrentContext(d.context); err != nil {
		return err
	}
	work()
	return cu.SetCurrentContext(cu.CUContext{})
}

func (d *device) Describe() (gpu.Description, error) {
	description := d.description
	err := d.attached(func() (err error) {
		description.FreeBytes, _, err = cu.MemInfo()
		return err
	})
	return description, err
}

func (d *device) Open(precision eigen.Precision) (gpu.Queue, error) {
	err := d.attached(func() error {
		if d.module == (cu.Module{}) {
			module, err := cu.LoadData(kernels.PTX)
			if err != nil {
				return fmt.Errorf("compiling PTX: %w", err)
			}
			d.module = module
		}
		d.queues++
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &queue{device: d, suffix: "_" + string(cmp.Or(precision, eigen.Float64)), kernels: map[string]cu.Function{}}, nil
}

// release ignores errors, since the handles are of no more use either way.
func release() {
	devices.Lock()
	defer devices.Unlock()
	for _, d := range devices.byNumber {
		d.setUp.Lock()
		if d.context != (cu.CUContext{}) && d.queues == 0 {
			if d.module != (cu.Module{}) { // another library of this process may keep the context alive
				_ = d.within(func() { _ = d.module.Unload() })
			}
			_ = d.handle.ReleasePrimaryCtx()
			d.context, d.module = cu.CUContext{}, cu.Module{}
		}
		d.setUp.Unlock()
	}
}
