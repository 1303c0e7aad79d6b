package gputest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
)

// The suite checks wide strips only in closed form. Width 20 has the shortest contiguous runs,
// and at 21 a flip is spread over three passes.
func testFlipAtWideStrips(t *testing.T, backend backends.Backend) {
	for _, width := range []int{20, 21} {
		expectProducts(t, backend, Request(width, eigen.Float64), Ring(width, 1, -0.2, 0.15), UnevenLayer(width, true))
	}
}

// The gates recur, share sites, name a site twice, span three sites, forbid, and have no site.
func testAnyDiagonal(t *testing.T, backend backends.Backend) {
	const width = 7
	expectProducts(t, backend, Request(width, eigen.Float64), nil, slices.Concat(Ring(width, 3, 0.2, 0.1), Ring(width, 3, 0.2, -0.3), backends.Operator{
		{Sites: []int{2, 2}, Diagonal: []float64{0.1, 5, 6, 0.2}},
		{Sites: []int{5, 0, 3}, Diagonal: []float64{0.1, 0.2, 0.3, 0.4, math.Inf(-1), 0.6, 0.7, 0.8}},
		{Diagonal: []float64{0.5}}, {Diagonal: []float64{0.5}},
	}))
}

// Two levels of this chain multiply to e^-120 for some rows, and the constant makes up for it.
func testDiagonalUnderflowsOnlyIfItsWeightDoes(t *testing.T, backend backends.Backend) {
	for _, width := range []int{3, 14} {
		expectProducts(t, backend, Request(width, eigen.Float32), backends.Operator{
			{Sites: []int{0}, Diagonal: []float64{0, -60}}, {Sites: []int{width - 2}, Diagonal: []float64{0, -60}}, {Diagonal: []float64{60}},
			{Sites: []int{width - 1}, Matrix: []backends.Entry{{From: 0, To: 0}, {From: 1, To: 1}}},
		})
	}
}

func testMatricesOnSeveralSitesAreUnsupported(t *testing.T, backend backends.Backend) {
	s, _ := Open(t, backend, Request(4, eigen.Float64))
	if _, err := s.Compile(backends.Operator{{Sites: []int{1, 2}, Matrix: []backends.Entry{{From: 0, To: 1}}}}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want %v", err, errors.ErrUnsupported)
	}
}

func testSketchUsesTheSharedSigns(t *testing.T, backend backends.Backend) {
	const width = 17
	s, x := Open(t, backend, Request(width, eigen.Float32))
	s.Fill(x, 1)
	got := s.(eigen.Sketcher).Sketch(nil, x)
	want := make([]float64, len(got))
	for i := range 1 << width {
		want[i%len(want)] += eigen.SketchSign(i)
	}
	Expect(t, "sketch", got, want, 0)
}

// The chains of these operators overfill the room for tables, and each is used again after it was dropped.
func testTablesStayRightWhenDropped(t *testing.T, backend backends.Backend) {
	const width, operators = 13, 40
	s, x := Open(t, backend, Request(width, eigen.Float64))
	cpu, y := Open(t, purego.New(), Request(width, eigen.Float64))
	var here, there []eigen.Operator
	for i := range operators {
		variant := float64(i) / 64
		operator := slices.Concat(Ring(width, 1, 0.1, variant), UnevenSites(width, false), Ring(width, 1, variant, 0.2))
		here, there = append(here, Compile(s, operator)), append(there, Compile(cpu, operator))
	}
	for step := range 2 * operators {
		s.Fill(x, 1)
		cpu.Fill(y, 1)
		here[step%operators].Apply(x, x, 1)
		there[step%operators].Apply(y, y, 1)
		Expect(t, "product", Read(s, x, 0, 1<<width), Read(cpu, y, 0, 1<<width), 1e-12)
	}
	if peak := s.Usage().PeakBytes; peak > 9<<20 {
		t.Errorf("the tables took %d bytes", peak)
	}
}

func testUseAfterCloseIsAnError(t *testing.T, backend backends.Backend) {
	s, x := Open(t, backend, Request(6, eigen.Float64))
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	s.Scale(x, 2)
	ExpectLine(t, fmt.Sprint(s.Err()), "after Close")
}

// An open space keeps its device, and the next one takes it again.
func testRelease(t *testing.T, backend backends.Backend) {
	for range 2 {
		s, x := Open(t, backend, Request(2, eigen.Float64))
		backend.Traits().Release()
		s.Fill(x, 3)
		Expect(t, "dot product", []float64{s.Dot(x, x)}, []float64{36}, 0)
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
		backend.Traits().Release()
	}
}

// expectProducts applies the operators in turn to a vector of ones, here and on the CPU.
func expectProducts(t *testing.T, backend backends.Backend, r backends.Request, operators ...backends.Operator) {
	t.Helper()
	products := func(backend backends.Backend, precision eigen.Precision) []float64 {
		s, x := Open(t, backend, Request(r.Sites, precision))
		s.Fill(x, 1)
		for _, operator := range operators {
			Compile(s, operator).Apply(x, x, 0.75)
		}
		return Read(s, x, 0, 1<<r.Sites)
	}
	Expect(t, "product", products(backend, r.Precision), products(purego.New(), eigen.Float64), oracle.Tolerance(r.Precision))
}
