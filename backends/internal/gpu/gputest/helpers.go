package gputest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
)

// Request is for one vector of every row.
func Request(width int, precision eigen.Precision) backends.Request {
	return backends.Request{
		Basis: backends.Basis{Sites: width, Symbols: 2}, Config: backends.Config{Precision: precision, Threads: 1}, Vectors: 1,
	}
}

// Open returns a space with one vector, and closes it when the test ends.
func Open(t *testing.T, backend backends.Backend, r backends.Request) (backends.Space, eigen.Vector) {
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

// Compile is for operators that the backend must take.
func Compile(s backends.Space, operator backends.Operator) eigen.Operator {
	compiled, err := s.Compile(operator)
	if err != nil {
		panic(err)
	}
	return compiled
}

// Ring is a diagonal with a bond between sites so far apart, and a field.
func Ring(width, distance int, bond, field float64) (gates backends.Operator) {
	for site := range width {
		gates = append(gates,
			backends.Gate{Sites: []int{site}, Diagonal: []float64{-field, field}},
			backends.Gate{Sites: []int{site, (site + distance) % width}, Diagonal: []float64{0, -bond, -bond, 0}})
	}
	return gates
}

// UnevenSites is symmetric and has a different matrix on every site. It suits flip-reduced vectors
// unless it flips.
func UnevenSites(width int, flip bool) (gates backends.Operator) {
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

// UnevenLayer is UnevenSites between two chains.
func UnevenLayer(width int, flip bool) backends.Operator {
	chain := Ring(width, 1, 0.1, 0)
	if flip {
		chain = Ring(width, 1, 0.1, 0.02)
	}
	return slices.Concat(chain, UnevenSites(width, flip), chain)
}

// Read returns some entries of x.
func Read(s backends.Space, x eigen.Vector, offset int64, length int) []float64 {
	values := make([]float64, length)
	s.Read(x, offset, values)
	return values
}

// Expect bounds the relative error of each entry.
func Expect(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if worst := oracle.WorstRelative(got, want); worst > tolerance {
		t.Errorf("%s: relative error %.3g exceeds %.3g", what, worst, tolerance)
	}
}

// ExpectLine checks that the message is one line with all the parts.
func ExpectLine(t *testing.T, message string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) || strings.Contains(message, "\n") {
			t.Errorf("got %q, want one line with %q", message, part)
		}
	}
}

// EveryOperation calls each operation of a space of width 6 or more, then each.
func EveryOperation(s backends.Space, x eigen.Vector, width int, each func()) {
	layer := Compile(s, UnevenLayer(width, false))
	for _, operation := range []func(){
		func() { s.Fill(x, 1) },
		func() { s.Write(x, 1, []float64{0.5}) },
		func() { s.Scale(x, 2) },
		func() { Compile(s, Ring(width, 2, 0.1, 0)).Apply(x, x, 1) },
		func() { layer.Apply(x, x, 1) },
		func() { s.Dot(x, x) },
		func() { s.Combine(x, eigen.Sum{{Scale: 2, Vector: x}}) },
		func() { s.(eigen.Sketcher).Sketch(nil, x) },
		func() { layer.(backends.PairCounter).Pairs(x, nil, backends.Window{Mid: 3, Before: 2, After: 2}) },
		func() { s.Read(x, 0, make([]float64, 2)) },
	} {
		operation()
		each()
	}
}
