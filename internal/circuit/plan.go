package circuit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	_ "github.com/merw-bench/merw/backends/all" // for backends.Local
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// MaxSamples bounds the paths of one run.
const MaxSamples = 10_000_000

// Options says what to compute besides Z and the circuit's own observations.
type Options struct {
	Layers    []int // whose marginals are wanted, as indices into Circuit.Layers
	Samples   int
	Seed      uint64
	Threads   int   // 0 for all
	MaxMemory int64 // 0 for what is free
	// Progress, if set, is told how many steps have been applied.
	Progress func(operations int)
}

// Plan is how a circuit gets run.
type Plan struct {
	Threads int `json:"threads"`
	Vectors int `json:"vectors"`
	// Passes is the most times that a gate is applied backward: 1 if every vector is kept.
	Passes int `json:"passes"`
	// PlannedBytes bounds the memory of a process that does nothing else.
	PlannedBytes int64 `json:"planned_bytes"`
}

// job is a circuit laid out as one sequence of steps. Position p lies after the first p of them.
type job struct {
	*Circuit
	Options
	backend   backends.Backend
	request   backends.Request
	steps     []*step
	positions []int // by layer
	stops     []int // the positions that need a backward vector, ascending
	forward   int   // 1 if a forward vector is needed, or 0
	plan      Plan
}

func newJob(c *Circuit, o Options) (*job, error) {
	o.Layers = slices.Compact(slices.Sorted(slices.Values(o.Layers)))
	if o.Samples > MaxSamples {
		return nil, refusal.Errorf("%d samples are too many: the limit is %d, so use several seeds", o.Samples, MaxSamples)
	}
	if c.Width > model.MaxWidth {
		return nil, model.CheckWidth(c.Width)
	}
	j := &job{Circuit: c, Options: o, backend: backends.Local(), stops: []int{0}}
	j.request.Basis = backends.Basis{Sites: max(2, c.Width), Symbols: 2}
	j.request.Config = backends.Config{Precision: eigen.Float64, Threads: cmp.Or(o.Threads, machine.Threads())}

	j.addSteps(c.left)
	for _, layer := range c.Layers {
		j.addSteps(layer.steps)
		j.positions = append(j.positions, len(j.steps))
	}
	j.steps = append(j.steps, c.right...)
	for _, layer := range o.Layers {
		j.stops, j.forward = append(j.stops, j.positions[layer]), 1
	}
	for _, observation := range c.Observations {
		j.stops, j.forward = append(j.stops, j.positions[observation.Layer]), 1
	}
	slices.Sort(j.stops)
	j.stops = slices.Compact(j.stops)
	return j, j.planMemory()
}

// addSteps cuts the steps into pieces that paths can be drawn through, if any are wanted.
func (j *job) addSteps(steps []*step) {
	for _, s := range steps {
		if j.Samples == 0 || s.isDiagonal() {
			j.steps = append(j.steps, s)
			continue
		}
		for gates := range slices.Chunk(s.gates, sampledWires) {
			j.steps = append(j.steps, newStep(s.line, gates, s.symmetric))
			j.stops = append(j.stops, len(j.steps))
		}
	}
}

// planMemory takes the fewest passes that fit, and the fewest vectors that allow those.
func (j *job) planMemory() error {
	const (
		maxKept = 2048 // each is a mapping, and this many serve any circuit in two passes
		// Beyond this, fresh memory for every stop takes longer than a second pass does.
		maxOnePassBytes = 256 << 20
		pageListShare   = 256 // a vector is at least so many times the size of the list of its pages
	)
	allowed := cmp.Or(j.MaxMemory, math.MaxInt64)
	budget, besides := min(allowed, machine.FreeMemory()), j.bytesBesidesVectors()
	need := func(kept int) int64 {
		j.request.Vectors = j.forward + kept
		plan, _ := j.backend.Plan(j.request) // Open reports the error
		return besides + plan.HostBytes + int64(j.request.Vectors)*j.vectorBytes()/pageListShare
	}
	fitting := sort.Search(min(len(j.stops), maxKept), func(i int) bool { return need(i+1) > budget })
	if fitting == 0 {
		return j.refuseMemory(need(1), budget, budget == allowed)
	}
	passes := passesNeeded(len(j.stops), fitting)
	if j.vectorBytes() > maxOnePassBytes/int64(len(j.stops)) {
		passes = max(passes, min(2, len(j.stops)))
	}
	kept := 1
	for passesNeeded(len(j.stops), kept) > passes {
		kept++
	}
	j.plan = Plan{Threads: j.request.Threads, Vectors: j.forward + kept, Passes: passes, PlannedBytes: need(kept)}
	return nil
}

func (j *job) vectorBytes() int64 { return 8 << j.request.Sites }

func (j *job) pathBytes() int64 {
	return int64(j.Samples) * int64(walkerBytes+8*len(j.Circuit.Layers))
}

func (j *job) bytesBesidesVectors() int64 {
	const (
		processBytes = 48 << 20 // code, runtime and the sums of the tasks
		threadBytes  = 2 << 20
		// These allow for the garbage collector, and for the text of the results.
		stepBytes, gateBytes, weightBytes, resultBytes = 512, 320, 96, 96
	)
	results := len(j.Options.Layers) * j.Width
	for _, observation := range j.Observations {
		results += 1 << len(observation.Sites)
	}
	return processBytes + int64(j.request.Threads)*threadBytes + 2*j.pathBytes() +
		int64(len(j.steps))*stepBytes + int64(j.siteGates)*gateBytes + int64(j.weights)*weightBytes + int64(results)*resultBytes
}

func (j *job) refuseMemory(need, budget int64, byFlag bool) error {
	source, remedy := "is free", "use fewer sites at once"
	if byFlag {
		source = "is allowed by --max-memory"
	}
	switch {
	case j.pathBytes() > j.vectorBytes():
		remedy = "ask for fewer samples"
	case byFlag && need <= machine.FreeMemory():
		remedy = "raise it"
	}
	if len(j.Observations) == 0 && j.forward > 0 && need-j.vectorBytes() <= budget {
		remedy += ", or use --layer none"
	}
	return &LineError{j.WidestLine, refusal.Errorf("%d sites at once need %s of memory and %s %s: %s",
		j.Width, humanize.IBytes(uint64(need)), humanize.IBytes(uint64(budget)), source, remedy)}
}

// LineError is an error that one line of a circuit is the cause of.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }
