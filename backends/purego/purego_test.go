package purego

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
)

func TestConformance(t *testing.T) {
	if err := conformance.Check(New(), backends.Config{Threads: 2}, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 21); err != nil {
		t.Error(err)
	}
}
