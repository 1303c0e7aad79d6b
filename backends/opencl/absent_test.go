//go:build !opencl

package opencl

import (
	"errors"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestRefusesWithoutTheBuildTag(t *testing.T) {
	request := backends.Request{Basis: backends.Basis{Sites: 4, Symbols: 2}}
	_, errPlan := New().Plan(request)
	_, errOpen := New().Open(request)
	for _, err := range []error{errPlan, errOpen} {
		if !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), "run make") {
			t.Errorf("got %v, want a refusal with the remedy", err)
		}
	}
}
