//go:build cuda

package cuda

import (
	"errors"
	"math"
	"testing"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// The other tests are worth only as much as the stand-in rejects.
func TestStandInRejectsMisuse(t *testing.T) {
	needStandIn(t)
	r := request(4, eigen.Float64)
	home, foreign := open(t, r)
	r.Device = 1
	scale := func(s *space, x cu.DevicePtr, blocks, length int64) {
		s.launch("scale", blocks, x, x, length, 2.0)
	}
	for _, c := range []struct {
		name   string
		want   error
		misuse func(s *space, x cu.DevicePtr)
	}{
		{"kernel past the end", cu.IllegalAddress, func(s *space, x cu.DevicePtr) { scale(s, x, 1, 17) }},
		{"misaligned pointer", cu.MisalignedAddress, func(s *space, x cu.DevicePtr) { scale(s, x+4, 1, 1) }},
		{"memory of another device", cu.IllegalAddress, func(s *space, _ cu.DevicePtr) { scale(s, address(foreign), 1, 1) }},
		{"freed memory", cu.IllegalAddress, func(s *space, x cu.DevicePtr) {
			s.check(s.free(x))
			scale(s, x, 1, 1)
		}},
		{"copy past the end", cu.InvalidValue, func(s *space, x cu.DevicePtr) { s.upload(x, make([]float64, 17)) }},
		{"kernel of another context", cu.InvalidHandle, func(s *space, x cu.DevicePtr) {
			s.kernels = home.kernels
			scale(s, x, 1, 1)
		}},
		{"empty grid", cu.InvalidValue, func(s *space, x cu.DevicePtr) { scale(s, x, 0, 1) }},
		{"grid too large", cu.InvalidValue, func(s *space, x cu.DevicePtr) { scale(s, x, 1<<31, 1) }},
		{"block too large", cu.InvalidValue, func(s *space, x cu.DevicePtr) {
			arg := unsafe.Pointer(&x)
			s.check(s.kernels["scale"].Launch(1, 1, 1, kernels.Threads+1, 1, 1, 0, cu.NoStream, []unsafe.Pointer{arg, arg, arg, arg}))
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			set(t, standin.Fault, 0)
			s, x := open(t, r)
			if s.do("misusing the driver", func() { c.misuse(s, address(x)) }); !errors.Is(s.Err(), c.want) {
				t.Errorf("got %v, want %v", s.Err(), c.want)
			}
		})
	}
	if fresh := read(home, foreign, 0, 1)[0]; !math.IsNaN(fresh) {
		t.Errorf("fresh memory holds %v, want NaN", fresh)
	}
}
