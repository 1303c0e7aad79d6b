package conformance

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
)

// fixture is an open space with its vectors and the first failure found.
type fixture struct {
	backends.Space
	draw
	backend backends.Backend
	request backends.Request
	plan    backends.Plan
	x, y, z eigen.Vector
	failure error
}

// open runs checks on a new space until one fails. A request without Vectors gets what a pair table needs.
func open(backend backends.Backend, r backends.Request, checks ...func(*fixture)) (err error) {
	f := &fixture{backend: backend, draw: draw{r.Basis, rand.New(rand.NewPCG(uint64(r.Sites), uint64(r.Window.Patterns(2))))}}
	if f.plan, err = backends.PlanFor(backend, r); err == nil && r.Vectors == 0 {
		if r.Vectors = 2; f.plan.PairsInPlace {
			r.Vectors = 1
		}
		f.plan, err = backends.PlanFor(backend, r)
	}
	if err != nil {
		return err
	}
	if f.Space, err = backend.Open(r); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	f.request = r
	for _, vector := range []*eigen.Vector{&f.x, &f.y, &f.z}[:r.Vectors] {
		if *vector, err = f.NewVector(); err != nil {
			return err
		}
	}
	for _, check := range checks {
		check(f)
		if err := cmp.Or(f.Err(), f.failure); err != nil {
			return err
		}
	}
	return nil
}

func (f *fixture) failf(format string, args ...any) {
	if f.failure == nil {
		f.failure = fmt.Errorf(format, args...)
	}
}

// compile gives an operator that does nothing after a failure, so that a check can run to its end.
func (f *fixture) compile(operator backends.Operator) eigen.Operator {
	compiled, err := f.Compile(operator)
	if err != nil {
		f.failf("compiling: %w", err)
		return failed{}
	}
	return compiled
}

type failed struct{}

func (failed) Apply(_, _ eigen.Vector, _ float64) {}

// pairs takes the pair table of x as set, with y as the spare vector if the plan has one.
func (f *fixture) pairs(matrix eigen.Operator, set func()) (table []float64, finish func(gain float64)) {
	var spares []eigen.Vector
	if _, counts := matrix.(backends.PairCounter); !counts && (f.plan.Layout.FlipReduced || f.plan.Layout.Sublattices != nil || f.plan.PairsInPlace) {
		f.failf("a plan with FlipReduced, Sublattices or PairsInPlace needs a PairCounter")
		return nil, func(float64) {}
	}
	if f.y != nil {
		spares = append(spares, f.y)
	}
	for attempt := 0; attempt < 2 && table == nil; attempt++ {
		if finish != nil { // the fast way has declined
			finish(1)
		}
		set()
		var err error
		if table, finish, err = backends.Pairs(f.Space, f.plan.Layout, matrix, f.x, spares, f.request.Window); err != nil {
			f.failf("pair table: %w", err)
			return nil, func(float64) {}
		}
	}
	return table, finish
}

func (f *fixture) expectError(what string, worst float64) {
	if limit := oracle.Tolerance(f.request.Precision); !(worst <= limit) {
		f.failf("%s: relative error %.3g exceeds %.3g", what, worst, limit)
	}
}

func (f *fixture) expect(what string, got, want []float64) {
	f.expectError(what, oracle.WorstRelative(got, want))
}

func (f *fixture) expectNumber(what string, got, want float64) {
	f.expect(what, []float64{got}, []float64{want})
}

func (f *fixture) read(x eigen.Vector) []float64 {
	values := make([]float64, f.plan.Layout.Length())
	f.Read(x, 0, values)
	return values
}

// randomize fills x with positive numbers that float32 holds exactly, and returns them.
func (f *fixture) randomize(x eigen.Vector) []float64 {
	values := make([]float64, f.plan.Layout.Length())
	for i := range values {
		values[i] = float64(0.5 + f.random.Float32())
	}
	if f.plan.Layout.Sublattices != nil {
		symmetricValues(f.plan.Layout, values)
	} else if !f.plan.Layout.FlipReduced && f.plan.Layout.Groups == nil {
		f.mirror(values)
	}
	f.Write(x, 0, values)
	return values
}
