//go:build cuda

package cuda

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
)

// needStandIn skips a test on a real GPU, where nothing can be injected or counted.
func needStandIn(t *testing.T) {
	t.Helper()
	plan, err := New().Plan(backends.Request{})
	if err != nil {
		t.Fatalf("%v; without a GPU, run make test-cuda", err)
	}
	if !plan.StandIn {
		t.Skip("needs the stand-in driver: run make test-cuda")
	}
}

// set changes a variable of the stand-in until the test ends.
func set(t *testing.T, variable standin.Variable, value int64) {
	old := variable.Get()
	variable.Set(value)
	t.Cleanup(func() { variable.Set(old) })
}

// leaveFree sizes the stand-in's devices so that the first has so many bytes free.
func leaveFree(t *testing.T, bytes int64) {
	t.Helper()
	set(t, standin.Memory, 1<<40)
	plan, err := New().Plan(backends.Request{})
	if err != nil {
		t.Fatal(err)
	}
	standin.Memory.Set(1<<40 - plan.FreeDeviceBytes + bytes)
}

// count is how much a counter of the stand-in grows during work.
func count(counter standin.Variable, work func()) int64 {
	before := counter.Get()
	work()
	return counter.Get() - before
}

// request is for one vector of every row.
func request(width int, precision eigen.Precision) backends.Request {
	return backends.Request{
		Basis: backends.Basis{Sites: width, Symbols: 2}, Config: backends.Config{Precision: precision, Threads: 1}, Vectors: 1,
	}
}

// open returns a space with one vector, and closes it when the test ends.
func open(t *testing.T, r backends.Request) (*space, eigen.Vector) {
	t.Helper()
	opened, x := openOn(t, New(), r)
	return opened.(*space), x
}

func openOn(t *testing.T, backend backends.Backend, r backends.Request) (backends.Space, eigen.Vector) {
	t.Helper()
	opened, err := backend.Open(r)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := opened.Close(); err != nil {
			t.Error(err)
		}
	})
	x, err := opened.NewVector()
	if err != nil {
		t.Fatal(err)
	}
	return opened, x
}

// compile is for operators that the backend must take.
func compile(s backends.Space, operator backends.Operator) eigen.Operator {
	compiled, err := s.Compile(operator)
	if err != nil {
		panic(err)
	}
	return compiled
}

// ring is a diagonal with a bond between sites so far apart, and a field.
func ring(width, distance int, bond, field float64) (gates backends.Operator) {
	for site := range width {
		gates = append(gates,
			backends.Gate{Sites: []int{site}, Diagonal: []float64{-field, field}},
			backends.Gate{Sites: []int{site, (site + distance) % width}, Diagonal: []float64{0, -bond, -bond, 0}})
	}
	return gates
}

// unevenSites is symmetric and has a different matrix on every site. It suits flip-reduced vectors
// unless it flips.
func unevenSites(width int, flip bool) (gates backends.Operator) {
	for site := range width {
		weak := math.Log(0.9 - 0.01*float64(site))
		logs := [4]float64{0, weak, weak, 0}
		if flip {
			logs = [4]float64{weak, 0, 0, 2 * weak}
		}
		gate := backends.Gate{Sites: []int{site}}
		for i, logWeight := range logs {
			gate.Matrix = append(gate.Matrix, backends.Entry{From: i / 2, To: i % 2, LogWeight: logWeight})
		}
		gates = append(gates, gate)
	}
	return gates
}

// unevenLayer is unevenSites between two chains.
func unevenLayer(width int, flip bool) backends.Operator {
	chain := ring(width, 1, 0.1, 0)
	if flip {
		chain = ring(width, 1, 0.1, 0.02)
	}
	return slices.Concat(chain, unevenSites(width, flip), chain)
}

// expectProducts applies the operators in turn to a vector of ones, here and on the CPU.
func expectProducts(t *testing.T, s *space, x eigen.Vector, operators ...backends.Operator) {
	t.Helper()
	products := func(s backends.Space, x eigen.Vector, length int) []float64 {
		s.Fill(x, 1)
		for _, operator := range operators {
			compile(s, operator).Apply(x, x, 0.75)
		}
		return read(s, x, 0, length)
	}
	cpu, y := openOn(t, purego.New(), request(s.rows.Sites, eigen.Float64))
	expect(t, "product", products(s, x, int(s.length)), products(cpu, y, int(s.length)), oracle.Tolerance(s.precision))
}

func read(s backends.Space, x eigen.Vector, offset int64, length int) []float64 {
	values := make([]float64, length)
	s.Read(x, offset, values)
	return values
}

func expect(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if worst := oracle.WorstRelative(got, want); worst > tolerance {
		t.Errorf("%s: relative error %.3g exceeds %.3g", what, worst, tolerance)
	}
}

// expectLine checks that the message is one line with all the parts.
func expectLine(t *testing.T, message string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) || strings.Contains(message, "\n") {
			t.Errorf("got %q, want one line with %q", message, part)
		}
	}
}
