// Package conformancetest runs the conformance suite under go test.
package conformancetest

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
)

// Run checks the backend at every width from 2 to upTo, and at the wider ones given.
func Run(t *testing.T, backend backends.Backend, base backends.Config, upTo int, wider ...int) {
	t.Helper()
	var widths []int
	for width := 2; width <= upTo; width++ {
		widths = append(widths, width)
	}
	cases, err := conformance.Cases(backend, base, append(widths, wider...))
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
