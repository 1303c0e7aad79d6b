//go:build cuda

package cuda

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

func TestLaunchesPerProduct(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	for width, want := range map[int]int64{12: 1, 13: 2, 20: 2, 21: 3, 28: 3, 29: 4, 30: 4, 34: 4} {
		for _, c := range []struct{ folded, flip bool }{{}, {folded: true}, {flip: true}} {
			s, x := open(t, backends.Config{Width: width, Precision: backends.Float32, Folded: c.folded})
			got := count(standin.Launches, func() { s.Apply(x, x, unevenLayer(width, c.flip)) })
			if got != want || s.Err() != nil {
				t.Errorf("width %d, %+v: %d launches and error %v, want %d", width, c, got, s.Err(), want)
			}
		}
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
	s, x := open(t, backends.Config{Width: 13, Precision: backends.Float64})
	everyOperation(s, x, s.Width, func() {
		if queued := standin.Queued.Get(); queued != 0 || s.Err() != nil {
			t.Errorf("%d kernels are queued after %s, error %v", queued, s.operation, s.Err())
		}
	})
}

func TestOnlyResultsCrossTheBus(t *testing.T) {
	needStandIn(t)
	s, x := open(t, backends.Config{Width: 16, Precision: backends.Float64})
	layer, window := unevenLayer(s.Width, false), lattice.Window{Mid: 8, Before: 3, After: 3}
	solve := func() {
		s.Fill(x, lattice.Diagonal{Bond: 0.1})
		s.Apply(x, x, layer.Scaled(1/s.Dot(x, x)))
		_, rest := s.Pairs(x, layer, window)
		s.Apply(x, x, rest)
	}
	if got, want := count(standin.BytesDownloaded, solve), 8*int64(1+window.Patterns()); got != want {
		t.Errorf("%d bytes came back, want %d", got, want)
	}
	layer.Gain = 3
	if got := count(standin.BytesUploaded, solve); got != 0 {
		t.Errorf("a second run uploaded %d bytes", got)
	}
}

func TestTablesStayRightWhenEvicted(t *testing.T) {
	const width = 5
	s, x := open(t, backends.Config{Width: width, Precision: backends.Float64})
	input := lattice.Diagonal{Field: 0.1}
	for step := range 3 * cacheSlots {
		layer := unevenLayer(width, false)
		variant := float64(step%(cacheSlots+2)) / 16
		layer.After.Bond, layer.Sites[1].ToUp = variant, variant
		s.Fill(x, input)
		s.Apply(x, x, layer)
		expect(t, "product", read(s, x, 0, 1<<width), oracle.Apply(layer, oracle.Weights(input, width)), 1e-12)
	}
}

// A device with exactly the footprint free suffices, and a small window needs no second vector.
func TestFootprintSuffices(t *testing.T) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	config := backends.Config{Width: 26, Precision: backends.Float64}
	for _, window := range []lattice.Window{{Mid: 13, Before: 3, After: 3}, {Mid: 13, Before: 11, After: 11}} {
		footprint := Backend{}.Footprint(config, 1, window)
		leaveFree(t, footprint.Device)
		s, x := open(t, config)
		s.Sketch(nil, x)
		s.Dot(x, x)
		s.Pairs(x, unevenLayer(config.Width, true), window)
		if s.Err() != nil || s.PeakBytes() > footprint.Host+footprint.Device {
			t.Errorf("%+v: peak %d and error %v with the footprint %+v", window, s.PeakBytes(), s.Err(), footprint)
		}
		if window.Before == 3 && footprint.Device > config.VectorBytes()*11/10 {
			t.Errorf("footprint %+v for one vector of %d bytes", footprint, config.VectorBytes())
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
}
