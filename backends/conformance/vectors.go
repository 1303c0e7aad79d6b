package conformance

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
)

func checkTransfers(f *fixture) {
	want := f.randomize(f.x)
	for range 4 {
		offset := f.random.IntN(len(want))
		part := want[offset : offset+1+f.random.IntN(len(want)-offset)]
		floats.Scale(2, part)
		f.Write(f.x, int64(offset), part)
		got := make([]float64, len(part))
		f.Read(f.x, int64(offset), got)
		if !slices.Equal(got, part) || !slices.Equal(f.read(f.x), want) {
			f.failf("writing %d entries at %d did not read back exactly", len(part), offset)
		}
	}
	f.Fill(f.x, 0.75)
	for i := range want {
		want[i] = 0.75 * f.plan.Layout.Scale(int64(i))
	}
	f.expect("fill", f.read(f.x), want)
}

func checkArithmetic(f *fixture) {
	x, y, z := f.randomize(f.x), f.randomize(f.y), f.randomize(f.z)
	// The inputs are exact in float32, so only a sum kept in float32 can miss this bound.
	if got, want := f.Dot(f.x, f.y), floats.Dot(x, y); !(math.Abs(got/want-1) < 1e-12) {
		f.failf("dot product is %v, want %v", got, want)
	}

	f.Scale(f.x, 1.25)
	floats.Scale(1.25, x)
	f.expect("scale", f.read(f.x), x)

	terms := eigen.Sum{{Scale: 0.75, Vector: f.x}, {Scale: -0.125, Vector: f.y}, {Scale: 1.5, Vector: f.z}}
	for count := 3; count > 0; count-- {
		var sum eigen.Sum
		want := make([]float64, len(x))
		for i, values := range [][]float64{x, y, z}[:count] {
			sum[i] = terms[i]
			floats.AddScaled(want, terms[i].Scale, values)
		}
		square := f.Combine(f.z, sum)
		f.expect(fmt.Sprintf("sum of %d terms", count), f.read(f.z), want)
		f.expectNumber("square of a sum", square, floats.Dot(want, want))
	}
}

func (f *fixture) sketch(x eigen.Vector) []float64 {
	return eigen.Sketch(f.Space, f.plan.Layout.Length(), nil, x)
}

func checkSketch(f *fixture) {
	norm := floats.Norm(f.randomize(f.x), 2)
	f.randomize(f.y)
	f.Combine(f.z, eigen.Sum{{Scale: 1, Vector: f.x}, {Scale: -2, Vector: f.y}})
	sketch := f.sketch(f.x)
	// A nearly constant vector is the hard case: all its runs are alike.
	if ratio := floats.Norm(sketch, 2) / norm; len(sketch) > eigen.MaxSketch || !(ratio > 0.6 && ratio < 1.5) {
		f.failf("sketch of %d numbers has %.3g times the norm of its vector", len(sketch), ratio)
		return
	}
	floats.AddScaled(sketch, -2, f.sketch(f.y))
	f.expectError("linearity of a sketch", floats.Distance(sketch, f.sketch(f.z), 2)/norm)
}
