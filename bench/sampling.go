package bench

import (
	"context"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/coding/autocorr"
	"github.com/merw-bench/merw/internal/model"
)

const (
	// checkedErrors is how many standard errors a result may lie from what it should be.
	checkedErrors = 5
	// burnIn is the autocorrelation times that a chain is charged for leaving its start.
	burnIn = 20
	// fieldSide is that of a scan's fields, and of the one field that a chain makes from nothing.
	fieldSide = 1024
)

// scanMethod is a context, and the sweeps after the scan.
type scanMethod struct{ before, after, sweeps int }

// samplingSuite asks how soon each method has the energy of the infinite lattice to an accuracy, on
// one thread. The work and the seeds are fixed, so only the times differ between runs.
func (p *plan) samplingSuite() (groups []group) {
	couplings, effort := []float64{0.3, 0.4, merw.CriticalJ, 0.5}, 2.5e8 // sites that a scan would draw
	scans := []scanMethod{{3, 3, 0}, {4, 10, 0}, {3, 3, 10}}
	if p.Preset == full {
		couplings, effort = []float64{0.2, 0.3, 0.35, 0.4, 0.42, merw.CriticalJ, 0.46, 0.5, 0.6}, 7e8
		scans = append(scans, scanMethod{3, 3, 50}, scanMethod{4, 10, 50})
	}
	for _, j := range couplings {
		var g group
		c := record.Case{Suite: record.Sampling, Model: record.Ising, Precision: string(eigen.Float64), Threads: 1, J: j}
		for _, width := range p.widths([]int{20}, []int{20}) {
			c.Backend, c.Width = record.Scan, width
			listed := map[record.Case]bool{} // on a narrow strip the contexts shrink to the same
			for _, method := range scans {
				c := withContext(c, method.before, method.after)
				if method.sweeps > 0 {
					c.Variant = fmt.Sprint(method.sweeps, " sweeps")
				}
				if !listed[c] {
					listed[c], g = true, append(g, p.scanTrial(c, method.sweeps, effort))
				}
			}
		}
		c.Width = torusSide(j)
		for _, c.Backend = range []string{record.Metropolis, record.Wolff} {
			g = append(g, chainTrial(c, effort))
		}
		groups = append(groups, g)
	}
	return groups
}

// samplingSeed differs between cases, so that their errors are independent.
func samplingSeed(c record.Case) uint64 {
	return uint64(crc32.ChecksumIEEE(fmt.Append(nil, c.Backend, c.Variant, c.J, c.After))) << 32
}

// energyBias is relative to the size of Onsager's energy.
func energyBias(energy, j float64) float64 {
	plane, _ := model.Ising{Jh: j, Jv: j, Beta: 1}.Onsager()
	return (energy - plane.Energy) / math.Abs(plane.Energy)
}

// runSteps returns the energy after each step, and the time of a step as the median over stretches
// of the run. A step returns the mean product of neighbouring spins.
func runSteps(ctx context.Context, count int, j float64, step func() float64) (energies []float64, seconds float64, err error) {
	const stretches = 15
	var times []float64
	for stretch := range stretches {
		start, steps := time.Now(), count*(stretch+1)/stretches-len(energies)
		for range steps {
			if err := ctx.Err(); err != nil {
				return nil, 0, err
			}
			energies = append(energies, -2*j*step())
		}
		if steps > 0 {
			times = append(times, time.Since(start).Seconds()/float64(steps))
		}
	}
	return energies, record.NewScore(times).Seconds, nil
}

// newSamplerRecord has what the run showed, without the time to the accuracy.
func newSamplerRecord(j float64, side, steps int, e autocorr.Estimate) *record.Sampler {
	bias := energyBias(e.Mean, j)
	return &record.Sampler{
		Side: side, Steps: steps, Energy: e.Mean, Bias: bias, BiasError: energyBias(e.Mean+e.Error, j) - bias,
		Autocorrelation: e.Time, Accuracy: record.SamplingAccuracy, Outcome: record.Biased,
	}
}

// errorBudget is what decides the time to the accuracy.
type errorBudget struct {
	bias, biasError float64
	varianceError   float64 // relative
	startSteps      float64 // before the first that counts
	stepSeconds     float64
}

// settle finds the steps after which bias² + variance/steps is the accuracy squared.
func (b errorBudget) settle(s *record.Sampler) {
	seconds := func(errors float64) float64 {
		bias := max(0, math.Abs(b.bias)+errors*b.biasError)
		if bias >= s.Accuracy {
			return 0
		}
		variance := s.BiasError * s.BiasError * float64(s.Steps)
		steps := math.Exp(errors*b.varianceError) * (b.startSteps + variance/(s.Accuracy*s.Accuracy-bias*bias))
		return max(1, steps) * b.stepSeconds
	}
	if s.Seconds = seconds(0); s.Seconds > 0 {
		s.Outcome, s.SecondsLow, s.SecondsHigh = record.Reached, seconds(-2), seconds(2)
	}
}
