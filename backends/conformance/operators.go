package conformance

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// checkClosedForms comes first, while the space holds no more than its plan allows for.
func checkClosedForms(f *fixture) {
	const gain = 0.5
	ring := f.Symbols <= 3 // or the closed forms take too long
	ladder := oracle.Ladder{Basis: f.Basis, Operator: f.transfer(f.chain(ring), f.Sites%2 == 1), Input: f.chain(false)}
	input, transfer := f.compile(ladder.Input), f.compile(ladder.Operator)
	f.Fill(f.x, 1)
	input.Apply(f.x, f.x, 1)
	transfer.Apply(f.x, f.x, 1)
	f.expectError("product against the closed form", ladder.ProductError(f.Space, f.plan.Layout, f.x))

	table, finish := f.pairs(transfer, func() {
		f.Fill(f.x, 1)
		input.Apply(f.x, f.x, 1/gain)
	})
	f.expect("pair table against the closed form", table, ladder.Pairs(f.request.Window))
	finish(gain)
	f.expectError("finished product against the closed form", ladder.ProductError(f.Space, f.plan.Layout, f.x))

	least := int64(f.request.Vectors) * f.plan.Layout.Length() * f.request.Precision.Bytes() / int64(max(1, f.plan.Ranks))
	if peak, planned := f.Usage().PeakBytes, f.plan.HostBytes+f.plan.DeviceBytes; peak < least || peak > planned {
		f.failf("peak of %d bytes is not between the %d of the vectors and the %d planned", peak, least, planned)
	}
}

// expectProduct applies the operator out of place, then in place.
func (f *fixture) expectProduct(what string, operator backends.Operator) {
	compiled, x, gain := f.compile(operator), f.randomize(f.x), 0.5+f.random.Float64()
	want := oracle.Apply(f.plan.Layout, operator, x)
	compiled.Apply(f.y, f.x, 1)
	f.expect(what, f.read(f.y), want)
	f.expect("source of "+what, f.read(f.x), x)
	compiled.Apply(f.x, f.x, gain)
	floats.Scale(gain, want)
	f.expect(what+", in place and with a gain", f.read(f.x), want)
}

func checkProducts(f *fixture) {
	first := slices.Concat(f.chain(true), f.kronecker(false, false), f.chain(false))
	second := slices.Concat(f.chain(false), f.kronecker(true, false), f.chain(true))
	f.expectProduct("product", first)
	f.expectProduct("product with the other form of site matrices", second)
	f.expectProduct("two products with long bonds between", slices.Concat(f.kronecker(false, false), f.graph(), second))

	f.randomize(f.x)
	f.randomize(f.y)
	f.compile(first.Transposed()).Apply(f.z, f.y, 1)
	transposed := f.Dot(f.x, f.z)
	f.compile(first).Apply(f.z, f.x, 1)
	f.expectNumber("x·Mᵀ·y against y·M·x", transposed, f.Dot(f.y, f.z))
}

func checkDiagonals(f *fixture) {
	f.expectProduct("diagonal with long bonds", f.graph())
	f.expectProduct("constant", backends.Operator{f.diagonal()})
	huge := backends.Gate{Sites: []int{0}, Diagonal: f.logs(1, 720, 721)}
	f.expectProduct("weights that are in range only together", f.symmetric(huge, backends.Gate{Diagonal: []float64{-720}}))
	if !f.FlipSymmetric && f.Sublattices == nil {
		filters := backends.Operator{f.forbidding(0), f.diagonal(f.Sites / 2), f.forbidding(f.Sites - 1)}
		f.expectProduct("filters", filters)
		f.expectProduct("product between filters", slices.Concat(filters[:1], f.transfer(f.chain(true), false), filters[1:]))
	}
}

// checkOptionalGates tries what circuits have and models do not.
func checkOptionalGates(f *fixture) {
	last := f.Sites - 1
	operators := []backends.Operator{{matrix(f.logs(2, -2, 0), f.Sites/2)}}
	if f.Symbols <= 3 {
		operators = append(operators, backends.Operator{matrix(f.logs(4, -2, 0), last, 0)})
	}
	if f.Symbols <= 3 && f.Sites > 2 {
		operators = append(operators, backends.Operator{f.diagonal(1, last, 0), matrix(f.logs(6, -2, 0), last-1, 0, last)})
	}
	for _, operator := range operators {
		if _, err := f.Compile(operator); !errors.Is(err, errors.ErrUnsupported) {
			f.expectProduct("gates of a circuit", operator)
		}
	}
}

func checkStep(f *fixture) {
	for i, diagonal := range []backends.Operator{f.chain(true), f.chain(false), f.graph()} {
		src, tally := f.randomize(f.x), f.randomize(f.y)
		floats.AddScaled(src, 0.5, tally)
		floats.AddScaled(src, -0.25, f.randomize(f.z))
		step := eigen.Step{Dst: f.x, Src: f.z, Sum: eigen.Sum{{Scale: 1, Vector: f.x}, {Scale: 0.5, Vector: f.y}, {Scale: -0.25, Vector: f.z}}, WantDot: true}
		if i != 1 {
			step.Tally, step.TallySum = f.y, eigen.Sum{{Scale: 1, Vector: f.y}, {Scale: 2, Vector: f.z}}
			floats.AddScaled(tally, 2, src)
		}
		operator := f.transfer(diagonal, i == f.Sites%2)
		dst := oracle.Apply(f.plan.Layout, operator, src)
		square, dot := step.Run(f.Space, f.compile(operator))
		f.expect("sum of a step", f.read(f.z), src)
		f.expect("tally of a step", f.read(f.y), tally)
		f.expect("product of a step", f.read(f.x), dst)
		f.expectNumber("square of a step", square, floats.Dot(src, src))
		f.expectNumber("dot product of a step", dot, floats.Dot(src, dst))
	}
}

// checkPairs opens a space for each window, since the layout may depend on it.
func checkPairs(f *fixture) {
	mid, r := model.Middle(f.Sites), f.request
	windows := []backends.Window{{Mid: mid, Before: 1, After: 1}, {Mid: mid, Before: mid, After: 2}}
	if f.plan.Layout.Length() <= 1<<14 { // the plain ways take a pass for each pattern of the previous row
		windows = append(windows, backends.Window{Mid: max(1, f.Sites/4), Before: mid, After: 5}, backends.Window{Mid: mid, Before: mid, After: mid})
	}
	for i, window := range windows {
		r.Window, r.Vectors = fit(f.Basis, window, 1<<15), 0
		if _, err := backends.PlanFor(f.backend, r); err != nil && f.plan.Ranks > 1 {
			continue
		}
		diagonal := f.chain(i < 2)
		if i == 0 {
			diagonal = f.graph()
		}
		operator := f.transfer(diagonal, (i+f.Sites)%2 == 0)
		err := open(f.backend, r, func(f *fixture) {
			x := f.randomize(f.x)
			table, finish := f.pairs(f.compile(operator), func() { f.Write(f.x, 0, x) })
			f.expect("pair table", table, oracle.Pairs(f.plan.Layout, operator, x, r.Window))
			finish(1)
			f.expect("finished product", f.read(f.x), oracle.Apply(f.plan.Layout, operator, x))
		})
		if err != nil {
			f.failf("window %+v: %w", r.Window, err)
		}
	}
}

// checkThreads compares one result of every operation that adds up a whole vector.
func checkThreads(f *fixture) {
	operator, r := f.transfer(f.chain(true), false), f.request
	var sums [4][]float64 // by threads
	for _, r.Threads = range []int{1, 3} {
		err := open(f.backend, r, func(f *fixture) {
			f.randomize(f.y)
			transfer := f.compile(operator)
			square, dot := eigen.Step{Dst: f.x, Src: f.y, Sum: eigen.Sum{{Scale: 3, Vector: f.y}}, WantDot: true}.Run(f.Space, transfer)
			sums[r.Threads] = append(f.sketch(f.x), square, dot, f.Dot(f.x, f.x))
			x := f.read(f.x)
			table, _ := f.pairs(transfer, func() { f.Write(f.x, 0, x) })
			sums[r.Threads] = append(sums[r.Threads], table...)
		})
		if err != nil {
			f.failf("on %d threads: %w", r.Threads, err)
		}
	}
	if !slices.Equal(sums[1], sums[3]) {
		f.failf("sums differ between 1 and 3 threads")
	}
}
