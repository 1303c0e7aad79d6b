package circuit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/registry"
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
	// Progress, if set, is told how many operators have been applied.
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
	config    backends.Config
	steps     []step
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
	if c.Width > lattice.MaxWidth {
		return nil, lattice.CheckWidth(c.Width)
	}
	j := &job{Circuit: c, Options: o, backend: registry.Default(), stops: []int{0}}
	j.config = backends.Config{Width: max(2, c.Width), Precision: backends.Float64, Threads: cmp.Or(o.Threads, machine.Threads())}

	j.addSteps(c.left, o.Samples > 0)
	for _, layer := range c.Layers {
		j.addSteps(layer.steps, o.Samples > 0)
		j.positions = append(j.positions, len(j.steps))
	}
	j.addSteps(c.right, false)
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

func (j *job) addSteps(steps []step, sampled bool) {
	for _, s := range steps {
		if m, mixes := s.operator.(*mixing); mixes && sampled {
			for _, piece := range m.pieces(sampledWires) {
				j.steps = append(j.steps, step{piece, s.line})
				j.stops = append(j.stops, len(j.steps))
			}
			continue
		}
		j.steps = append(j.steps, s)
		if _, moves := s.operator.(mover); moves && sampled {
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
	)
	allowed := cmp.Or(j.MaxMemory, math.MaxInt64)
	budget, besides := min(allowed, machine.FreeMemory()), j.bytesBesidesVectors()
	need := func(kept int) int64 {
		return besides + j.backend.Footprint(j.config, j.forward+kept, lattice.Window{After: 1}).Host
	}
	fitting := sort.Search(min(len(j.stops), maxKept), func(i int) bool { return need(i+1) > budget })
	if fitting == 0 {
		return j.refuseMemory(need(1), budget, budget == allowed)
	}
	passes := passesNeeded(len(j.stops), fitting)
	if j.config.VectorBytes() > maxOnePassBytes/int64(len(j.stops)) {
		passes = max(passes, min(2, len(j.stops)))
	}
	kept := 1
	for passesNeeded(len(j.stops), kept) > passes {
		kept++
	}
	j.plan = Plan{Threads: j.config.Threads, Vectors: j.forward + kept, Passes: passes, PlannedBytes: need(kept)}
	return nil
}

func (j *job) pathBytes() int64 {
	return int64(j.Samples) * int64(walkerBytes+8*len(j.Circuit.Layers))
}

func (j *job) bytesBesidesVectors() int64 {
	const (
		processBytes = 48 << 20 // code, runtime and the sums of the tasks
		threadBytes  = 2 << 20
		// These allow for the garbage collector, and for the text of the results.
		stepBytes, weightBytes, resultBytes = 512, 96, 96
	)
	results := len(j.Options.Layers) * j.Width
	for _, observation := range j.Observations {
		results += 1 << len(observation.Sites)
	}
	return processBytes + int64(j.config.Threads)*threadBytes + 2*j.pathBytes() +
		int64(len(j.steps))*stepBytes + int64(j.weights+j.couplings)*weightBytes + int64(results)*resultBytes
}

func (j *job) refuseMemory(need, budget int64, byFlag bool) error {
	source, remedy := "is free", "use fewer sites at once"
	if byFlag {
		source = "is allowed by --max-memory"
	}
	switch {
	case j.pathBytes() > j.config.VectorBytes():
		remedy = "ask for fewer samples"
	case byFlag && need <= machine.FreeMemory():
		remedy = "raise it"
	}
	if len(j.Observations) == 0 && j.forward > 0 && need-j.config.VectorBytes() <= budget {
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
