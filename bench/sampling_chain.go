package bench

import (
	"context"
	"math"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/coding/autocorr"
	fields "github.com/merw-bench/merw/internal/coding/sampler"
	"github.com/merw-bench/merw/internal/model"
)

// A sweep and a step of Wolff cost roughly so much of a scan, which evens out the lengths of the runs.
const (
	sweepCost = 1.0 / 6
	wolffCost = 3.0
)

// torusSide is the smallest, and so the quickest to settle, whose exact bias is half the accuracy.
func torusSide(j float64) int {
	side := fields.BlockSites
	for math.Abs(energyBias(model.TorusEnergy(side, j), j)) > record.SamplingAccuracy/2 {
		side *= 2
	}
	return side
}

// chainStep moves a chain on, and returns the mean product of neighbouring spins.
type chainStep = func() float64

// chainMethod starts chains from equal spins.
type chainMethod struct {
	cost float64
	// steady is for a long run, and fresh for one that stops as soon as it has settled.
	steady, fresh func(side int, j float64, seed uint64) chainStep
	// patience is the steps that a fresh chain may take.
	patience int
}

var chainMethods = map[string]chainMethod{
	record.Metropolis: {sweepCost, metropolisStep, metropolisStep, 500},
	record.Wolff:      {wolffCost, wolffStep, freshWolffStep, 40},
}

func chainTrial(c record.Case, effort float64) trial {
	return trial{Case: c, once: true, runner: runner{sample: func(ctx context.Context) (outcome, error) {
		const leastSteps = 1000
		method := chainMethods[c.Backend]
		steps := max(leastSteps, int(effort/method.cost)/(c.Width*c.Width))
		energies, seconds, err := runSteps(ctx, steps, c.J, method.steady(c.Width, c.J, samplingSeed(c)))
		if err != nil {
			return outcome{}, err
		}
		o := judgeChain(c, energies[steps/5:], seconds)
		if o.Sampler != nil {
			o.Sampler.FieldSeconds, o.Sampler.FieldSettled = method.timeField(ctx, c)
		}
		return o, ctx.Err()
	}}}
}

// timeField runs until the energy has risen to within the accuracy. It takes the mean of a few
// fields, since the energy of one scatters by about as much.
func (m chainMethod) timeField(ctx context.Context, c record.Case) (seconds float64, settled bool) {
	const count = 4
	var chains []chainStep
	for i := range uint64(count) {
		chains = append(chains, m.fresh(fieldSide, c.J, samplingSeed(c)+1+i))
	}
	var spent time.Duration
	for done := 0; done < m.patience && !settled && ctx.Err() == nil; done++ {
		start, correlation := time.Now(), 0.0
		for _, step := range chains {
			correlation += step() / count
		}
		spent += time.Since(start)
		settled = energyBias(-2*c.J*correlation, c.J) > -record.SamplingAccuracy
	}
	return spent.Seconds() / count, settled
}

func metropolisStep(side int, j float64, seed uint64) chainStep {
	spins := fields.NewTorus(side, j, seed)
	return func() float64 {
		spins.Sweep()
		return spins.Correlation(0)
	}
}

// flipSites flips clusters until they add up to so many sites.
func flipSites(wolff *fields.Wolff, sites int) (clusters int) {
	for ; sites > 0; clusters++ {
		sites -= wolff.Flip()
	}
	return clusters
}

func freshWolffStep(side int, j float64, seed uint64) chainStep {
	wolff := fields.NewWolff(side, j, seed)
	return func() float64 {
		flipSites(wolff, side*side/2)
		return wolff.Correlation()
	}
}

// wolffStep flips a fixed number of clusters. Stopping at a number of flipped sites would favour
// the states that follow a large cluster.
func wolffStep(side int, j float64, seed uint64) chainStep {
	const trialSteps = 20
	wolff := fields.NewWolff(side, j, seed)
	flipSites(wolff, trialSteps*side*side) // the clusters of the start are too large to go by
	clusters := max(1, flipSites(wolff, trialSteps*side*side)/trialSteps)
	return func() float64 {
		for range clusters {
			wolff.Flip()
		}
		return wolff.Correlation()
	}
}

// judgeChain checks the mean against the exact energy of the same torus. A run shorter than a
// hundred autocorrelation times has no error bar to trust, and can only be held to a wide tolerance.
func judgeChain(c record.Case, energies []float64, stepSeconds float64) (o outcome) {
	const leastTimes, wideTolerance = 100, 0.02
	e, exact := autocorr.Correlated(energies), model.TorusEnergy(c.Width, c.J)
	o.Seconds, o.Sampler = stepSeconds, newSamplerRecord(c.J, c.Width, len(energies), e)
	o.Sampler.LatticeBias = energyBias(exact, c.J)
	o.Check, o.CheckError, o.CheckTolerance = "Kaufman's torus", math.Abs(e.Mean/exact-1), checkedErrors*e.Error/math.Abs(exact)
	switch {
	case !(e.Error > 0):
		o.Sampler, o.CheckTolerance, o.Failure = nil, 0, "the energy never changed"
	case float64(len(energies)) < leastTimes*e.Time:
		o.Sampler.Outcome, o.CheckTolerance = record.Unresolved, wideTolerance
	default:
		errorBudget{bias: o.Sampler.LatticeBias, varianceError: e.VarianceError, startSteps: burnIn * e.Time, stepSeconds: stepSeconds}.settle(o.Sampler)
	}
	return o
}
