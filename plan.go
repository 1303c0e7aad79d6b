package merw

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/backends/registry"
	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/lattice"
	"github.com/merw-bench/merw/internal/machine"
	"github.com/merw-bench/merw/internal/refusal"
	"github.com/merw-bench/merw/internal/scan"
)

// Plan is how a model gets solved.
type Plan struct {
	Before    int     `json:"before"`
	After     int     `json:"after"`
	Backend   string  `json:"backend"`
	Variant   string  `json:"variant"` // the instruction set, BLAS kernel or GPU
	Solver    string  `json:"solver"`
	Precision string  `json:"precision"`
	Threads   int     `json:"threads"`
	Tolerance float64 `json:"tolerance"`
	// Symmetry is set when spin-flip symmetry halves the vectors.
	Symmetry bool `json:"symmetry"`
	Vectors  int  `json:"vectors"`
	// PlannedBytes bounds the memory of a process that does nothing else.
	PlannedBytes       int64 `json:"planned_bytes"`
	PlannedDeviceBytes int64 `json:"planned_device_bytes,omitempty"`
}

// NewPlan checks a request and returns the plan that [Solve] would follow. It allocates no vector of
// the model's size. Its errors match [ErrRefused].
func NewPlan(model Model, options Options) (Plan, error) {
	j, err := newJob(model, options)
	if err != nil {
		return Plan{}, err
	}
	return j.plan(), nil
}

// job is a checked request with every choice made.
type job struct {
	options   Options
	strip     lattice.Ising
	transfer  lattice.Transfer
	context   scan.Context
	backend   backends.Backend
	info      backends.Info
	config    backends.Config
	method    eigen.Method
	footprint backends.Footprint
}

func (j *job) plan() Plan {
	return Plan{
		Before: j.context.Before, After: j.context.After,
		Backend: j.backend.Name(), Variant: j.info.Variant, Solver: string(j.method),
		Precision: string(j.config.Precision), Threads: j.config.Threads, Tolerance: j.options.Tolerance,
		Symmetry: j.config.Folded, Vectors: j.method.Vectors(j.transfer.Layer),
		PlannedBytes: j.footprint.Host, PlannedDeviceBytes: j.footprint.Device,
	}
}

func newJob(model Model, options Options) (j *job, err error) {
	if model == nil {
		return nil, refusal.Errorf("no model: pass one such as merw.NewIsing(20, 0.44)")
	}
	j = &job{}
	if j.strip, err = model.strip(); err != nil {
		return nil, err
	}
	if j.options, err = options.withDefaults(); err != nil {
		return nil, err
	}
	if j.context, err = options.context(j.strip); err != nil {
		return nil, err
	}
	j.transfer = j.strip.Transfer()
	if err = j.chooseBackend(); err != nil {
		return nil, err
	}
	return j, j.chooseMethod()
}

func (j *job) chooseBackend() (err error) {
	o := j.options
	if o.Backend == auto && o.ISA != "" {
		o.Backend = registry.SIMD().Name()
	}
	if j.backend, err = registry.Find(o.Backend); err != nil {
		return err
	}
	j.config = backends.Config{
		Width: j.strip.Width, Precision: backends.Precision(o.Precision), Threads: o.Threads, ISA: o.ISA, Device: o.Device,
	}
	if j.info, err = j.backend.Probe(j.config); err != nil {
		return err
	}
	switch name := j.backend.Name(); {
	case o.ISA != "" && o.ISA != j.info.Variant:
		return refusal.Errorf("backend %s has no instruction set %q to force: drop --isa or use --backend simd", name, o.ISA)
	case o.Device != 0 && !j.info.OnDevice:
		return refusal.Errorf("backend %s runs on no device %d: drop --device or use --backend cuda", name, o.Device)
	case j.info.StoresMatrix && j.config.Precision != backends.Float64:
		return refusal.Errorf("backend %s has no precision %s: use f64 or another backend", name, o.Precision)
	}
	j.config.Folded = j.strip.FlipSymmetric() && !o.NoSymmetry && !j.info.StoresMatrix &&
		j.context.Window(j.strip).High() < j.strip.Width
	return nil
}

// chooseMethod takes the fastest method that fits in memory.
func (j *job) chooseMethod() error {
	methods := []eigen.Method{eigen.Method(j.options.Solver)}
	if j.options.Solver == auto {
		methods = []eigen.Method{eigen.Lanczos, eigen.Power}
	}
	free := machine.FreeMemory()
	limit := cmp.Or(j.options.MaxMemory, math.MaxInt64)
	budget := backends.Footprint{Host: min(limit, free), Device: min(limit, j.info.DeviceBytes)}
	leanest := methods[len(methods)-1]
	methods = slices.DeleteFunc(methods, func(m eigen.Method) bool {
		need := j.need(m)
		return need.Host > budget.Host || need.Device > budget.Device
	})
	if len(methods) == 0 {
		return j.refuseMemory(leanest, budget)
	}
	j.method = methods[0]
	if len(methods) > 1 && j.powerIsFaster() {
		j.method = eigen.Power
	}
	j.footprint = j.need(j.method)
	return nil
}

// need is the memory of the whole process under the method.
func (j *job) need(method eigen.Method) backends.Footprint {
	const (
		processBytes    = 40 << 20 // code, runtime, sketches and file buffers
		threadBytes     = 128 << 10
		bytesPerPattern = 64 // the pair tables being compared, the model, and its text
	)
	window := j.context.Window(j.strip)
	need := j.backend.Footprint(j.config, method.Vectors(j.transfer.Layer), window)
	need.Host += processBytes + int64(j.config.Threads)*threadBytes + bytesPerPattern*int64(window.Patterns())
	return need
}

func (j *job) refuseMemory(method eigen.Method, budget backends.Footprint) error {
	need := j.need(method)
	kind, bytes, limit := "memory", need.Host, budget.Host
	if need.Host <= budget.Host {
		kind, bytes, limit = "device memory", need.Device, budget.Device
	}
	source := "is free"
	if limit == j.options.MaxMemory {
		source = "is allowed by --max-memory"
	}
	remedy := "lower the width"
	switch {
	case j.info.StoresMatrix:
		remedy += " or use a backend that stores no matrix"
	case method == eigen.Lanczos:
		remedy += " or use --solver power"
	case j.context.Before+j.context.After > j.strip.Width-6:
		remedy += " or the context"
	case j.config.Precision == backends.Float64:
		remedy += " or use --precision f32"
	}
	needed := humanize.IBytes(uint64(bytes))
	if bytes > math.MaxInt64/4 {
		needed = fmt.Sprint("more than ", humanize.IBytes(math.MaxInt64/4))
	}
	return refusal.Errorf("width %d on %s needs %s of %s and %s %s: %s",
		j.strip.Width, j.backend.Name(), needed, kind, humanize.IBytes(uint64(limit)), source, remedy)
}
