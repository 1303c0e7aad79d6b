//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"slices"
	"testing"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// withVector runs work on a queue with a vector of 16 entries, and then waits for the device.
func withVector(t *testing.T, number int, work func(q *queue, x gpu.Buffer) error) (err error) {
	d, err := find(number)
	if err != nil {
		t.Fatal(err)
	}
	opened, err := d.Open(eigen.Float64)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	_ = opened.Within(func() {
		x, _ := opened.Allocate(16 * 8)
		err = cmp.Or(work(opened.(*queue), x), opened.Wait())
		standin.Fault.Set(0)
		_ = opened.Free(x)
	})
	return err
}

func scale(q *queue, x gpu.Buffer, blocks int64, length uint64) error {
	return q.Launch("scale", blocks, []gpu.Argument{{Bits: uint64(x)}, {Bits: uint64(x)}, {Bits: length}, {}})
}

// The other tests are worth only as much as the stand-in rejects.
func TestStandInRejectsMisuse(t *testing.T) {
	if plan, err := New().Plan(backends.Request{}); err != nil || !plan.StandIn {
		t.Skip("needs the stand-in driver: run make test-cuda")
	}
	_ = withVector(t, 0, func(home *queue, foreign gpu.Buffer) error {
		fresh := make([]byte, 8)
		if err := cmp.Or(home.Download(fresh, foreign, 0), scale(home, foreign, 1, 16)); err != nil || slices.Min(fresh) != 0xff {
			t.Errorf("fresh memory holds %x, want NaN (error %v)", fresh, err)
		}
		for _, c := range []struct {
			name   string
			want   error
			misuse func(q *queue, x gpu.Buffer) error
		}{
			{"kernel past the end", cu.IllegalAddress, func(q *queue, x gpu.Buffer) error { return scale(q, x, 1, 17) }},
			{"misaligned pointer", cu.MisalignedAddress, func(q *queue, x gpu.Buffer) error { return scale(q, x+4, 1, 1) }},
			{"memory of another device", cu.IllegalAddress, func(q *queue, _ gpu.Buffer) error { return scale(q, foreign, 1, 1) }},
			{"freed memory", cu.IllegalAddress, func(q *queue, x gpu.Buffer) error { return cmp.Or(q.Free(x), scale(q, x, 1, 1)) }},
			{"copy past the end", cu.InvalidValue, func(q *queue, x gpu.Buffer) error { return q.Upload(x, 8, make([]byte, 16*8)) }},
			{"kernel of another context", cu.InvalidHandle, func(q *queue, x gpu.Buffer) error {
				q.kernels = home.kernels
				return scale(q, x, 1, 1)
			}},
			{"empty grid", cu.InvalidValue, func(q *queue, x gpu.Buffer) error { return scale(q, x, 0, 1) }},
			{"grid too large", cu.InvalidValue, func(q *queue, x gpu.Buffer) error { return scale(q, x, 1<<31, 1) }},
			{"block too large", cu.InvalidValue, func(q *queue, x gpu.Buffer) error {
				err, arguments := scale(q, x, 1, 1), slices.Repeat([]unsafe.Pointer{unsafe.Pointer(&x)}, 4)
				return cmp.Or(err, q.kernels["scale"].Launch(1, 1, 1, kernels.Threads+1, 1, 1, 0, cu.NoStream, arguments))
			}},
		} {
			t.Run(c.name, func(t *testing.T) {
				if err := withVector(t, 1, c.misuse); !errors.Is(err, c.want) {
					t.Errorf("got %v, want %v", err, c.want)
				}
			})
		}
		return nil
	})
}
