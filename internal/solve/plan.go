package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Plan is merw.Plan.
type Plan struct {
	Before, After                             int
	Backend, Variant, Solver, Precision       string
	Threads, Ranks                            int
	Tolerance                                 float64
	Symmetry                                  bool
	Reduction                                 string
	Vectors, BasisVectors, Bond               int
	Entries, PlannedBytes, PlannedDeviceBytes int64
}

// Plan is how the job will be run, or was.
func (j *Job) Plan() Plan {
	need := j.need(j.method)
	return Plan{
		Before: j.Context.Before, After: j.Context.After,
		Backend: j.Backend.Traits().Name, Variant: j.served.Variant, Solver: string(j.method),
		Precision: string(j.Config.Precision), Threads: j.threads(), Ranks: j.served.Ranks, Tolerance: j.Tolerance,
		Symmetry: j.served.Layout.UsesFlip(), Reduction: Reduction(j.served.Layout),
		Vectors: j.vectors(j.method), BasisVectors: j.mostVectors(j.method) - j.vectors(j.method), Entries: j.length(),
		PlannedBytes: need.host, PlannedDeviceBytes: need.device,
	}
}

// memory is so many bytes for each process.
type memory struct{ host, device int64 }

func (j *Job) length() int64 { return j.served.Layout.Length() }

func (j *Job) threads() int { return cmp.Or(j.served.RankThreads, j.Config.Threads) }

// chooseMethod takes the fastest method that fits in memory.
func (j *Job) chooseMethod() error {
	limit := cmp.Or(j.MaxMemory, math.MaxInt64) / int64(max(1, j.served.RanksPerHost))
	j.budget = memory{min(limit, cmp.Or(j.served.FreeRankBytes, machine.FreeMemory())), min(limit, j.served.FreeDeviceBytes)}
	methods := slices.DeleteFunc(slices.Clone(j.Methods), func(m eigen.Method) bool { return !j.fits(m) })
	if len(methods) == 0 {
		return j.refuseMemory(j.Methods[len(j.Methods)-1], limit)
	}
	if j.method = methods[0]; j.method == eigen.Lanczos && (j.Inquiry == nil || j.Inquiry.Vertical == nil) { // that has a better use for memory
		j.chooseBasis()
	}
	if len(methods) > 1 && j.powerIsFaster() {
		// In a field the reversed phase decays slowly. A second vector shows at once if it has settled.
		if j.method, j.basisVectors = eigen.Power, 0; !j.Strip.FlipSymmetric() {
			j.minVectors = max(j.minVectors, 2)
		}
	}
	return nil
}

// chooseBasis leaves Lanczos room to keep a short vector at every step. Fresh memory for a long one costs
// as much as a product or several, so it keeps one every few steps. Unless the user has set a limit, it
// leaves half of the free memory to others.
func (j *Job) chooseBasis() {
	const cheapBytes, longBytes, most = 16 << 20, 64 << 20, 32
	bytes, steps, stride := j.length()*j.Config.Precision.Bytes(), 0, 4
	if j.length() >= forecastLength {
		steps = int(j.forecast(eigen.Lanczos) / 2)
	}
	if bytes >= longBytes && j.Config.Precision == eigen.Float64 { // float32 cannot fill longer gaps
		stride = 6
	}
	trial := *j
	if j.MaxMemory == 0 {
		trial.budget = memory{j.budget.host / 2, j.budget.device / 2}
	}
	for trial.basisVectors = min(max(int(cheapBytes/bytes), steps/stride), most); trial.basisVectors > 0 && !trial.fits(eigen.Lanczos); {
		trial.basisVectors--
	}
	j.basisVectors, j.basisStride = trial.basisVectors, min(steps/(trial.basisVectors+1)+1, 2*stride)
}

func (j *Job) fits(method eigen.Method) bool {
	need := j.need(method)
	return need.host <= j.budget.host && need.device <= j.budget.device
}

// allow raises the plan to so many vectors, if they fit.
func (j *Job) allow(vectors int) error {
	larger, all := *j, vectors
	if j.twoSided {
		vectors-- // the left one is counted apart
	}
	if larger.minVectors = vectors; !larger.fits(j.method) {
		need := larger.need(j.method)
		return fmt.Errorf("%w: two phases are close, and telling them apart takes %d vectors, or %s; allow more memory or lower the width",
			eigen.ErrNoConvergence, all, humanize.IBytes(uint64(max(need.host, need.device))))
	}
	j.minVectors = max(j.minVectors, vectors)
	return nil
}

// mostVectors adds those for the basis, which are taken only as they are needed.
func (j *Job) mostVectors(method eigen.Method) int {
	if method == eigen.Lanczos {
		return max(j.vectors(method), eigen.WorkVectors+j.basisVectors)
	}
	return j.vectors(method)
}

func (j *Job) vectors(method eigen.Method) int {
	vectors := max(method.Vectors(j.indefinite()), j.minVectors)
	if !j.served.PairsInPlace {
		vectors = max(vectors, 2)
	}
	if j.Gap || j.Thermo {
		vectors = max(vectors, eigen.WorkVectors)
	}
	if j.Levels > 1 {
		vectors = max(vectors, eigen.SpectrumVectors(j.Levels-1))
	}
	if !j.twoSided {
		return vectors
	}
	if j.Thermo {
		vectors = max(vectors, eigen.Arnoldi.Vectors(true))
	}
	if j.Gap {
		vectors = max(vectors, eigen.SpectrumVectors(1))
	}
	return vectors + 1 // the left one
}

// patterns is the length of the pair table.
func (j *Job) patterns() float64 {
	window := j.Context.Window(j.Strip)
	return math.Pow(float64(j.Strip.Symbols()), float64(window.Before+window.Behind+window.After+1))
}

const (
	processBytes = 40 << 20 // code, runtime, sketches and file buffers
	threadBytes  = 128 << 10
	savingBytes  = 64 // for each pattern: the reduced contexts, and the bytes that their checksum covers
)

// need is the memory of the whole process under the method.
func (j *Job) need(method eigen.Method) memory {
	const (
		clusterBytes = 32 << 20 // the library that joins the ranks, and its buffers
		staleBytes   = 8        // for each pattern: a table that awaits the garbage collector
	)
	served, err := j.Backend.Plan(j.request(j.mostVectors(method)))
	if err != nil { // it has accepted fewer vectors
		return memory{host: math.MaxInt64}
	}
	modelBytes := 30.0 // for each pattern: the scanning model with its pair table, once the backend has made that
	if j.SaveModel != "" {
		modelBytes += savingBytes
	}
	tables := int64(min(max(staleBytes*j.patterns(), modelBytes*j.patterns()-float64(served.PairBytes)), 1<<60))
	tables += j.length() / 32 / int64(max(1, served.Ranks)) // those of earlier operators
	if j.sublattices != nil && j.SaveVector != "" {
		tables += transcriptionBytes(j.served.Layout, j.basis.EveryRow(), j.Config.Precision)
	}
	need := memory{served.HostBytes + processBytes + int64(j.threads())*threadBytes + tables, served.DeviceBytes}
	if served.Ranks > 0 {
		need.host += clusterBytes
	}
	return need
}

func (j *Job) refuseMemory(method eigen.Method, allowed int64) error {
	need, budget := j.need(method), j.budget
	kind, bytes, limit := "memory", need.host, budget.host
	switch {
	case need.host <= budget.host:
		kind, bytes, limit = "device memory", need.device, budget.device
	case j.served.Ranks > 0:
		kind = "memory on each rank"
	}
	source := "is free"
	if limit == allowed {
		source = "is allowed by --max-memory"
	}
	if j.served.RanksPerHost > 1 {
		source += fmt.Sprintf(" for each of the %d on a host", j.served.RanksPerHost)
	}
	remedy := "lower the width"
	if j.served.Ranks > 0 {
		remedy = "spread the ranks over more hosts, " + remedy
	}
	switch {
	case j.Backend.Traits().StoresMatrix:
		remedy += " or use a backend that stores no matrix"
	case j.Levels > 1:
		remedy += " or ask for fewer --levels"
	case j.Gap || j.Thermo:
		remedy += " or drop --gap and --thermo"
	case method != eigen.Power:
		remedy += " or use --solver power"
	case 32*j.patterns() > float64(j.length()):
		remedy += " or the context"
	case j.Config.Precision == eigen.Float64:
		remedy += " or use --precision f32"
	}
	needed := humanize.IBytes(uint64(min(bytes, 1<<60)))
	if bytes > 1<<60 || j.length() >= 1<<52 { // a length stops growing there
		needed = "more than " + needed
	}
	return refusal.Errorf("width %d on %s needs %s of %s and %s %s: %s",
		j.Strip.Width, j.Backend.Traits().Name, needed, kind, humanize.IBytes(uint64(limit)), source, remedy)
}
