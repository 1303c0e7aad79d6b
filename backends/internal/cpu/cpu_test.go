package cpu

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/eigen"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/kernels"
)

type testBackend struct{ Engine }

func (testBackend) Traits() backends.Traits { return backends.Traits{Name: "test", Float32: true} }

// Tiny caches give short vectors the three and four passes of the widest strips.
func TestOtherCacheSizes(t *testing.T) {
	for _, cache := range []Caches{{L1: 256, L2: 1 << 10}, {L1: 256, L2: 1 << 10, NearL3: 64 << 10}, {L1: 64 << 10, L2: 2 << 20}} {
		t.Run(fmt.Sprint(cache), func(t *testing.T) {
			engine := Portable
			engine.Caches = cache
			if err := conformance.Check(testBackend{engine}, backends.Config{Threads: 2}, 8, 14, 21); err != nil {
				t.Error(err)
			}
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

// ring is a Potts model, or hard squares if there are two symbols.
func ring(symbols, width int) model.Strip {
	energy := [][]float64{{0, 0}, {0, math.Inf(1)}}
	if symbols > 2 {
		energy = make([][]float64, symbols)
		for i := range energy {
			energy[i] = make([]float64, symbols)
			energy[i][i] = -1
		}
	}
	return model.Strip{
		Width: width, Mid: model.Middle(width), Beta: 1, Site: make([]float64, symbols), Vertical: energy,
		Bonds: []model.Bond{{Energy: energy, Pairs: model.Chain(width, 1, true)}}, Cyclic: true,
	}
}

func requestFor(strip model.Strip) backends.Request {
	return backends.Request{
		Basis: strip.Basis(), Config: backends.Config{Precision: eigen.Float64, Threads: 2},
		Window: backends.Window{Mid: strip.Mid, Before: 3, After: 3},
	}
}

func compile(t *testing.T, strip model.Strip) (space backends.Space, matrix eigen.Operator, x, y eigen.Vector) {
	t.Helper()
	space, err := Portable.Open(requestFor(strip))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = space.Close() })
	if matrix, err = space.Compile(strip.Transfer().Operator(0)); err != nil {
		t.Fatal(err)
	}
	x, _ = space.NewVector()
	y, _ = space.NewVector()
	space.Fill(x, 1)
	return space, matrix, x, y
}

func TestIterationDoesNotAllocate(t *testing.T) {
	space, matrix, x, y := compile(t, model.Ising{Width: 16, Jh: 0.4, Jv: -0.4, Mu: 0.1, Beta: 1}.Strip())
	var sketch []float64
	allocations := testing.AllocsPerRun(10, func() {
		space.Fill(x, 1)
		matrix.Apply(x, x, 1)
		eigen.Step{Dst: y, Src: x, Sum: eigen.Sum{{Scale: 2, Vector: x}}, WantDot: true}.Run(space, matrix)
		space.Scale(y, 1/space.Dot(x, y))
		sketch = space.(eigen.Sketcher).Sketch(sketch[:0], y)
	})
	if allocations > 0 {
		t.Errorf("%v allocations in a step", allocations)
	}
}

// The lengths are those of the most even groups around the window.
func TestHardSquaresStoreNoMoreRowsForSpeed(t *testing.T) {
	for width, most := range map[int]int64{24: 166257, 26: 435540, 28: 1140972, 30: 2985984, 32: 7817616, 34: 20466953} {
		plan, err := Portable.Plan(requestFor(ring(2, width)))
		if err != nil || plan.Layout.Length() > most || len(plan.Layout.Groups[0].Words) < 64 {
			t.Errorf("width %d: %d entries in lines of %d, %v", width, plan.Layout.Length(), len(plan.Layout.Groups[0].Words), err)
		}
	}
}

func TestPlanOfAnyWidthIsSane(t *testing.T) {
	for symbols := 2; symbols <= 16; symbols++ {
		for width := 2; width <= model.MaxWidth; width++ {
			request := requestFor(ring(symbols, width))
			request.Vectors, request.Window = 4, backends.Window{Mid: width / 2, Before: 1, After: 1}
			plan, err := Portable.Plan(request)
			if err != nil || plan.Layout.Sites != width || plan.HostBytes < min(plan.Layout.Length(), math.MaxInt>>10) {
				t.Errorf("%d symbols, width %d: %d sites in %d bytes, %v", symbols, width, plan.Layout.Sites, plan.HostBytes, err)
			}
		}
	}
}

// Vectors lie outside the heap, so a plan for none bounds all that is on it.
func TestPlanBoundsTheHeap(t *testing.T) {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	ising := model.Ising{Width: 20, Jh: 0.4, Jv: 0.4, Beta: 1}.Strip()
	far := model.Ising{Width: 20, Jh: 0.4, Jv: 0.4, Beta: 1}.Strip()
	far.Bonds = append(far.Bonds, model.Bond{Energy: model.Spins(0.1), Pairs: model.Chain(20, 5, true)})
	for _, strip := range []model.Strip{ising, far, ring(2, 14), ring(2, 26), ring(3, 12), ring(5, 8)} {
		request, start := requestFor(strip), live()
		plan, _ := Portable.Plan(request)
		space, matrix, x, y := compile(t, strip)
		second, _ := space.Compile(strip.Transfer().Operator(1))
		third, _ := space.Compile(strip.Transfer().Operator(2))
		_, finish, _ := backends.Pairs(space, plan.Layout, matrix, x, []eigen.Vector{y}, request.Window)
		if used := live() - start; used > plan.HostBytes {
			t.Errorf("%d symbols, %d sites, %d bonds: %d bytes in use, %d planned", strip.Symbols(), strip.Width, len(strip.Bonds), used, plan.HostBytes)
		}
		runtime.KeepAlive([]any{second, third, finish})
	}
}
