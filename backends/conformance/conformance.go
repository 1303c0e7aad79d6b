// Package conformance holds the checks that every backend must pass. Tests run them, and so does
// `merw verify` on the user's own hardware.
package conformance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// Case is the whole suite at one configuration.
type Case struct {
	Name string
	Run  func() error
}

// Cases lists the suite for each width, in every precision and storage the backend has.
// The threads, instruction set, device and ranks come from base. It leaves out vectors with fewer
// entries than there are ranks.
func Cases(backend backends.Backend, base backends.Config, widths []int) ([]Case, error) {
	info, err := backend.Probe(base)
	if err != nil {
		return nil, err
	}
	var cases []Case
	for _, width := range widths {
		for _, precision := range []backends.Precision{backends.Float64, backends.Float32} {
			for _, folded := range []bool{false, true} {
				config := base
				config.Width, config.Precision, config.Folded = width, precision, folded
				if info.StoresMatrix && (folded || precision == backends.Float32) || info.Ranks>>config.Bits() > 1 {
					continue
				}
				name := fmt.Sprintf("w=%d,%s", width, precision)
				if folded {
					name += ",folded"
				}
				cases = append(cases, Case{name, func() error { return run(backend, config, max(1, info.Ranks)) }})
			}
		}
	}
	return cases, nil
}

// maxPlainWidth is the widest strip checked entry by entry on random vectors. Wider ones are
// checked against closed forms only, on one vector.
const maxPlainWidth = 20

func run(backend backends.Backend, config backends.Config, ranks int) (err error) {
	space, err := backend.Open(config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, space.Close()) }()

	checks, vectors := []func(*fixture){checkClosedForms}, 1
	if config.Width <= maxPlainWidth {
		checks, vectors = append(checks, checkFootprint, checkTransfers, checkArithmetic, checkSketch,
			checkApply, checkWeigh, checkStep, checkPairs, checkThreads), 3
	}
	f := &fixture{
		Space: space, backend: backend, config: config, ranks: ranks,
		random: rand.New(rand.NewPCG(uint64(config.Width), 1)),
	}
	for _, vector := range []*backends.Vector{&f.x, &f.y, &f.z}[:vectors] {
		if *vector, err = space.NewVector(); err != nil {
			return err
		}
	}
	for _, check := range checks {
		check(f)
		if err := cmp.Or(space.Err(), f.failure); err != nil {
			return err
		}
	}
	return nil
}

// fixture is an open space with its vectors and the first failure found.
type fixture struct {
	backends.Space
	backend backends.Backend
	config  backends.Config
	ranks   int
	x, y, z backends.Vector
	random  *rand.Rand
	failure error
}

func (f *fixture) failf(format string, args ...any) {
	if f.failure == nil {
		f.failure = fmt.Errorf(format, args...)
	}
}

// Tolerance bounds the relative error of every entry after a few subtraction-free operations.
func Tolerance(precision backends.Precision) float64 {
	if precision == backends.Float32 {
		return 1e-5
	}
	return 1e-12
}

func (f *fixture) expect(what string, got, want []float64) {
	if worst, limit := oracle.WorstRelative(got, want), Tolerance(f.config.Precision); worst > limit {
		f.failf("%s: relative error %.3g exceeds %.3g", what, worst, limit)
	}
}

func (f *fixture) expectNumber(what string, got, want float64) {
	f.expect(what, []float64{got}, []float64{want})
}

// expectVector compares the stored part of x with that of a full vector.
func (f *fixture) expectVector(what string, x backends.Vector, want []float64) {
	f.expect(what, f.read(x), f.stored(want))
}

func (f *fixture) stored(full []float64) []float64 { return full[:1<<f.config.Bits()] }

func (f *fixture) read(x backends.Vector) []float64 {
	values := make([]float64, 1<<f.config.Bits())
	f.Read(x, 0, values)
	return values
}

// randomize fills x with positive numbers that float32 holds exactly, and returns the full vector.
func (f *fixture) randomize(x backends.Vector) []float64 {
	values := make([]float64, 1<<f.config.Bits())
	for i := range values {
		values[i] = float64(0.5 + f.random.Float32())
	}
	f.Write(x, 0, values)
	if f.config.Folded {
		mirror := slices.Clone(values)
		slices.Reverse(mirror)
		values = append(values, mirror...)
	}
	return values
}

func (f *fixture) randomDiagonal(cyclic bool) lattice.Diagonal {
	d := lattice.Diagonal{Bond: 0.6*f.random.Float64() - 0.3, Cyclic: cyclic}
	if !f.config.Folded {
		d.Field = 0.4*f.random.Float64() - 0.2
	}
	return d
}

// randomLayer gives every site its own matrix, so that no mix-up of sites goes unseen.
func (f *fixture) randomLayer(cyclic, flip, symmetric bool) lattice.Layer {
	layer := lattice.Layer{
		Before: f.randomDiagonal(cyclic), After: f.randomDiagonal(!cyclic),
		Sites: make([]lattice.Mix, f.config.Width),
		Flip:  flip && !f.config.Folded, Gain: 0.5 + f.random.Float64(),
	}
	if symmetric {
		layer.After = layer.Before
	}
	for site := range layer.Sites {
		mix := lattice.Mix{ToDown: f.random.Float64(), ToUp: f.random.Float64()}
		if f.config.Folded || symmetric && !layer.Flip {
			mix.ToUp = mix.ToDown
		}
		layer.Sites[site] = mix
	}
	return layer
}

// randomGraph has a field, short bonds and a long one, each on some of the sites.
func (f *fixture) randomGraph(forbidding bool) *lattice.Graph {
	width, graph := f.config.Width, &lattice.Graph{LogScale: f.random.Float64()}
	for _, shift := range []int{0, 1, min(5, width-1), width - 1} {
		term := lattice.Term{Shift: shift, Sites: (f.random.Uint64() | 1) & (1<<(width-shift) - 1)}
		w := &term.LogWeight
		for pair := range 4 {
			w[pair>>1][pair&1] = 0.4*f.random.Float64() - 0.2
		}
		if forbidding && shift == 1 {
			w[0][1] = math.Inf(-1)
		}
		if f.config.Folded {
			w[1][0], w[1][1] = w[0][1], w[0][0]
		}
		graph.Terms = append(graph.Terms, term)
	}
	return graph
}

// window is the largest one within before and after that fits the space. There is none in a folded
// space narrower than 4.
func (f *fixture) window(before, after int) (lattice.Window, bool) {
	mid := lattice.Ising{Width: f.config.Width}.Mid()
	window := lattice.Window{Mid: mid, Before: min(before, mid), After: min(after, f.config.Bits()-mid)}
	return window, window.After > 0
}
