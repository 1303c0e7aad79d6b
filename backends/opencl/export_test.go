//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl

import (
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends/internal/gpu"
)

// HideFloat64 makes the first device one without that type, until the test ends.
func HideFloat64(t *testing.T) {
	all, err := devices()
	if err != nil {
		t.Fatal(err)
	}
	release()
	had := all[0].description.Float32Only
	all[0].description.Float32Only = true
	t.Cleanup(func() {
		release()
		all[0].description.Float32Only = had
	})
}

const barrier = "BARRIER();"

// Barriers counts those in the kernels' source.
func Barriers() int { return strings.Count(source(), barrier) }

// DropBarrier takes one out, for the programs that are built from now on.
func DropBarrier(nth int) {
	parts := strings.Split(source(), barrier)
	source = func() string { return strings.Join(parts[:nth+1], barrier) + strings.Join(parts[nth+1:], barrier) }
}

func TestAGPUComesFirst(t *testing.T) {
	described := func(name, kind string) gpu.Description { return gpu.Description{Name: name, Kind: kind} }
	all := []*device{
		{description: described("broken", "gpu"), unfit: "is not available"},
		{description: described("processor", "cpu"), sharesHost: true},
		{description: described("integrated", "gpu"), sharesHost: true},
		{description: described("array", "accelerator")},
		{description: described("card", "gpu")},
		{description: described("second card", "gpu")},
	}
	rank(all)
	for i, want := range []string{"card", "second card", "integrated", "array", "processor", "broken"} {
		if all[i].description.Name != want || all[i].number != i {
			t.Errorf("%v is the %s, want the %s as device %d", all[i], all[i].description.Name, want, i)
		}
	}
}
