//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"testing"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// everyOperation calls each operation of a space of width 6 or more, then each.
func everyOperation(s backends.Space, x eigen.Vector, width int, each func()) {
	layer := compile(s, unevenLayer(width, false))
	for _, operation := range []func(){
		func() { s.Fill(x, 1) },
		func() { s.Write(x, 1, []float64{0.5}) },
		func() { s.Scale(x, 2) },
		func() { compile(s, ring(width, 2, 0.1, 0)).Apply(x, x, 1) },
		func() { layer.Apply(x, x, 1) },
		func() { s.Dot(x, x) },
		func() { s.Combine(x, eigen.Sum{{Scale: 2, Vector: x}}) },
		func() { s.(eigen.Sketcher).Sketch(nil, x) },
		func() { layer.(backends.PairCounter).Pairs(x, nil, backends.Window{Mid: 3, Before: 2, After: 2}) },
		func() { s.Read(x, 0, make([]float64, 2)) },
	} {
		operation()
		each()
	}
}

// wholeLife opens a space, uses it and closes it. It returns the first error.
func wholeLife() error {
	const width = 6
	s, err := New().Open(request(width, eigen.Float32))
	if err != nil {
		return err
	}
	x, err := s.NewVector()
	everyOperation(s, x, width, func() {})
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
		{standin.FailAllocation, refusal.Err, "lower --width", 7},
		{standin.FailKernel, cu.LaunchFailed, "merw verify", 20},
		{standin.FailCall, cu.Unknown, "GPU 0 failed while", 50},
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
				expectLine(t, err.Error(), c.remedy)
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
	s, _ := open(t, request(20, eigen.Float64))
	_, err := s.NewVector()
	if !errors.Is(err, refusal.Err) {
		t.Fatalf("got %v, want a refusal", err)
	}
	expectLine(t, err.Error(), "allocate 8.0 MiB", "4.0 MiB free", "lower --width")
}

func TestNothingRunsAfterAFailure(t *testing.T) {
	needStandIn(t)
	set(t, standin.Fault, 0)
	s, x := open(t, request(6, eigen.Float64))
	set(t, standin.FailKernel, 1)
	s.Scale(x, 2)
	first := s.Err()
	if first == nil {
		t.Fatal("the failed kernel was not reported")
	}
	expectLine(t, first.Error(), "scaling a vector", "LaunchFailed")
	standin.Fault.Set(0)
	launches := count(standin.Launches, func() { everyOperation(s, x, s.rows.Sites, func() {}) })
	if launches != 0 || !errors.Is(s.Err(), first) {
		t.Errorf("%d more launches, and the error became %v", launches, s.Err())
	}
}

func TestUseAfterCloseIsAnError(t *testing.T) {
	s, x := open(t, request(6, eigen.Float64))
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if s.Scale(x, 2); !errors.Is(s.Err(), errClosed) {
		t.Errorf("got %v, want %v", s.Err(), errClosed)
	}
}
