//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/internal/sys/refusal"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// gpu is a device with its primary context and the kernels. Both are slow to set up, so they are
// kept until the process ends.
type gpu struct {
	ordinal int
	name    string
	driver  int
	context cu.CUContext

	loading sync.Mutex
	module  cu.Module
}

var gpus = struct {
	sync.Mutex
	byOrdinal map[int]*gpu
}{byOrdinal: map[int]*gpu{}}

// findGPU returns the device, or a refusal that says why it cannot run the kernels.
func findGPU(ordinal int) (*gpu, error) {
	gpus.Lock()
	defer gpus.Unlock()
	if g := gpus.byOrdinal[ordinal]; g != nil {
		return g, nil
	}
	g := &gpu{ordinal: ordinal}
	if err := g.attach(); err != nil {
		return nil, err
	}
	gpus.byOrdinal[ordinal] = g
	return g, nil
}

func (g *gpu) attach() (err error) {
	if g.driver, err = startDriver(); err != nil {
		return err
	}
	count, err := cu.NumDevices()
	switch {
	case err != nil:
		return g.unusable(err)
	case count == 0:
		return errNoDevice
	case g.ordinal < 0 || g.ordinal >= count:
		return refusal.Errorf("there is no GPU %d: give --device a number from 0 to %d", g.ordinal, count-1)
	}
	device, err := cu.GetDevice(g.ordinal)
	if err != nil {
		return g.unusable(err)
	}
	name, errName := device.Name()
	major, errMajor := device.Attribute(cu.ComputeCapabilityMajor)
	minor, errMinor := device.Attribute(cu.ComputeCapabilityMinor)
	if err := cmp.Or(errName, errMajor, errMinor); err != nil {
		return g.unusable(err)
	}
	if 10*major+minor < kernels.MinCapability {
		return refusal.Errorf("GPU %d (%s) has compute capability %d.%d and backend cuda needs %.1f: choose another with --device",
			g.ordinal, name, major, minor, kernels.MinCapability/10.0)
	}
	g.name = name
	if g.context, err = device.RetainPrimaryCtx(); err != nil {
		return g.unusable(err)
	}
	return nil
}

func (g *gpu) unusable(err error) error {
	return refusal.Errorf("backend cuda cannot use GPU %d (%w): check it with nvidia-smi, or choose another with --device",
		g.ordinal, err)
}

// with runs work while the context is current. That is a property of the OS thread, so the
// goroutine is pinned to one. cu's own Lock and Unlock would leave it pinned after an error.
func (g *gpu) with(work func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.SetCurrentContext(g.context); err != nil {
		return err
	}
	err := work()
	return cmp.Or(err, cu.SetCurrentContext(cu.CUContext{}))
}

func (g *gpu) freeBytes() (free int64, err error) {
	err = g.with(func() (err error) {
		free, _, err = cu.MemInfo()
		return err
	})
	if err != nil {
		return 0, g.unusable(err)
	}
	return max(free, 1), nil // a plan with none free would be one for the host
}

// compiled returns the kernels' module, which is compiled on first use. The context must be current.
func (g *gpu) compiled() (module cu.Module, err error) {
	g.loading.Lock()
	defer g.loading.Unlock()
	if g.module == (cu.Module{}) {
		if module, err = cu.LoadData(kernels.PTX); err != nil {
			return module, fmt.Errorf("compiling PTX: %w", err)
		}
		g.module = module
	}
	return g.module, nil
}
