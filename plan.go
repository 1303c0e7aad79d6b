package merw

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Plan is how a model gets solved.
type Plan struct {
	Before    int     `json:"before"`
	After     int     `json:"after"`
	Backend   string  `json:"backend"`
	Variant   string  `json:"variant"` // the instruction set, BLAS kernel or GPU
	Solver    string  `json:"solver"`
	Precision string  `json:"precision"`
	Threads   int     `json:"threads"`         // of each rank, if there are ranks
	Ranks     int     `json:"ranks,omitempty"` // the processes of the mpi backend
	Tolerance float64 `json:"tolerance"`
	// Symmetry is set when spin-flip symmetry halves the vectors.
	Symmetry bool `json:"symmetry"`
	// Vectors is how many vectors are held, and Entries how many numbers each stores.
	Vectors int   `json:"vectors"`
	Entries int64 `json:"entries"`
	// PlannedBytes bounds the memory of a process that does nothing else, or of each rank. A solve that
	// meets two close phases may take more vectors, within MaxMemory, and its Result then says so.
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

func (j *job) plan() Plan {
	need := j.need(j.method)
	return Plan{
		Before: j.context.Before, After: j.context.After,
		Backend: j.Backend.Name(), Variant: j.info.Variant, Solver: string(j.method),
		Precision: j.options.Precision, Threads: j.threads(), Ranks: j.info.Ranks, Tolerance: j.options.Tolerance,
		Symmetry: j.Config.Folded, Vectors: j.vectors(j.method), Entries: j.Length(),
		PlannedBytes: need.Host, PlannedDeviceBytes: need.Device,
	}
}

func (j *job) threads() int { return cmp.Or(j.info.RankThreads, j.Config.Threads) }

// chooseMethod takes the fastest method that fits in memory.
func (j *job) chooseMethod() error {
	methods := []eigen.Method{eigen.Method(j.options.Solver)}
	if j.options.Solver == auto {
		methods = []eigen.Method{eigen.Lanczos, eigen.Power}
	}
	limit := cmp.Or(j.options.MaxMemory, math.MaxInt64) / int64(max(1, j.info.RanksPerHost))
	j.budget = backends.Footprint{Host: min(limit, cmp.Or(j.info.RankBytes, machine.FreeMemory())), Device: min(limit, j.info.DeviceBytes)}
	leanest := methods[len(methods)-1]
	methods = slices.DeleteFunc(methods, func(m eigen.Method) bool { return !j.fits(m) })
	if len(methods) == 0 {
		return j.refuseMemory(leanest, j.budget, limit)
	}
	j.method = methods[0]
	if len(methods) > 1 && j.powerIsFaster() {
		j.method = eigen.Power
	}
	return nil
}

func (j *job) fits(method eigen.Method) bool {
	need := j.need(method)
	return need.Host <= j.budget.Host && need.Device <= j.budget.Device
}

// allow raises the plan to so many vectors, if they fit.
func (j *job) allow(vectors int) error {
	larger := *j
	if larger.minVectors = vectors; !larger.fits(j.method) {
		need := larger.need(j.method)
		return fmt.Errorf("%w: two phases are close, and telling them apart takes %d vectors, or %s; allow more memory or lower the width",
			ErrNoConvergence, vectors, humanize.IBytes(uint64(max(need.Host, need.Device))))
	}
	j.minVectors = vectors
	return nil
}

func (j *job) vectors(method eigen.Method) int {
	vectors := max(method.Vectors(j.KeepsPrevious()), j.minVectors)
	if j.options.Gap || j.options.Thermo {
		vectors = max(vectors, eigen.WorkVectors)
	}
	return vectors
}

// patterns is the length of the pair table.
func (j *job) patterns() float64 {
	return math.Pow(float64(j.Strip.Symbols()), float64(j.Window.Before+j.Window.After+1))
}

// tableBytes is what the pair tables and the scanning model add to the footprint of the matrix.
func (j *job) tableBytes() int64 {
	const earlierTable = 8 // bytes for each pattern, kept during a contraction to compare with
	model := 30.0          // with its pair table, once the contraction is over
	if j.options.SaveModel != "" {
		model += 64 // the reduced contexts, and the bytes that their checksum covers
	}
	return int64(min(max(earlierTable*j.patterns(), model*j.patterns()-float64(j.ContractionBytes())), 1<<60))
}

// need is the memory of the whole process under the method.
func (j *job) need(method eigen.Method) backends.Footprint {
	const (
		processBytes = 40 << 20 // code, runtime, sketches and file buffers
		mpiBytes     = 32 << 20 // the library and its own buffers
		threadBytes  = 128 << 10
	)
	need := j.Footprint(j.vectors(method))
	need.Host += j.Length() / 32 / int64(max(1, j.info.Ranks)) // tables of diagonals that await the garbage collector
	need.Host += processBytes + int64(j.threads())*threadBytes + j.tableBytes()
	if j.info.Ranks > 0 {
		need.Host += mpiBytes
	}
	return need
}

func (j *job) refuseMemory(method eigen.Method, budget backends.Footprint, allowed int64) error {
	need := j.need(method)
	kind, bytes, limit := "memory", need.Host, budget.Host
	switch {
	case need.Host <= budget.Host:
		kind, bytes, limit = "device memory", need.Device, budget.Device
	case j.info.Ranks > 0:
		kind = "memory on each rank"
	}
	source := "is free"
	if limit == allowed {
		source = "is allowed by --max-memory"
	}
	if j.info.RanksPerHost > 1 {
		source += fmt.Sprintf(" for each of the %d on a host", j.info.RanksPerHost)
	}
	remedy := "lower the width"
	if j.info.Ranks > 0 {
		remedy = "spread the ranks over more hosts, " + remedy
	}
	switch {
	case j.info.StoresMatrix:
		remedy += " or use a backend that stores no matrix"
	case j.options.Gap || j.options.Thermo:
		remedy += " or drop --gap and --thermo"
	case method == eigen.Lanczos:
		remedy += " or use --solver power"
	case 32*j.patterns() > float64(j.Length()):
		remedy += " or the context"
	case j.Config.Precision == backends.Float64:
		remedy += " or use --precision f32"
	}
	needed := humanize.IBytes(uint64(min(bytes, 1<<60)))
	if bytes > 1<<60 {
		needed = "more than " + needed
	}
	return refusal.Errorf("width %d on %s needs %s of %s and %s %s: %s",
		j.Strip.Width, j.Backend.Name(), needed, kind, humanize.IBytes(uint64(limit)), source, remedy)
}
