package purego

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
)

func TestConformance(t *testing.T) {
	conformancetest.Run(t, Backend{}, backends.Config{Threads: 2}, 16, 22)
}
