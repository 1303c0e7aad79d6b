package cpu

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/kernels"
)

// withCaches is a backend that believes in other caches than this machine's.
type withCaches struct{ Caches }

func (withCaches) Name() string                                 { return "test" }
func (withCaches) Probe(backends.Config) (backends.Info, error) { return backends.Info{}, nil }

func (withCaches) Footprint(backends.Config, int, backends.Window) backends.Footprint {
	return backends.Footprint{Host: math.MaxInt64}
}

func (b withCaches) Open(config backends.Config) (backends.Space, error) {
	if config.Precision == backends.Float32 {
		return open(config, NewPortable[float32], b.Caches), nil
	}
	return open(config, NewPortable[float64], b.Caches), nil
}

// Tiny caches give short vectors the three and four passes of the widest strips.
func TestOtherCacheSizes(t *testing.T) {
	for _, cache := range []Caches{{L1: 256, L2: 1 << 10}, {L1: 256, L2: 1 << 10, NearL3: 64 << 10}, {L1: 64 << 10, L2: 2 << 20}} {
		t.Run(fmt.Sprint(cache), func(t *testing.T) {
			conformancetest.Run(t, withCaches{cache}, backends.Config{Threads: 2}, 0, 8, 15, 23)
		})
	}
}

func TestLayoutAtAnyWidth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.IntRange(12, 44).Draw(t, "bits")
		shape := rapid.SampledFrom([]kernels.Shape{{Lanes: 1, HeadBits: 3, MaxRowBits: 3}, {Lanes: 8, HeadBits: 7, MaxRowBits: 4}}).Draw(t, "shape")
		cache := Caches{
			L1: rapid.IntRange(16, 64).Draw(t, "l1") << 10, L2: rapid.IntRange(256, 2048).Draw(t, "l2") << 10,
			NearL3: rapid.SampledFrom([]int{0, 2 << 20, 4 << 20}).Draw(t, "l3"),
		}
		l := newPaging(bits, rapid.Bool().Draw(t, "flipReduced"), shape, 4<<rapid.IntRange(0, 1).Draw(t, "double"), cache)

		if overhead := math.Ldexp(float64(l.extent), -bits); overhead < 1 || overhead > 1.1 {
			t.Fatalf("the vector takes %.3f times its size", overhead)
		}
		page := rapid.IntRange(1, l.pages()-1).Draw(t, "page")
		if l.offset(page) < l.offset(page-1)+l.pageLength() || l.offset(l.pages()-1)+l.pageLength() > l.extent {
			t.Fatalf("page %d overlaps its neighbour or the end", page)
		}
		sites := l.pageBits
		for i := range l.passes {
			p := &l.passes[i]
			sites += p.bits
			if last, column := l.tile(p, p.tiles-1); last|(1<<p.bits-1)<<p.pageShift != l.pages()-1 || column+p.columns != l.pageLength() {
				t.Fatalf("pass %d does not end with the vector", i)
			}
		}
		if sites != bits {
			t.Fatalf("the passes mix %d sites", sites)
		}
	})
}

func TestIterationDoesNotAllocate(t *testing.T) {
	strip := lattice.Ising{Width: 16, Jh: 0.4, Jv: -0.4, Mu: 0.1, Beta: 1}
	layer, start := strip.Transfer().Layer, strip.Start()
	space := open(backends.Config{Width: 16, Precision: backends.Float64, Threads: 2}, NewPortable[float64], DetectCaches())
	defer space.Close()
	x, _ := space.NewVector()
	y, _ := space.NewVector()
	var sketch []float64
	allocations := testing.AllocsPerRun(10, func() {
		space.Fill(x, start)
		space.Apply(x, x, layer)
		space.Step(eigen.Step{Dst: y, Src: x, Sum: eigen.Sum{{Scale: 2, Vector: x}}, WantDot: true}, layer)
		space.Scale(y, 1/space.Dot(x, y))
		sketch = space.Sketch(sketch[:0], y)
	})
	if allocations > 0 {
		t.Errorf("%v allocations in a step", allocations)
	}
}
