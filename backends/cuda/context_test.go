//go:build cuda

package cuda_test

import (
	"errors"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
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
		r := gputest.Request(2, eigen.Float64)
		r.Device = i % 2
		s, x := open(t, r)
		all.Go(func() {
			s.Write(x, 0, []float64{1, 2, 3, float64(i)})
			for range 20 {
				onNewThread(func() { s.Scale(x, 2) })
			}
			gputest.Expect(t, "scaled vector", gputest.Read(s, x, 0, 4), []float64{1 << 20, 2 << 20, 3 << 20, float64(i << 20)}, 0)
		})
	}
	all.Wait()
}

func TestNoContextIsLeftOnTheThread(t *testing.T) {
	needStandIn(t)
	s, x := open(t, gputest.Request(6, eigen.Float64))
	onNewThread(func() {
		gputest.EveryOperation(s, x, 6, func() {
			if _, err := cu.MemAlloc(8); !errors.Is(err, cu.InvalidContext) {
				t.Errorf("allocating outside an operation gave %v, want %v", err, cu.InvalidContext)
			}
		})
	})
	if err := s.Err(); err != nil {
		t.Error(err)
	}
}

func TestReleaseLetsAnotherProcessHaveTheGPU(t *testing.T) {
	needStandIn(t)
	release := cuda.New().Traits().Release
	release()
	t.Setenv("MERW_STAND_IN_EXCLUSIVE", filepath.Join(t.TempDir(), "claim"))
	s, _ := open(t, gputest.Request(4, eigen.Float64))
	release()
	gputest.ExpectLine(t, planInChild(t), "refused=true", "cannot use GPU 0")
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	release()
	if gputest.ExpectLine(t, planInChild(t), "refused=false <nil>"); standin.Contexts.Get() != 0 {
		t.Errorf("%d contexts are left", standin.Contexts.Get())
	}
}
