package verify

import (
	"slices"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
)

// heavy is purego with every operator a little too large.
type heavy struct{ backends.Backend }

func (heavy) Traits() backends.Traits { return backends.Traits{Name: "heavy"} }

func (h heavy) Open(r backends.Request) (backends.Space, error) {
	space, err := h.Backend.Open(r)
	return heavySpace{space}, err
}

type heavySpace struct{ backends.Space }

func (s heavySpace) Compile(operator backends.Operator) (eigen.Operator, error) {
	return s.Space.Compile(append(slices.Clone(operator), backends.Gate{Diagonal: []float64{1e-9}}))
}

func init() { backends.Register(heavy{purego.New()}) }

func TestKnownSolvesTellRightFromWrong(t *testing.T) {
	for width := 2; width <= 14; width++ {
		for _, solve := range knownSolves(width) {
			if err := solve.check(t.Context(), merw.Options{Backend: "purego"}); err != nil {
				t.Errorf("%s: %v", solve.name, err)
			}
			if solve.check(t.Context(), merw.Options{Backend: "heavy"}) == nil {
				t.Errorf("%s passed on a wrong backend", solve.name)
			}
		}
	}
}
