//go:build cuda

package cuda

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/eigen"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// Up to width 12 a product is one pass, up to 20 two, and then three.
func TestConformance(t *testing.T) {
	cases, err := conformance.Cases(New(), backends.Config{Threads: 1}, []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 21, 22})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if err := c.Run(); err != nil {
				t.Error(err)
			}
		})
	}
}

// The suite checks wide strips only in closed form. Width 20 has the shortest contiguous runs,
// and at 21 a flip is spread over three passes.
func TestFlipAtWideStrips(t *testing.T) {
	for _, width := range []int{20, 21} {
		s, x := open(t, request(width, eigen.Float64))
		expectProducts(t, s, x, ring(width, 1, -0.2, 0.15), unevenLayer(width, true))
	}
}

// The gates recur, share sites, name a site twice, span three sites, forbid, and have no site.
func TestAnyDiagonal(t *testing.T) {
	const width = 7
	s, x := open(t, request(width, eigen.Float64))
	expectProducts(t, s, x, nil, slices.Concat(ring(width, 3, 0.2, 0.1), ring(width, 3, 0.2, -0.3), backends.Operator{
		{Sites: []int{2, 2}, Diagonal: []float64{0.1, 5, 6, 0.2}},
		{Sites: []int{5, 0, 3}, Diagonal: []float64{0.1, 0.2, 0.3, 0.4, math.Inf(-1), 0.6, 0.7, 0.8}},
		{Diagonal: []float64{0.5}}, {Diagonal: []float64{0.5}},
	}))
}

// The two lower levels of this chain multiply to e^-120 for some rows, and the top one makes up for it.
func TestChainUnderflowsOnlyIfItsWeightDoes(t *testing.T) {
	const width = 3
	s, x := open(t, request(width, eigen.Float32))
	expectProducts(t, s, x, backends.Operator{
		{Sites: []int{0}, Diagonal: []float64{0, -60}}, {Sites: []int{1}, Diagonal: []float64{0, -60}}, {Diagonal: []float64{60}},
		{Sites: []int{2}, Matrix: []backends.Entry{{From: 0, To: 0}, {From: 1, To: 1}}},
	})
}

func TestOtherMatricesAreUnsupported(t *testing.T) {
	s, _ := open(t, request(4, eigen.Float64))
	for _, sites := range [][]int{{1}, {1, 2}} {
		_, err := s.Compile(backends.Operator{{Sites: sites, Matrix: []backends.Entry{{From: 0, To: 1}}}})
		if !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("sites %v: got %v, want %v", sites, err, errors.ErrUnsupported)
		}
	}
}

func TestSketchUsesTheSharedSigns(t *testing.T) {
	const width = 17
	s, x := open(t, request(width, eigen.Float32))
	s.Fill(x, 1)
	want := make([]float64, sketchBuckets)
	for i := range 1 << width {
		want[i%sketchBuckets] += eigen.SketchSign(i)
	}
	expect(t, "sketch", s.Sketch(nil, x), want, 0)
}

func TestFloat32KernelsFlushDenormals(t *testing.T) {
	for _, line := range strings.Split(kernels.PTX, "\n") {
		if arithmetic.MatchString(line) && !strings.Contains(line, ".ftz") {
			t.Fatalf("%q keeps denormals", line)
		}
	}
	if !arithmetic.MatchString(kernels.PTX) {
		t.Error("the PTX has no float32 arithmetic")
	}
}

var arithmetic = regexp.MustCompile(`\b(add|mul|fma)\.\S*f32\b`)
