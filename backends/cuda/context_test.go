//go:build cuda

package cuda

import (
	"errors"
	"runtime"
	"sync"
	"testing"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/eigen"
)

// onNewThread runs work on an OS thread that ends with it.
func onNewThread(work func()) {
	var done sync.WaitGroup
	done.Go(func() {
		runtime.LockOSThread()
		work()
	})
	done.Wait()
}

// Spaces on two devices run at once, and each moves to another OS thread for every operation.
func TestSpacesFollowTheirGoroutines(t *testing.T) {
	needStandIn(t)
	var all sync.WaitGroup
	for i := range 4 {
		r := request(2, eigen.Float64)
		r.Device = i % 2
		s, x := open(t, r)
		all.Go(func() {
			s.Write(x, 0, []float64{1, 2, 3, float64(i)})
			for range 20 {
				onNewThread(func() { s.Scale(x, 2) })
			}
			expect(t, "scaled vector", read(s, x, 0, 4), []float64{1 << 20, 2 << 20, 3 << 20, float64(i << 20)}, 0)
		})
	}
	all.Wait()
}

func TestNoContextIsLeftOnTheThread(t *testing.T) {
	needStandIn(t)
	s, x := open(t, request(6, eigen.Float64))
	onNewThread(func() {
		everyOperation(s, x, s.rows.Sites, func() {
			if _, err := cu.MemAlloc(8); !errors.Is(err, cu.InvalidContext) {
				t.Errorf("allocating outside an operation gave %v, want %v", err, cu.InvalidContext)
			}
		})
	})
	if err := s.Err(); err != nil {
		t.Error(err)
	}
}
