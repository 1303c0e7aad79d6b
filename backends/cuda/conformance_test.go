//go:build cuda

package cuda

import (
	"regexp"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// Up to width 12 a product is one pass, up to 20 two, and then three.
func TestConformance(t *testing.T) {
	conformancetest.Run(t, Backend{}, backends.Config{Threads: 1}, 16, 21, 22)
}

// The suite checks wide strips only in closed form and without a flip. Width 20 has the shortest
// contiguous runs, and at 21 a flip is spread over three passes.
func TestFlipAtWideStrips(t *testing.T) {
	for _, width := range []int{20, 21} {
		s, x := open(t, backends.Config{Width: width, Precision: backends.Float64})
		layer := unevenLayer(width, true)
		input := lattice.Diagonal{Bond: -0.1, Field: 0.15}
		s.Fill(x, input)
		s.Apply(x, x, layer)
		expect(t, "product", read(s, x, 0, 1<<width), oracle.Apply(layer, oracle.Weights(input, width)), 1e-12)
	}
}

func TestSketchUsesTheSharedSigns(t *testing.T) {
	const width = 17
	s, x := open(t, backends.Config{Width: width, Precision: backends.Float32})
	s.Fill(x, lattice.Diagonal{})
	want := make([]float64, sketchBuckets)
	for i := range 1 << width {
		want[i%sketchBuckets] += backends.SketchSign(i)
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
