//go:build cuda

package cuda_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

func TestConformance(t *testing.T) {
	gputest.Conform(t, cuda.New(), 2, 3, 4, 7, 12, 13, 14, 21)
}

func TestEngine(t *testing.T) { gputest.Run(t, cuda.New()) }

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
