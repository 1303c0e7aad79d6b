package conformance

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func TestAnyRuleAndWindow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rapid.SampledFrom(rules).Draw(t, "rule")
		request := backends.Request{Basis: r.Basis, Config: backends.Config{Precision: eigen.Float64, Threads: 1}, Vectors: 3}
		request.Sites = rapid.IntRange(3, 20/r.Symbols).Draw(t, "sites")
		operator, w := r.linked(request.Sites, rapid.Bool().Draw(t, "ring")), &request.Window
		request.Links, w.Mid = operator.Links(), rapid.IntRange(0, request.Sites-1).Draw(t, "mid")
		w.Before, w.After = rapid.IntRange(0, min(w.Mid, 3)).Draw(t, "before"), rapid.IntRange(1, min(request.Sites-w.Mid, 3)).Draw(t, "after")
		w.Behind = rapid.IntRange(0, min(w.Before, 2)).Draw(t, "behind")
		if err := runLinked(purego.New(), request, operator); err != nil {
			t.Fatal(err)
		}
	})
}

// unlinking is a backend that loses the links of one site.
type unlinking struct{ backends.Linker }

func (b unlinking) Open(r backends.Request) (backends.Space, error) {
	space, err := b.Linker.Open(r)
	return unlinkingSpace{space}, err
}

type unlinkingSpace struct{ backends.Space }

func (s unlinkingSpace) Compile(operator backends.Operator) (eigen.Operator, error) {
	operator = operator.Transposed().Transposed()
	for i, gate := range operator {
		if gate.Links != nil && gate.Sites[0] == 1 {
			operator[i].Links = nil
		}
	}
	return s.Space.Compile(operator)
}

func TestALostLinkFailsEveryRule(t *testing.T) {
	names := map[string]bool{}
	for width := 8; width <= 12; width++ {
		for _, c := range linkedCases(unlinking{purego.New().(backends.Linker)}, backends.Config{Threads: 1}, width, []eigen.Precision{eigen.Float64}) {
			_, rule, _ := strings.Cut(c.Name, "f64,")
			if names[rule] = true; c.Run() == nil {
				t.Errorf("%s passed", c.Name)
			}
		}
	}
	if len(names) != len(rules) {
		t.Errorf("five widths reach %d of %d rules", len(names), len(rules))
	}
}
