//go:build cuda

package cuda

import (
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// needStandIn skips a test on a real GPU, where nothing can be injected or counted.
func needStandIn(t *testing.T) {
	t.Helper()
	info, err := Backend{}.Probe(backends.Config{})
	if err != nil {
		t.Fatalf("%v; without a GPU, run make test-cuda", err)
	}
	if !info.StandIn {
		t.Skip("needs the stand-in driver: run make test-cuda")
	}
}

// set changes a variable of the stand-in until the test ends.
func set(t *testing.T, variable standin.Variable, value int64) {
	old := variable.Get()
	variable.Set(value)
	t.Cleanup(func() { variable.Set(old) })
}

// leaveFree sizes the stand-in's devices so that the first has so many bytes free.
func leaveFree(t *testing.T, bytes int64) {
	t.Helper()
	set(t, standin.Memory, 1<<40)
	info, err := Backend{}.Probe(backends.Config{})
	if err != nil {
		t.Fatal(err)
	}
	standin.Memory.Set(1<<40 - info.DeviceBytes + bytes)
}

// count is how much a counter of the stand-in grows during work.
func count(counter standin.Variable, work func()) int64 {
	before := counter.Get()
	work()
	return counter.Get() - before
}

// open returns a space with one vector, and closes it when the test ends.
func open(t *testing.T, config backends.Config) (*space, backends.Vector) {
	t.Helper()
	opened, err := Backend{}.Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := opened.Close(); err != nil {
			t.Error(err)
		}
	})
	x, err := opened.NewVector()
	if err != nil {
		t.Fatal(err)
	}
	return opened.(*space), x
}

// unevenLayer is symmetric and has a different matrix on every site. It can be folded unless it flips.
func unevenLayer(width int, flip bool) lattice.Layer {
	diagonal := lattice.Diagonal{Bond: 0.05, Cyclic: true}
	if flip {
		diagonal.Field = 0.02
	}
	layer := lattice.Layer{Before: diagonal, After: diagonal, Flip: flip, Gain: 0.75}
	for site := range width {
		mix := lattice.Mix{ToDown: 0.9 - 0.01*float64(site)}
		if mix.ToUp = mix.ToDown; flip {
			mix.ToUp /= 2
		}
		layer.Sites = append(layer.Sites, mix)
	}
	return layer
}

func read(s *space, x backends.Vector, offset int64, length int) []float64 {
	values := make([]float64, length)
	s.Read(x, offset, values)
	return values
}

func expect(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if worst := oracle.WorstRelative(got, want); worst > tolerance {
		t.Errorf("%s: relative error %.3g exceeds %.3g", what, worst, tolerance)
	}
}

// expectLine checks that the message is one line with all the parts.
func expectLine(t *testing.T, message string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) || strings.Contains(message, "\n") {
			t.Errorf("got %q, want one line with %q", message, part)
		}
	}
}
