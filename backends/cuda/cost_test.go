//go:build cuda

package cuda_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/eigen"
)

func TestLaunchesPerProduct(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	for width, want := range map[int]int64{12: 4, 13: 2, 20: 2, 21: 3, 28: 3, 29: 4, 30: 4, 34: 4} {
		for _, c := range []struct{ reduced, flip bool }{{}, {reduced: true}, {flip: true}} {
			r := gputest.Request(width, eigen.Float32)
			r.FlipSymmetric = c.reduced
			s, x := open(t, r)
			got := count(standin.Launches, func() { gputest.Compile(s, gputest.UnevenLayer(width, c.flip)).Apply(x, x, 2) })
			if got != want || s.Err() != nil {
				t.Errorf("width %d, %+v: %d launches and error %v, want %d", width, c, got, s.Err(), want)
			}
		}
	}
}

// Three passes and the total of their sums are all that a step launches, and it waits only for that total.
func TestCountsOfALanczosStep(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	for width := 21; width <= 28; width++ {
		for _, reduced := range []bool{false, true} {
			r := gputest.Request(width, eigen.Float64)
			r.FlipSymmetric = reduced
			if launches, waits := countStep(t, r, gputest.UnevenLayer(width, false)); launches != 4 || waits != 1 {
				t.Errorf("width %d: %d launches and %d waits, want 4 and 1", width, launches, waits)
			}
		}
	}
}

func TestEveryStepWaitsOnce(t *testing.T) {
	needStandIn(t)
	for _, width := range []int{8, 14} {
		long := gputest.Ring(width, 2, 0.1, 0)
		if _, waits := countStep(t, gputest.Request(width, eigen.Float32), slices.Concat(long, gputest.UnevenSites(width, false), long)); waits != 1 {
			t.Errorf("width %d: %d waits", width, waits)
		}
	}
}

// countStep takes the fullest kind of step, once its tables are on the device.
func countStep(t *testing.T, r backends.Request, operator backends.Operator) (launches, waits int64) {
	s, x := open(t, r)
	y, _ := s.NewVector()
	z, _ := s.NewVector()
	sum, product := eigen.Sum{{Scale: 1, Vector: x}, {Scale: 2, Vector: y}, {Scale: 3, Vector: z}}, gputest.Compile(s, operator)
	step := func() { eigen.Step{Dst: x, Src: y, Sum: sum, Tally: z, TallySum: sum, WantDot: true}.Run(s, product) }
	step()
	step()
	waits = count(standin.Waits, func() { launches = count(standin.Launches, step) })
	if err := errors.Join(s.Err(), s.Close()); err != nil {
		t.Fatal(err)
	}
	return launches, waits
}

func TestOperationsWaitForTheDevice(t *testing.T) {
	needStandIn(t)
	s, x := open(t, gputest.Request(13, eigen.Float64))
	gputest.EveryOperation(s, x, 13, func() {
		if queued := standin.Queued.Get(); queued != 0 || s.Err() != nil {
			t.Errorf("%d kernels are queued, error %v", queued, s.Err())
		}
	})
}

func TestOnlyResultsCrossTheBus(t *testing.T) {
	needStandIn(t)
	s, x := open(t, gputest.Request(16, eigen.Float64))
	layer, window := gputest.Compile(s, gputest.UnevenLayer(16, false)), backends.Window{Mid: 8, Before: 3, After: 3}
	solve := func() {
		s.Fill(x, 0.5)
		layer.Apply(x, x, 1/s.Dot(x, x))
		_, finish := layer.(backends.PairCounter).Pairs(x, nil, window)
		finish(3)
	}
	if got, want := count(standin.BytesDownloaded, solve), 8*int64(1+window.Patterns(2)); got != want {
		t.Errorf("%d bytes came back, want %d", got, want)
	}
	layer.Apply(x, x, 1)
	if got := count(standin.BytesUploaded, func() { layer.Apply(x, x, 1) }); got != 0 {
		t.Errorf("a repeated product uploaded %d bytes", got)
	}
}

// A device with exactly the planned memory free suffices, and a small window needs no second vector.
func TestPlannedMemorySuffices(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	r := gputest.Request(26, eigen.Float64)
	for _, r.Window = range []backends.Window{{Mid: 13, Before: 3, After: 3}, {Mid: 13, Before: 11, After: 11}} {
		plan, err := cuda.New().Plan(r)
		if err != nil {
			t.Fatal(err)
		}
		leaveFree(t, plan.DeviceBytes)
		s, x := open(t, r)
		s.(eigen.Sketcher).Sketch(nil, x)
		s.Dot(x, x)
		gputest.Compile(s, gputest.UnevenLayer(r.Sites, true)).(backends.PairCounter).Pairs(x, nil, r.Window)
		if s.Err() != nil || s.Usage().PeakBytes > plan.HostBytes+plan.DeviceBytes {
			t.Errorf("%+v: %+v and error %v with the plan %+v", r.Window, s.Usage(), s.Err(), plan)
		}
		if r.Window.Before == 3 && (plan.DeviceBytes > 8<<r.Sites*11/10 || !plan.PairsInPlace) {
			t.Errorf("plan %+v for one vector of %d bytes", plan, 8<<r.Sites)
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
}
