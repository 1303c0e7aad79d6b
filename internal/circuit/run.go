package circuit

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Result is a circuit that has been run.
type Result struct {
	// LogZ is the logarithm of the total weight of all paths. If that is 0, LogZ is -Inf, no path gets
	// past BlockedLine, and there are no marginals, joint distributions or paths.
	LogZ        float64
	BlockedLine int
	// LogZUnit is LogZ with each boundary amplitude scaled so that its squares sum to 1.
	LogZUnit  float64
	Marginals []Marginals
	Joints    []Joint
	Paths     Paths
	Plan      Plan
}

// Marginals holds the probability that each site of a layer is 1.
type Marginals struct {
	Layer int       `json:"layer"`
	Line  int       `json:"line"`
	Gate  string    `json:"gate"`
	Sites []int     `json:"sites"`
	Ones  []float64 `json:"marginals"`
}

// Joint answers an Observation.
type Joint struct {
	Layer int   `json:"layer"`
	Sites []int `json:"sites"`
	// Probabilities is indexed by the pattern of the sites, of which the first is most significant.
	Probabilities []float64 `json:"probabilities"`
	Equal         float64   `json:"equal"` // the probability that the sites all have the same value
}

// Run sums the ensemble. A request that does not fit memory is refused before anything large is allocated.
func Run(ctx context.Context, c *Circuit, options Options) (Result, error) {
	j, err := newJob(c, options)
	if err != nil {
		return Result{}, err
	}
	return j.run(ctx)
}

var errWeightZero = errors.New("total weight zero")

// traversal goes through a job from left to right.
type traversal struct {
	*job
	*engine
	result   Result
	logTotal float64 // LogZ, less the scale of the steps
	behind   *state  // the forward vector, if there is one
	position int     // of behind
	layer    int     // the next one to reach
}

func (j *job) run(ctx context.Context) (_ Result, err error) {
	e, err := open(ctx, j.backend, j.request, j.Progress)
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, e.Close()) }()
	states, err := e.newStates(j.plan.Vectors)
	if err != nil {
		return Result{}, err
	}
	t := &traversal{job: j, engine: e, result: Result{Plan: j.plan, Paths: newPaths(j.Circuit.Layers, j.Samples, j.Seed)}}
	if j.forward > 0 {
		t.behind = states[0]
		e.reset(t.behind)
	}
	err = reversal[*state]{t.compute, t.visit}.run(0, len(j.stops), nil, states[j.forward:])
	if errors.Is(err, errWeightZero) {
		line, err := t.blockedLine(states[0])
		return Result{LogZ: math.Inf(-1), LogZUnit: math.Inf(-1), BlockedLine: line, Plan: j.plan}, err
	}
	t.recordPaths(len(j.steps))
	return t.result, err
}

func (t *traversal) compute(dst *state, stop int, src *state, later int) error {
	if src == nil {
		t.reset(dst)
		return t.advance(dst, t.steps[t.stops[stop]:], true)
	}
	t.assign(dst, src)
	return t.advance(dst, t.steps[t.stops[stop]:t.stops[later]], true)
}

func (t *traversal) visit(stop int, ahead *state) error {
	position := t.stops[stop]
	if position == 0 {
		t.logTotal = ahead.logEntry(0) + ahead.logScale()
		if math.IsInf(t.logTotal, -1) {
			return errWeightZero
		}
		t.result.LogZ = t.logTotal + t.logScale
		t.result.LogZUnit = t.result.LogZ - t.logNorm
	} else if through := t.steps[position-1]; !through.isDiagonal() && t.Samples > 0 {
		t.recordPaths(position - 1)
		t.result.Paths.walk(t.engine, through, ahead)
	}
	if err := t.observe(position, ahead); err != nil {
		return err
	}
	return t.ctx.Err()
}

// recordPaths notes where the paths are, for the layers up to a position.
func (t *traversal) recordPaths(position int) {
	for ; t.layer < len(t.positions) && t.positions[t.layer] <= position; t.layer++ {
		t.result.Paths.record(t.layer)
	}
}

// observe computes the marginals and joint distributions that are due at a position.
func (t *traversal) observe(position int, ahead *state) error {
	layers, observations := t.Options.Layers[len(t.result.Marginals):], t.Observations[len(t.result.Joints):]
	layers = leading(layers, func(layer int) bool { return t.positions[layer] == position })
	observations = leading(observations, func(o Observation) bool { return t.positions[o.Layer] == position })
	if len(layers)+len(observations) == 0 {
		return nil
	}
	if err := t.advance(t.behind, t.steps[t.position:position], false); err != nil {
		return err
	}
	t.position = position
	c := t.newCut(t.behind, ahead, t.logTotal)
	for _, index := range layers {
		layer := &t.Circuit.Layers[index]
		sites := append([]int{}, layer.Sites...)
		t.result.Marginals = append(t.result.Marginals, Marginals{index, layer.Line, layer.Name, sites, c.marginals(layer.wires)})
	}
	for _, o := range observations {
		table := c.joint(o.wires)
		t.result.Joints = append(t.result.Joints, Joint{o.Layer, o.Sites, table, table[0] + table[len(table)-1]})
	}
	return nil
}

func leading[T any](items []T, keep func(T) bool) []T {
	if end := slices.IndexFunc(items, func(item T) bool { return !keep(item) }); end >= 0 {
		return items[:end]
	}
	return items
}

// blockedLine goes forward until no weight is left.
func (t *traversal) blockedLine(x *state) (line int, err error) {
	t.reset(x)
	for i, s := range t.steps {
		line = s.line
		if err := t.advance(x, t.steps[i:i+1], false); err != nil || t.measure(x).empty() {
			break
		}
	}
	return line, t.ctx.Err()
}
