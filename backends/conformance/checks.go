package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// ProductError is the largest relative error of x against ladder.Layer times its input: over runs
// of entries spread across the vector, and in the norm, which no wrong block escapes.
func ProductError(space backends.Space, config backends.Config, x backends.Vector, ladder oracle.Ladder) float64 {
	const runs = 32
	length := int64(1) << config.Bits()
	run := make([]float64, min(4, length))
	last := length - int64(len(run))
	got, want := []float64{space.Dot(x, x)}, []float64{ladder.Square()}
	if config.Folded {
		got[0] *= 2
	}
	for i := range int64(runs) {
		offset := last * i / (runs - 1)
		space.Read(x, offset, run)
		for k, value := range run {
			got, want = append(got, value), append(want, ladder.Entry(offset+int64(k)))
		}
	}
	return oracle.WorstRelative(got, want)
}

func checkClosedForms(f *fixture) {
	ladder := oracle.Ladder{Layer: f.randomLayer(true, false, true), Input: f.randomDiagonal(false)}
	f.Fill(f.x, ladder.Input)
	rest := ladder.Layer
	if window, fits := f.window(3, 3); fits {
		var table []float64
		table, rest = f.Pairs(f.x, ladder.Layer, window)
		f.expect("pair table against the closed form", table, ladder.Pairs(window))
	}
	f.Apply(f.x, f.x, rest)
	if worst := ProductError(f.Space, f.config, f.x, ladder); worst > Tolerance(f.config.Precision) {
		f.failf("product against the closed form: relative error %.3g", worst)
	}
}

func checkFootprint(f *fixture) {
	window, fits := f.window(3, 3)
	if !fits {
		return
	}
	footprint := f.backend.Footprint(f.config, 3, window)
	if peak := f.PeakBytes(); peak < 3*f.config.VectorBytes()/int64(f.ranks) || peak > footprint.Host+footprint.Device {
		f.failf("peak of %d bytes is not between three vectors and the footprint %+v", peak, footprint)
	}
}

func checkTransfers(f *fixture) {
	want := f.stored(f.randomize(f.x))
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
	for _, cyclic := range []bool{false, true} {
		weights := f.randomDiagonal(cyclic)
		f.Fill(f.x, weights)
		f.expectVector("fill", f.x, oracle.Weights(weights, f.config.Width))
	}
}

func checkArithmetic(f *fixture) {
	x, y, z := f.stored(f.randomize(f.x)), f.stored(f.randomize(f.y)), f.stored(f.randomize(f.z))
	// The inputs are exact in float32, so only a sum kept in float32 can miss this bound.
	if got, want := f.Dot(f.x, f.y), floats.Dot(x, y); !(math.Abs(got/want-1) < 1e-12) {
		f.failf("dot product is %v, want %v", got, want)
	}

	f.Scale(f.x, 1.25)
	floats.Scale(1.25, x)
	f.expectVector("scale", f.x, x)

	terms := backends.Sum{{Scale: 0.75, Vector: f.x}, {Scale: -0.125, Vector: f.y}, {Scale: 1.5, Vector: f.z}}
	for count := 3; count > 0; count-- {
		var sum backends.Sum
		want := make([]float64, len(x))
		for i, values := range [][]float64{x, y, z}[:count] {
			sum[i] = terms[i]
			floats.AddScaled(want, terms[i].Scale, values)
		}
		square := f.Combine(f.z, sum)
		f.expectVector(fmt.Sprintf("sum of %d terms", count), f.z, want)
		f.expectNumber("square of a sum", square, floats.Dot(want, want))
	}
}

func checkSketch(f *fixture) {
	x := f.stored(f.randomize(f.x))
	f.randomize(f.y)
	f.Combine(f.z, backends.Sum{{Scale: 1, Vector: f.x}, {Scale: -2, Vector: f.y}})
	sketch := f.Sketch(nil, f.x)
	// A nearly constant vector is the hard case: all its runs are alike.
	if ratio := floats.Norm(sketch, 2) / floats.Norm(x, 2); len(sketch) > backends.MaxSketch || !(ratio > 0.6 && ratio < 1.5) {
		f.failf("sketch of %d numbers has %.3g times the norm of its vector", len(sketch), ratio)
		return
	}
	floats.AddScaled(sketch, -2, f.Sketch(nil, f.y))
	if distance := floats.Distance(sketch, f.Sketch(nil, f.z), 2); !(distance <= Tolerance(f.config.Precision)*floats.Norm(x, 2)) {
		f.failf("sketch is not linear: off by %.3g", distance)
	}
}

func checkApply(f *fixture) {
	for _, flip := range []bool{false, true} {
		layer := f.randomLayer(flip, flip, false)
		x := f.randomize(f.x)
		want := oracle.Apply(layer, x)
		f.Apply(f.y, f.x, layer)
		f.expectVector(fmt.Sprintf("product (flip %t)", layer.Flip), f.y, want)
		f.expectVector("source of a product", f.x, x)
		f.Apply(f.x, f.x, layer)
		f.expectVector(fmt.Sprintf("product in place (flip %t)", layer.Flip), f.x, want)
	}
}

func checkWeigh(f *fixture) {
	for _, forbidding := range []bool{false, true} {
		graph, x := f.randomGraph(forbidding), f.randomize(f.x)
		f.Weigh(f.y, f.x, graph)
		f.Weigh(f.x, f.x, graph)
		for row := range f.stored(x) {
			x[row] *= oracle.GraphWeight(graph, row)
		}
		f.expectVector("weights of a graph", f.y, x)
		f.expectVector("weights of a graph, in place", f.x, x)
	}
}

func checkStep(f *fixture) {
	for _, flip := range []bool{false, true} {
		src, tally := f.randomize(f.x), f.randomize(f.y)
		floats.AddScaled(src, 0.5, tally)
		floats.AddScaled(src, -0.25, f.randomize(f.z))
		floats.AddScaled(tally, 2, src)
		step := backends.Step{
			Src: f.z, Sum: backends.Sum{{Scale: 1, Vector: f.x}, {Scale: 0.5, Vector: f.y}, {Scale: -0.25, Vector: f.z}},
			Tally: f.y, TallySum: backends.Sum{{Scale: 1, Vector: f.y}, {Scale: 2, Vector: f.z}},
			Dst: f.x, WantDot: true,
		}
		layer := f.randomLayer(true, flip, true)
		dst := oracle.Apply(layer, src)
		square, dot := step.On(f.Space, layer)
		f.expectVector("fused sum", f.z, src)
		f.expectVector("fused tally", f.y, tally)
		f.expectVector("fused product", f.x, dst)
		f.expectNumber("fused square", square, floats.Dot(f.stored(src), f.stored(src)))
		f.expectNumber("fused dot product", dot, floats.Dot(f.stored(src), f.stored(dst)))
	}
}

func checkPairs(f *fixture) {
	contexts := [][2]int{{1, 1}, {f.config.Width, 2}}
	if f.config.Width <= 14 { // the oracle takes 2^after products
		contexts = append(contexts, [2]int{2, 5}, [2]int{f.config.Width, f.config.Width})
	}
	for i, context := range contexts {
		window, fits := f.window(context[0], context[1])
		if !fits {
			return
		}
		layer := f.randomLayer(i < 2, (i+f.config.Width)%2 == 0, true)
		x := f.randomize(f.x)
		table, rest := f.Pairs(f.x, layer, window)
		what := fmt.Sprintf("%+v (flip %t)", window, layer.Flip)
		f.expect("pair table of "+what, table, oracle.Pairs(layer, x, window))
		f.Apply(f.x, f.x, rest)
		f.expectVector("product after "+what, f.x, oracle.Apply(layer, x))
	}
}

func checkThreads(f *fixture) {
	layer, input := f.randomLayer(true, false, true), f.randomDiagonal(false)
	window, fits := f.window(2, 2)
	var results [2][]float64
	for i, threads := range []int{1, 3} {
		config := f.config
		config.Threads = threads
		var err error
		if results[i], err = sums(f.backend, config, layer, input, window, fits); err != nil {
			f.failf("on %d threads: %w", threads, err)
		}
	}
	if !slices.Equal(results[0], results[1]) {
		f.failf("sums differ between 1 and 3 threads")
	}
}

// sums collects one result of every operation that adds up a whole vector.
func sums(backend backends.Backend, config backends.Config, layer lattice.Layer, input lattice.Diagonal,
	window lattice.Window, withPairs bool,
) (results []float64, err error) {
	space, err := backend.Open(config)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, space.Err(), space.Close()) }()
	x, errX := space.NewVector()
	y, errY := space.NewVector()
	if err := errors.Join(errX, errY); err != nil {
		return nil, err
	}
	space.Fill(x, input)
	square, dot := backends.Step{Dst: y, Src: x, Sum: backends.Sum{{Scale: 3, Vector: x}}, WantDot: true}.On(space, layer)
	results = space.Sketch([]float64{square, dot, space.Dot(y, y)}, y)
	if withPairs {
		table, _ := space.Pairs(y, layer, window)
		results = append(results, table...)
	}
	return results, nil
}
