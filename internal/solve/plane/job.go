// Package plane solves a model on the infinite square lattice, by Baxter's corner transfer matrices.
//
// The dominant eigenvector of an infinitely wide strip is a product of matrices, one for each bond of the row.
// Their size, the bond dimension, takes the place of the width. A search starts from boundaries that lead to
// every phase, and raises the bond dimension of those that may have the largest Z until the error estimates
// are within the tolerance. docs/plane.md has the method.
package plane

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// Solver is the name of the method in a plan.
const Solver = "corner"

// Limits on the states of all symbols together.
const (
	maxGrownStates = 1024
	maxStates      = 8192
)

// Request has a strip that stands for the plane. A MaxMatvecs of 0 sets no limit.
type Request struct {
	solve.Request
	// Bond fixes the bond dimension. If it is 0, the search takes about as long as Patience at most.
	Bond     int
	Patience time.Duration
	Progress func(steps, bond int, residual float64)
	// Angles takes the place of the strip and the context, and has no inquiry. Basis fixes its basis, and DensityPoints asks for the joint density.
	Angles               *Angles
	Basis, DensityPoints int
}

// Job is a checked request with every choice made.
type Job struct {
	Request
	served   backends.Plan
	product  kernels.DenseProduct
	lattice  *lattice
	symmetry symmetry
	starts   []*environment
	// orderValues is what the spontaneous magnetization averages, or nil if there can be none.
	orderValues []float64
	// sublattices is the most that a phase may have.
	sublattices int
	// mostBond is the largest that the plan allows, and reached the one at which a run has ended.
	mostBond, reached int
	planned, budget   int64
}

// NewJob refuses what cannot be done.
func NewJob(r Request) (j *Job, err error) {
	j = &Job{Request: r, sublattices: 1}
	j.Context.Lean = r.SaveModel == ""
	if err := j.discretize(); err != nil {
		return nil, err
	}
	if err := j.check(); err != nil {
		return nil, err
	}
	j.Strip = symmetrized(j.Strip)
	j.lattice, _ = j.shifted(0, 0, nil)
	if j.served, err = backends.PlanFor(r.Backend, backends.Request{Config: r.Config}); err != nil {
		return nil, err
	}
	if j.product, err = backends.DenseProductOf(r.Backend, r.Config); err != nil {
		return nil, err
	}
	j.symmetry = newSymmetry(j.Strip, j.lattice.transposable())
	if j.Angles != nil {
		j.starts, j.orderValues = j.Angles.starts(j.lattice), j.Angles.sines()
	} else {
		j.starts, j.orderValues = j.lattice.starts(j.lattice.bestTiles(j.symmetry)), j.Strip.Values
	}
	for _, start := range j.starts {
		j.sublattices = max(j.sublattices, start.sublattices())
	}
	return j, j.chooseBond()
}

// discretize gives continuous spins their strip.
func (j *Job) discretize() error {
	switch {
	case j.Angles == nil:
		return nil
	case j.DensityPoints < 0 || j.DensityPoints > maxDensityPoints:
		return refusal.Errorf("a density of %d points is out of range: use 1 to %d", j.DensityPoints, maxDensityPoints)
	}
	angles := *j.Angles
	angles.Basis = j.Basis
	angles, err := angles.withBasis(j.Tolerance)
	if err == nil {
		j.Angles, j.Strip, j.Context = &angles, angles.Strip(), observe.Context{Lean: true}
	}
	return err
}

// shifted is the lattice with β and the field raised by so much, and what its magnetization averages. The field
// couples to the values given, unless the spins are continuous.
func (j *Job) shifted(beta, field float64, values []float64) (*lattice, []float64) {
	if j.Angles == nil {
		strip := j.Strip
		strip.Values = values
		return newLattice(strip.Shifted(beta, field)), values
	}
	angles := *j.Angles
	angles.Beta, angles.Mu = angles.Beta+beta, angles.Mu+field
	return angles.lattice(), angles.Strip().Values
}

func (j *Job) check() error {
	const strongest, mostPatterns, mostLines, mostLabels = 100, 1 << 24, 1 << 12, 32
	strip, q := j.Strip, float64(newLabelling(j.Strip).labels)
	switch strength := math.Abs(strip.Beta) * strip.LargestEnergy(); {
	case strip.Stacked():
		return refusal.Errorf("the plane's solver weighs the faces between two rows, and a forbidden shape has three: turn it on its side, or give a finite width")
	case q > mostLabels && strip.Linked():
		return refusal.Errorf("the shapes that are three sites wide tell %v kinds of site apart, above the limit of %d for the plane: use fewer, or a finite width", q, mostLabels)
	case j.Config.Precision != eigen.Float64:
		return refusal.Errorf("the plane is solved in f64 only: drop --precision, and use --bond to save memory")
	case j.Checkpoint != "" || j.SaveVector != "":
		return refusal.Errorf("the plane has no vector to save: drop --checkpoint and --save-vector, or give a finite width")
	case j.Reduction != "" || len(j.Methods) == 1:
		return refusal.Errorf("the plane has a solver of its own, and no rows to reduce: drop --solver, --reduction and --no-symmetry")
	case j.Bond < 0 || float64(j.Bond)*q > maxStates:
		return refusal.Errorf("a bond dimension of %d is out of range for %d symbols: use 1 to %d", j.Bond, strip.Symbols(), maxStates/int(q))
	case strength > strongest:
		return refusal.Errorf("beta times the largest coupling or field is %.6g, above the limit of %d for the plane: lower one of them", strength, strongest)
	case j.patterns(j.windows()[0]) > mostPatterns:
		return refusal.Errorf("a context of %d + %d sites has %.3g patterns, above the limit of %d for the plane: lower --before or --after",
			j.Context.Before, j.Context.After, j.patterns(j.windows()[0]), mostPatterns)
	case math.Pow(q, float64(j.patternLines())) > mostLines:
		return refusal.Errorf("a pattern is %d sites both wide and high, and on the plane its shorter side has at most %d: use a smaller one, or a finite width",
			j.patternLines(), int(math.Log(mostLines+1)/math.Log(q)))
	}
	return j.CheckOutputs()
}

// patternLines is the most lines that a channel needs.
func (j *Job) patternLines() int {
	lines := 2
	for _, pattern := range cmp.Or(j.Inquiry, &observe.Inquiry{}).Patterns {
		_, sections := crossSections(pattern)
		lines = max(lines, len(sections[0]))
	}
	return lines
}

// matrixBytes bounds the matrices that are in use at one time.
func (j *Job) matrixBytes(bond, sublattices, phases int) int64 {
	l := j.lattice
	const forIteration, forPhase = 40, 6 // in matrices of all states, for each sublattice and quadrant
	measuring, shares, faces := 4*model.Power(l.labels, j.patternLines()-2), int64(0), int64(0)
	if l.faced() {
		const tablesOfALevel = 2
		measuring, shares = measuring*int64(1+l.labels)/2, 3*int64(l.labels)
		faces = int64(len(l.faces.values) * tablesOfALevel * (comparedLevels + 1) * (1 + phases))
	}
	for _, w := range j.windows() {
		measuring = max(measuring, model.Power(l.symbols, min(w.Before+w.Behind, w.After-1))+int64(w.Before+w.After))
	}
	matrices := int64(sublattices*l.quadrants()*(forIteration+forPhase*phases)+l.quadrants()*min(j.Config.Threads, l.labels)) + shares + measuring
	return 8 * (matrices*int64(l.labels*bond)*int64(strideFor(l.labels*bond)) + faces)
}

// patterns is the length of a pair table, which may be past the range of an int.
func (j *Job) patterns(w backends.Window) float64 {
	return math.Pow(float64(j.Strip.Symbols()), float64(w.Before+1+w.Behind+w.After))
}

// need is the memory of the whole process. The garbage collector lets as much lie about as is in use.
func (j *Job) need(bond, phases int) int64 {
	const patternBytes = 20 + 12*comparedLevels
	tables := 0.0
	for _, w := range j.windows() {
		tables += patternBytes * j.patterns(w)
	}
	const densityBytes = 64 // with its text
	tables += float64(densityBytes * j.DensityPoints * j.DensityPoints)
	return j.ProcessBytes(j.patterns(j.windows()[0]), j.Config.Threads) + j.served.HostBytes + 2*(j.matrixBytes(bond, j.sublattices, phases)+int64(tables))
}

// plannedPhases is how many a plan allows for. Most lose while their bond dimension is small.
const plannedPhases = 2

// chooseBond takes the largest bond dimension that fits in memory.
func (j *Job) chooseBond() error {
	const least = 8 // the first of the ladder with an error estimate
	j.budget = min(cmp.Or(j.MaxMemory, math.MaxInt64), machine.FreeMemory())
	bonds := []int{j.Bond}
	if j.Bond == 0 {
		bonds = slices.DeleteFunc(ladder(maxGrownStates), func(bond int) bool { return bond < least || bond*j.lattice.labels > maxGrownStates })
	}
	for _, j.mostBond = range slices.Backward(bonds) {
		if j.allow(j.mostBond, plannedPhases) {
			return nil
		}
	}
	source := "is free"
	if j.budget == j.MaxMemory {
		source = "is allowed by --max-memory"
	}
	return refusal.Errorf("the plane at bond dimension %d needs %s of memory and %s %s: lower --bond or the context",
		j.mostBond, humanize.IBytes(uint64(j.need(j.mostBond, plannedPhases))), humanize.IBytes(uint64(j.budget)), source)
}

// allow raises the plan to hold so many phases, if they fit.
func (j *Job) allow(bond, phases int) bool {
	need := j.need(bond, phases)
	if need <= j.budget {
		j.planned = max(j.planned, need)
	}
	return need <= j.budget
}

// Plan is how the job will be run, with the largest bond dimension that it may take, or how it was.
func (j *Job) Plan() solve.Plan {
	return solve.Plan{
		Before: j.Context.Before, After: j.Context.After, Backend: j.Backend.Traits().Name, Variant: j.served.Variant,
		Solver: Solver, Precision: string(j.Config.Precision), Threads: j.Config.Threads, Tolerance: j.Tolerance,
		Reduction: solve.None, Bond: cmp.Or(j.reached, j.mostBond), PlannedBytes: j.planned,
	}
}

// Estimate searches for a moment, and carries the time of the last level on as far as the errors suggest.
func (j *Job) Estimate(ctx context.Context) (time.Duration, error) {
	const moment, gainPerLevel = 300 * time.Millisecond, 30
	s, started := j.newSolver(ctx), time.Now()
	defer s.pool.Close()
	o, err := s.search(moment)
	if err != nil {
		return 0, err
	}
	total, bond, excess := time.Since(started), o.phases[0].latest().bond, s.meanErrors(o.phases[0]).excess(j.Tolerance)
	for _, next := range ladder(j.mostBond) {
		if next > bond && o.outOfTime && (j.Bond > 0 || excess > 1 && total < j.Patience) {
			total, excess = total+time.Duration(float64(o.lastLevel)*levelGrowth(bond, next)), excess/gainPerLevel
		}
	}
	if j.Bond == 0 {
		total = min(total, j.Patience)
	}
	if j.Thermo {
		total *= 3
	}
	return total, nil
}
