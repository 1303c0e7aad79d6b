package merw

import (
	"cmp"
	"slices"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Options says how to solve. The zero value of every field asks for its default.
type Options struct {
	// Before and After size the context of the middle site, number ⌈w/2⌉ from 0: so many sites to
	// its left in its own row, and so many from it rightwards in the previous row. The default is
	// 3, or as many as fit the strip and keep the table within a million entries.
	Before, After *int

	Backend   string // "auto" (simd where it runs, else purego), "simd", "purego", "blas", "opencl", "cuda", "mpi", "dense" or one that you register
	ISA       string // forces the instruction set of simd: "avx512", "avx2" or "neon"
	Device    int    // the GPU of opencl or cuda
	Solver    string // "auto" (the faster one that fits in memory), "power", or "lanczos" and "arnoldi", which each stand for the one that suits the matrix
	Precision string // "f64" or "f32"; it is never lowered unasked
	Threads   int    // the default is all that the process may use

	// Tolerance bounds the residual ‖Mψ - λψ‖/λ. The default is 1e-12, or 2e-6 in f32.
	Tolerance float64
	// MaxMatvecs bounds the products of one call. The default is 20000 and 1000 for each level, and for the
	// steps of the plane none.
	MaxMatvecs int
	// MaxMemory bounds the bytes used, on each host and on a GPU. What is free bounds them too.
	MaxMemory int64
	// Reduction says which symmetries shorten the vectors: "auto" (the fastest that applies), "none",
	// "flip" or "sublattice". One that does not apply is refused.
	Reduction string
	// NoSymmetry is the same as the Reduction "none".
	NoSymmetry bool

	// Bond fixes the bond dimension of the plane: the states that are kept for each symbol. By default it
	// grows until ln Z is within Tolerance and the means within 100 times that, or for about a minute.
	// The plane takes no Solver, Reduction, Checkpoint or SaveVector, and only f64.
	Bond int
	// Basis fixes the number of functions in which [Angles] and [XY] hold a site's angle, from 2 to 64. By default it is the
	// least that meets Tolerance. Density asks for their joint density, on a grid of so many angles, up to 1000.
	Basis, Density int

	// Thermo and Gap ask for those parts of the [Result]. On a strip they take four vectors, which the flip
	// does not reduce, and Thermo takes f64.
	Thermo, Gap bool
	// Levels asks for so many of the largest eigenvalues of a strip, up to 100. They take whole vectors, 14 and one
	// and a half for each level.
	Levels int

	// Checkpoint names a file to resume from, if it exists. It is saved every CheckpointInterval
	// (default 10 minutes), on cancellation, and when the iteration ends.
	Checkpoint         string
	CheckpointInterval time.Duration
	// SaveVector names a file for the eigenvector, as a NumPy array of norm 1. Its index is the
	// row, with site 0 as the lowest digit.
	SaveVector string
	// SaveModel names a file for the scanning model, with the shorter contexts that the edges of a
	// field need. The merw commands that sample and code fields read it. Another model that was in
	// the file is kept beside it, with the start of its identity in its name.
	SaveModel string

	// Progress is called between products, on the goroutine of Solve.
	Progress func(Progress)
}

// Progress is the state of a running [Solve].
type Progress struct {
	Matvecs  int     // products so far
	Residual float64 // the latest estimate
	Bond     int     // on the plane, where the products are steps
}

const (
	defaultContext = 3
	maxThreads     = 4096
	auto           = "auto"
)

// newJob checks a request and plans it.
func newJob(m Model, o Options, inquiry *observe.Inquiry) (job, error) {
	strip, err := describe(m)
	if err != nil {
		return nil, err
	}
	if err := o.checkContinuous(m, inquiry != nil); err != nil {
		return nil, err
	}
	stepLimit := o.MaxMatvecs
	if o, err = o.withDefaults(); err != nil {
		return nil, err
	}
	r := solve.Request{
		Strip: strip, Inquiry: inquiry, Methods: []eigen.Method{eigen.Method(o.Solver)},
		Config:    backends.Config{Precision: eigen.Precision(o.Precision), Threads: o.Threads, ISA: o.ISA, Device: o.Device},
		Tolerance: o.Tolerance, MaxMatvecs: o.MaxMatvecs, MaxMemory: o.MaxMemory, Thermo: o.Thermo, Gap: o.Gap, Levels: o.Levels,
		Checkpoint: o.Checkpoint, CheckpointInterval: o.CheckpointInterval, SaveVector: o.SaveVector, SaveModel: o.SaveModel,
	}
	if o.Solver == auto {
		r.Methods = []eigen.Method{eigen.Lanczos, eigen.Power}
	}
	if o.Reduction != auto {
		r.Reduction = o.Reduction
	}
	if o.Progress != nil {
		r.Progress = func(products int, residual float64) { o.Progress(Progress{Matvecs: products, Residual: residual}) }
	}
	if r.Context, err = o.context(strip); err != nil {
		return nil, err
	}
	if r.Backend, err = backends.Find(o.Backend); err != nil {
		return nil, err
	}
	if o.Backend == auto && o.ISA != "" {
		r.Backend = backends.Local()
	}
	if strip.Plane && o.Levels > 0 {
		return nil, refusal.Errorf("the plane has no levels: give --width a number, or use merw extrapolate --levels")
	}
	if strip.Plane {
		r.MaxMatvecs = stepLimit
		return newPlaneJob(m, r, o)
	}
	if o.Bond != 0 {
		return nil, refusal.Errorf("only the plane has a bond dimension: drop --bond, or use --width inf")
	}
	planned, err := solve.NewJob(r)
	return stripJob{planned}, err
}

// withDefaults fills in every default but the context, and refuses what is out of range.
func (o Options) withDefaults() (Options, error) {
	o.Backend, o.Solver = cmp.Or(o.Backend, auto), cmp.Or(o.Solver, auto)
	o.Precision, o.Reduction = cmp.Or(o.Precision, string(eigen.Float64)), cmp.Or(o.Reduction, auto)
	if o.NoSymmetry && o.Reduction == auto {
		o.Reduction = solve.None
	}
	o.Threads, o.MaxMatvecs = cmp.Or(o.Threads, machine.Threads()), cmp.Or(o.MaxMatvecs, 20000+1000*o.Levels)
	o.CheckpointInterval = cmp.Or(o.CheckpointInterval, 10*time.Minute)
	switch eigen.Precision(o.Precision) {
	case eigen.Float64:
		o.Tolerance = cmp.Or(o.Tolerance, 1e-12)
	case eigen.Float32:
		o.Tolerance = cmp.Or(o.Tolerance, 2e-6)
	default:
		return o, refusal.Errorf("unknown precision %q: use f64 or f32", o.Precision)
	}

	switch {
	case !slices.Contains([]eigen.Method{auto, eigen.Lanczos, eigen.Arnoldi, eigen.Power}, eigen.Method(o.Solver)):
		return o, refusal.Errorf("unknown solver %q: use auto, lanczos, arnoldi or power", o.Solver)
	case !slices.Contains([]string{auto, solve.None, solve.Flip, solve.Sublattice}, o.Reduction):
		return o, refusal.Errorf("unknown reduction %q: use auto, none, flip or sublattice", o.Reduction)
	case o.NoSymmetry && o.Reduction != solve.None:
		return o, refusal.Errorf("--no-symmetry keeps whole vectors, and --reduction %s does not: drop one of them", o.Reduction)
	case !(o.Tolerance > 0 && o.Tolerance < 1):
		return o, refusal.Errorf("tolerance %v is out of range: use a number above 0 and below 1", o.Tolerance)
	case o.Thermo && o.Precision != string(eigen.Float64):
		return o, refusal.Errorf("second derivatives drown in the rounding of %s: use f64 with --thermo", o.Precision)
	case o.Levels < 0 || o.Levels > observe.MaxLevels:
		return o, refusal.Errorf("%d levels is out of range: use 1 to %d", o.Levels, observe.MaxLevels)
	case o.Threads < 1 || o.Threads > maxThreads:
		return o, refusal.Errorf("%d threads is out of range: use 1 to %d", o.Threads, maxThreads)
	case o.MaxMatvecs < 1:
		return o, refusal.Errorf("a limit of %d products is out of range: use at least 1", o.MaxMatvecs)
	case o.MaxMemory < 0:
		return o, refusal.Errorf("a memory limit of %d bytes is out of range: use a positive size", o.MaxMemory)
	case o.CheckpointInterval < 0:
		return o, refusal.Errorf("checkpoint interval %v is out of range: use a positive time", o.CheckpointInterval)
	}
	return o, nil
}

// context shrinks a default to fit the strip, and refuses a size that was asked for and does not.
func (o Options) context(strip model.Strip) (observe.Context, error) {
	sites := defaultContext
	for model.Power(strip.Symbols(), 2*sites+1+min(strip.Reach(), 1)) > 1<<20 {
		sites--
	}
	fit := func(name string, asked *int, room int) (int, error) {
		if strip.Plane {
			if asked = cmp.Or(asked, &sites); *asked < 0 || *asked > model.MaxWidth {
				return 0, refusal.Errorf("a context of %d sites %s is out of range: use 0 or more, as far as the table fits", *asked, name)
			}
			return *asked, nil
		}
		if asked == nil {
			return min(sites, room), nil
		}
		if *asked < 0 || *asked > room {
			return 0, refusal.Errorf("a context of %d sites %s does not fit width %d: use 0 to %d, or a wider strip", *asked, name, strip.Width, room)
		}
		return *asked, nil
	}
	before, errBefore := fit("before", o.Before, strip.Mid)
	after, errAfter := fit("after", o.After, strip.Width-strip.Mid)
	return observe.Context{Before: before, After: after}, cmp.Or(errBefore, errAfter)
}
