package conformance_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
)

func ExampleCheck() {
	fmt.Println(conformance.Check(purego.New(), backends.Config{Threads: 2}, 2, 5, 8))
	// Output: <nil>
}

// broken is purego, with whatever hooks are set in its way.
type broken struct {
	backends.Backend
	plan   func(backends.Request, *backends.Plan) error
	gate   func(backends.Gate) backends.Gate
	apply  func(s brokenSpace, matrix eigen.Operator, dst, src eigen.Vector, gain float64)
	dot    func(s brokenSpace, dot float64) float64
	table  func([]float64)
	refuse error
}

func (b broken) Plan(r backends.Request) (backends.Plan, error) {
	plan, err := b.Backend.Plan(r)
	if b.plan != nil && err == nil {
		err = b.plan(r, &plan)
	}
	return plan, err
}

func (b broken) Open(r backends.Request) (backends.Space, error) {
	space, err := b.Backend.Open(r)
	return brokenSpace{space, b, r}, err
}

type brokenSpace struct {
	backends.Space
	hooks   broken
	request backends.Request
}

func (s brokenSpace) Dot(x, y eigen.Vector) float64 {
	if s.hooks.dot != nil {
		return s.hooks.dot(s, s.Space.Dot(x, y))
	}
	return s.Space.Dot(x, y)
}

func (s brokenSpace) Compile(operator backends.Operator) (eigen.Operator, error) {
	operator = slices.Clone(operator)
	for i := 0; s.hooks.gate != nil && i < len(operator); i++ {
		operator[i] = s.hooks.gate(operator[i])
	}
	matrix, err := s.Space.Compile(operator)
	return brokenMatrix{s, matrix}, errors.Join(err, s.hooks.refuse)
}

type brokenMatrix struct {
	space  brokenSpace
	matrix eigen.Operator
}

func (m brokenMatrix) Apply(dst, src eigen.Vector, gain float64) {
	if m.space.hooks.apply != nil {
		m.space.hooks.apply(m.space, m.matrix, dst, src, gain)
	} else {
		m.matrix.Apply(dst, src, gain)
	}
}

func (m brokenMatrix) Pairs(x eigen.Vector, spares []eigen.Vector, window backends.Window) ([]float64, func(float64)) {
	table, finish := m.matrix.(backends.PairCounter).Pairs(x, spares, window)
	if m.space.hooks.table != nil && table != nil {
		m.space.hooks.table(table)
	}
	return table, finish
}

func doubleFirstEntry(s brokenSpace, matrix eigen.Operator, dst, src eigen.Vector, gain float64) {
	matrix.Apply(dst, src, gain)
	var entry [1]float64
	s.Read(dst, 0, entry[:])
	s.Write(dst, 0, []float64{2 * entry[0]})
}

func TestOneWrongEntryFailsEveryCase(t *testing.T) {
	cases, err := conformance.Cases(broken{Backend: purego.New(), apply: doubleFirstEntry}, backends.Config{}, []int{12, 21})
	if err != nil || len(cases) != 36 {
		t.Fatalf("%d cases, %v", len(cases), err)
	}
	for _, c := range cases {
		if c.Run() == nil {
			t.Errorf("%s passed", c.Name)
		}
	}
}

func TestEachFaultIsNamed(t *testing.T) {
	for want, backend := range map[string]broken{
		"": {},
		"f64: product: ": {gate: func(g backends.Gate) backends.Gate {
			return backends.Operator{g}.Transposed()[0]
		}},
		"long bonds": {gate: func(g backends.Gate) backends.Gate {
			if len(g.Sites) == 2 && g.Sites[1] == g.Sites[0]+2 {
				return backends.Gate{Diagonal: []float64{0}}
			}
			return g
		}},
		"gates of a circuit": {gate: func(g backends.Gate) backends.Gate {
			if g.Diagonal == nil {
				g.Sites = slices.Sorted(slices.Values(g.Sites))
			}
			return g
		}},
		"source of product": {apply: func(s brokenSpace, matrix eigen.Operator, dst, src eigen.Vector, gain float64) {
			matrix.Apply(src, src, gain)
			s.Combine(dst, eigen.Sum{{Scale: 1, Vector: src}})
		}},
		"finished product": {apply: func(_ brokenSpace, matrix eigen.Operator, dst, src eigen.Vector, _ float64) {
			matrix.Apply(dst, src, 1)
		}},
		"f32: dot product": {dot: func(_ brokenSpace, dot float64) float64 { return float64(float32(dot)) }},
		"1 and 3 threads":  {dot: func(s brokenSpace, dot float64) float64 { return dot * (1 + 1e-15*float64(s.request.Threads)) }},
		"pair table":       {table: func(table []float64) { table[0] *= 1.001 }},
		"compiling":        {refuse: errors.ErrUnsupported},
		"planned":          {plan: func(_ backends.Request, plan *backends.Plan) error { plan.HostBytes /= 1000; return nil }},
	} {
		backend.Backend = purego.New()
		err := conformance.Check(backend, backends.Config{}, 7)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("want a failure with %q, got %v", want, err)
		}
	}
}

func TestOnlyRanksExcuseARefusal(t *testing.T) {
	for _, c := range []struct {
		ranks  int
		widths []int
		passes bool
	}{{16, []int{3, 6}, true}, {16, []int{3}, false}, {0, []int{3, 6}, false}} {
		backend := broken{Backend: purego.New(), plan: func(r backends.Request, plan *backends.Plan) error {
			if plan.Ranks = c.ranks; r.Sites > 0 && r.Sites < 5 {
				return errors.New("too narrow")
			}
			return nil
		}}
		if err := conformance.Check(backend, backends.Config{}, c.widths...); (err == nil) != c.passes {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

// The wrapper hides purego's own sketch and step. This is the first width with more entries than a sketch.
func TestPlainDefaultsPass(t *testing.T) {
	cases, err := conformance.Cases(broken{Backend: purego.New()}, backends.Config{}, []int{18})
	if err == nil {
		err = cases[0].Run()
	}
	if err != nil {
		t.Error(err)
	}
}
