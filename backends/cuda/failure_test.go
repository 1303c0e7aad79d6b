//go:build cuda

package cuda_test

import (
	"cmp"
	"errors"
	"testing"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// wholeLife opens a space, uses it and closes it. It returns the first error.
func wholeLife() error {
	const width = 6
	s, err := cuda.New().Open(gputest.Request(width, eigen.Float32))
	if err != nil {
		return err
	}
	x, err := s.NewVector()
	gputest.EveryOperation(s, x, width, func() {})
	err = cmp.Or(err, s.Err())
	standin.Fault.Set(0) // so that the memory can be freed
	return cmp.Or(err, s.Close())
}

// Each allocation, kernel and driver call in the life of a space fails in turn.
func TestEveryFailureIsReported(t *testing.T) {
	needStandIn(t)
	for _, c := range []struct {
		countdown standin.Variable
		want      error
		remedy    string
		atLeast   int64
	}{
		{standin.FailAllocation, refusal.Err, "lower --width", 6},
		{standin.FailKernel, cu.LaunchFailed, "merw verify", 15},
		{standin.FailCall, cu.Unknown, "GPU 0", 50},
	} {
		t.Run(string(c.countdown), func(t *testing.T) {
			set(t, c.countdown, 0)
			for nth := int64(1); ; nth++ {
				c.countdown.Set(nth)
				var err error
				leaked := count(standin.Allocated, func() { err = wholeLife() })
				if c.countdown.Get() > 0 {
					if err != nil || leaked != 0 || nth <= c.atLeast {
						t.Errorf("after %d steps and no failure: error %v, %d bytes leaked", nth-1, err, leaked)
					}
					return
				}
				if !errors.Is(err, c.want) {
					t.Fatalf("failure %d: got %v, want %v", nth, err, c.want)
				}
				gputest.ExpectLine(t, err.Error(), c.remedy)
				// A failed call may be the one that frees.
				if leaked != 0 && c.countdown != standin.FailCall {
					t.Errorf("failure %d leaked %d bytes", nth, leaked)
				}
			}
		})
	}
}

func TestOutOfMemoryGivesTheSizes(t *testing.T) {
	needStandIn(t)
	leaveFree(t, 12<<20)
	s, _ := open(t, gputest.Request(20, eigen.Float64))
	_, err := s.NewVector()
	if !errors.Is(err, refusal.Err) {
		t.Fatalf("got %v, want a refusal", err)
	}
	gputest.ExpectLine(t, err.Error(), "allocate 8.0 MiB", "4.0 MiB free", "lower --width")
}

func TestNothingRunsAfterAFailure(t *testing.T) {
	needStandIn(t)
	set(t, standin.Fault, 0)
	s, x := open(t, gputest.Request(6, eigen.Float64))
	set(t, standin.FailKernel, 1)
	s.Scale(x, 2)
	first := s.Err()
	if first == nil {
		t.Fatal("the failed kernel was not reported")
	}
	gputest.ExpectLine(t, first.Error(), "scaling a vector", "LaunchFailed")
	standin.Fault.Set(0)
	launches := count(standin.Launches, func() { gputest.EveryOperation(s, x, 6, func() {}) })
	if launches != 0 || !errors.Is(s.Err(), first) {
		t.Errorf("%d more launches, and the error became %v", launches, s.Err())
	}
}
