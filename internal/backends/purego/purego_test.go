package purego

import (
	"testing"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/backends/conformance/conformancetest"
)

func TestConformance(t *testing.T) {
	conformancetest.Run(t, Backend{}, backends.Config{Threads: 2}, 16, 22)
}
