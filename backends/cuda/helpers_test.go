//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/eigen"
)

// needStandIn skips a test on a real GPU, where nothing can be injected or counted.
func needStandIn(t *testing.T) {
	t.Helper()
	plan, err := cuda.New().Plan(backends.Request{})
	if err != nil {
		t.Fatalf("%v; without a GPU, run make test-cuda", err)
	}
	if !plan.StandIn {
		t.Skip("needs the stand-in driver: run make test-cuda")
	}
}

// set changes a variable of the stand-in until the test ends.
func set(t *testing.T, variable standin.Variable, value int64) {
	old := variable.Get()
	variable.Set(value)
	t.Cleanup(func() { variable.Set(old) })
}

// leaveFree sizes the stand-in's devices so that the first has so many bytes free.
func leaveFree(t *testing.T, bytes int64) {
	t.Helper()
	set(t, standin.Memory, 1<<40)
	plan, err := cuda.New().Plan(backends.Request{})
	if err != nil {
		t.Fatal(err)
	}
	standin.Memory.Set(1<<40 - plan.FreeDeviceBytes + bytes)
}

// count is how much a counter of the stand-in grows during work.
func count(counter standin.Variable, work func()) int64 {
	before := counter.Get()
	work()
	return counter.Get() - before
}

func open(t *testing.T, r backends.Request) (backends.Space, eigen.Vector) {
	t.Helper()
	return gputest.Open(t, cuda.New(), r)
}
