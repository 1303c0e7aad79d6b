package conformance_test

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/backends/purego"
)

func TestOneWrongEntryFailsTheSuite(t *testing.T) {
	cases, err := conformance.Cases(conformancetest.Faulty{Backend: purego.Backend{}}, backends.Config{Threads: 1}, []int{12, 21})
	if err != nil || len(cases) != 8 {
		t.Fatalf("%d cases, %v", len(cases), err)
	}
	for _, c := range cases {
		if c.Run() == nil {
			t.Errorf("%s passed", c.Name)
		}
	}
}
