//go:build cuda

package cuda

import (
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

func TestLaunchesPerProduct(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	for width, want := range map[int]int64{12: 1, 13: 2, 20: 2, 21: 3, 28: 3, 29: 4, 30: 4, 34: 4} {
		for _, c := range []struct{ reduced, flip bool }{{}, {reduced: true}, {flip: true}} {
			r := request(width, eigen.Float32)
			r.FlipSymmetric = c.reduced
			s, x := open(t, r)
			got := count(standin.Launches, func() { compile(s, unevenLayer(width, c.flip)).Apply(x, x, 2) })
			if got != want || s.Err() != nil {
				t.Errorf("width %d, %+v: %d launches and error %v, want %d", width, c, got, s.Err(), want)
			}
		}
	}
}

func TestOtherDiagonalsTakeALaunchEach(t *testing.T) {
	needStandIn(t)
	const width = 9
	s, x := open(t, request(width, eigen.Float64))
	diagonal := ring(width, 2, 0.1, 0.2)
	product := compile(s, slices.Concat(diagonal, unevenSites(width, false), diagonal))
	if got := count(standin.Launches, func() { product.Apply(x, x, 2) }); got != 3 {
		t.Errorf("%d launches, want 3", got)
	}
	if got := len(diagonalTerms(ring(maxWidth, 2, 0.1, 0.2))); got != 6 {
		t.Errorf("%d terms, want two each for the field, the bonds and the bonds across the seam", got)
	}
}

func TestPassesCoverEachSiteOnceAndFitATile(t *testing.T) {
	for high := range maxWidth + 1 {
		for low := range high {
			covered := low
			for i, p := range planPasses(low, high) {
				lowest := i == 0 && low < kernels.TileBits && p == pass{0, kernels.TileBits}
				if sites := p.high - p.low; !lowest &&
					(p.low != covered || p.low < kernels.TileBits || sites < 1 || sites > kernels.TileBits-kernels.MinContiguous) {
					t.Errorf("sites %d to %d: bad pass %+v", low, high, p)
				}
				covered = p.high
			}
			if covered != max(high, kernels.TileBits) {
				t.Errorf("sites %d to %d: passes end at %d", low, high, covered)
			}
		}
	}
}

func TestOperationsWaitForTheDevice(t *testing.T) {
	needStandIn(t)
	s, x := open(t, request(13, eigen.Float64))
	everyOperation(s, x, s.rows.Sites, func() {
		if queued := standin.Queued.Get(); queued != 0 || s.Err() != nil {
			t.Errorf("%d kernels are queued after %s, error %v", queued, s.operation, s.Err())
		}
	})
}

func TestOnlyResultsCrossTheBus(t *testing.T) {
	needStandIn(t)
	s, x := open(t, request(16, eigen.Float64))
	layer, window := compile(s, unevenLayer(s.rows.Sites, false)), backends.Window{Mid: 8, Before: 3, After: 3}
	solve := func() {
		s.Fill(x, 0.5)
		layer.Apply(x, x, 1/s.Dot(x, x))
		_, finish := layer.(backends.PairCounter).Pairs(x, nil, window)
		finish(3)
	}
	if got, want := count(standin.BytesDownloaded, solve), 8*int64(1+window.Patterns(2)); got != want {
		t.Errorf("%d bytes came back, want %d", got, want)
	}
	if got := count(standin.BytesUploaded, solve); got != 0 {
		t.Errorf("a second run uploaded %d bytes", got)
	}
}

// Each operator has two chains and a table of matrices, and is used again after all were evicted.
func TestTablesStayRightWhenEvicted(t *testing.T) {
	const width = 5
	s, x := open(t, request(width, eigen.Float64))
	cpu, y := openOn(t, purego.New(), request(width, eigen.Float64))
	var here, there []eigen.Operator
	for i := range cacheSlots + 2 {
		variant, sites := float64(i)/16, unevenSites(width, false)
		sites[1].Matrix[1].LogWeight = -variant
		operator := slices.Concat(ring(width, 1, 0.1, variant), sites, ring(width, 1, variant, 0.2))
		here, there = append(here, compile(s, operator)), append(there, compile(cpu, operator))
	}
	var firstPeak int64
	for step := range 6 * len(here) {
		i := step / 2 % len(here)
		s.Fill(x, 1)
		cpu.Fill(y, 1)
		here[i].Apply(x, x, 1)
		there[i].Apply(y, y, 1)
		expect(t, "product", read(s, x, 0, 1<<width), read(cpu, y, 0, 1<<width), 1e-12)
		if step == 0 {
			firstPeak = s.Usage().PeakBytes
		}
	}
	if peak := s.Usage().PeakBytes; peak != firstPeak {
		t.Errorf("memory grew from %d bytes to %d", firstPeak, peak)
	}
}

// A device with exactly the planned memory free suffices, and a small window needs no second vector.
func TestPlannedMemorySuffices(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	r := request(26, eigen.Float64)
	for _, r.Window = range []backends.Window{{Mid: 13, Before: 3, After: 3}, {Mid: 13, Before: 11, After: 11}} {
		plan, err := New().Plan(r)
		if err != nil {
			t.Fatal(err)
		}
		leaveFree(t, plan.DeviceBytes)
		s, x := open(t, r)
		s.Sketch(nil, x)
		s.Dot(x, x)
		compile(s, unevenLayer(r.Sites, true)).(backends.PairCounter).Pairs(x, nil, r.Window)
		if s.Err() != nil || s.Usage().PeakBytes > plan.HostBytes+plan.DeviceBytes {
			t.Errorf("%+v: %+v and error %v with the plan %+v", r.Window, s.Usage(), s.Err(), plan)
		}
		if r.Window.Before == 3 && (plan.DeviceBytes > 8*s.length*11/10 || !plan.PairsInPlace) {
			t.Errorf("plan %+v for one vector of %d bytes", plan, 8*s.length)
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
}
