package merw

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/transfer"
)

// job is a checked request with every choice made.
type job struct {
	*transfer.Scheme
	model   Model
	options Options
	context scan.Context
	info    backends.Info
	method  eigen.Method
	// budget is the memory that the job may use.
	budget backends.Footprint
	// minVectors is how many vectors ask needs, or the iteration has taken to resolve its answer.
	minVectors int
	// ask, if set, puts questions to the eigenvector.
	ask func(it *eigen.Iteration) error
}

func newJob(model Model, options Options) (*job, error) {
	j, err := newUnplannedJob(model, options)
	if err != nil {
		return nil, err
	}
	return j, j.chooseMethod()
}

// newUnplannedJob makes every choice but the method, which depends on memory.
func newUnplannedJob(model Model, options Options) (j *job, err error) {
	if model == nil {
		return nil, refusal.Errorf("no model: pass one such as merw.NewIsing(20, 0.44)")
	}
	j = &job{model: model}
	strip, err := model.strip()
	if err != nil {
		return nil, err
	}
	if j.options, err = options.withDefaults(); err != nil {
		return nil, err
	}
	if j.context, err = options.context(strip); err != nil {
		return nil, err
	}
	if err = j.checkStrength(strip); err != nil {
		return nil, err
	}
	if err = j.chooseScheme(strip); err != nil {
		return nil, err
	}
	return j, j.checkSavedModel()
}

// checkStrength keeps the factors of the weights within the range of the number type. Only those of
// the plain Ising strip are scaled so that no strength can overflow them.
func (j *job) checkStrength(strip lattice.Strip) error {
	limit := 100.0
	if len(strip.Bonds) > 1 {
		limit = 20
	}
	if j.options.Precision == string(backends.Float32) {
		limit /= 5
	}
	if strip.Ising != nil {
		limit = 1000
	}
	if strength := math.Abs(strip.Beta) * strip.LargestEnergy(); strength > limit {
		return refusal.Errorf("beta times the largest coupling or field is %.6g, above the limit of %g for this model in %s: lower one of them",
			strength, limit, j.options.Precision)
	}
	if j.options.Thermo && strip.Beta == 0 {
		return refusal.Errorf("the free energy is infinite at beta 0: drop --thermo or change beta")
	}
	return nil
}

func (j *job) chooseScheme(strip lattice.Strip) error {
	o := j.options
	if o.Backend == auto && o.ISA != "" {
		o.Backend = registry.SIMD().Name()
	}
	backend, err := registry.Find(o.Backend)
	if err != nil {
		return err
	}
	config := backends.Config{Precision: backends.Precision(o.Precision), Threads: o.Threads, ISA: o.ISA, Device: o.Device}
	if j.info, err = backend.Probe(config); err != nil {
		return err
	}
	switch name := backend.Name(); {
	case o.ISA != "" && o.ISA != j.info.Variant:
		return refusal.Errorf("backend %s has no instruction set %q to force: drop --isa or use --backend simd", name, o.ISA)
	case o.Device != 0 && !j.info.OnDevice:
		return refusal.Errorf("backend %s runs on no device %d: drop --device or use --backend cuda", name, o.Device)
	case j.info.StoresMatrix && config.Precision != backends.Float64:
		return refusal.Errorf("backend %s has no precision %s: use f64 or another backend", name, o.Precision)
	}
	j.Scheme, err = transfer.NewScheme(transfer.Request{
		Strip: strip, Window: j.context.Window(strip), Backend: backend, Config: config,
		Whole: o.Gap || o.Thermo, Unfolded: o.NoSymmetry || j.info.StoresMatrix,
	})
	if err == nil && j.info.Ranks > 0 {
		_, err = backend.Probe(j.Config)
	}
	return err
}
