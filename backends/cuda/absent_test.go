//go:build !cuda

package cuda

import (
	"errors"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestRefusesWithoutTheBuildTag(t *testing.T) {
	config := backends.Config{Width: 4, Precision: backends.Float64, Threads: 1}
	_, errProbe := Backend{}.Probe(config)
	_, errOpen := Backend{}.Open(config)
	for _, err := range []error{errProbe, errOpen} {
		if !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), "run make") {
			t.Errorf("got %v, want a refusal with the remedy", err)
		}
	}
}
